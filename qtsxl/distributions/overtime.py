"""The overtime, a service less the gap after it. Where it is hardly ever positive, it is the whole wait in G/G/1."""

from typing import Any

import numpy as np

from qtsxl.distributions.base import UNDERFLOW, Distribution
from qtsxl.distributions.lattice import ON_LATTICE
from qtsxl.distributions.panels import quantile_marks

_NEGLIGIBLE = 1e-7


def overtime_sf(arrival: Distribution, service: Distribution, t: Any) -> Any:
    """P(service − gap > t). It takes an array of t if the service is discrete."""
    if arrival.atoms and service.atoms:
        t = t + ON_LATTICE * service.mean
    if service.atoms and (not arrival.atoms or len(service.atoms[0]) <= len(arrival.atoms[0])):
        return arrival.cdf(np.add.outer(-t, service.atoms[0])) @ service.atoms[1]
    breaks = () if arrival.atoms else quantile_marks(service) - t
    gaps, weights = arrival.quadrature(breaks=breaks, negligible=UNDERFLOW)
    return service.sf(np.add.outer(t, gaps)) @ weights


def overtime_moment(arrival: Distribution, service: Distribution, n: int = 1, over: float = 0.0) -> float:
    """E[max(service − gap − over, 0)ⁿ]."""
    gaps, weights = arrival.quadrature(breaks=quantile_marks(service) - over, negligible=UNDERFLOW)
    return weights @ service.excess(gaps + over, n)


def _longer_runs(arrival: Distribution, service: Distribution) -> float:
    """Chernoff's bound on the chance that two or more overtimes in a row add up to over 0."""
    rates = np.exp2(np.arange(0, 12, 0.25)) / service.mean
    growth = service.lst(-rates) * np.maximum(arrival.lst(rates), UNDERFLOW)
    return np.min(np.where(growth < 0.5, 2 * growth**2, 1.0))


def are_waits_lone(arrival: Distribution, service: Distribution) -> bool:
    """Whether it is all but certain that whoever waits follows somebody who did not."""
    chance = overtime_sf(arrival, service, 0.0)
    return chance < _NEGLIGIBLE and _longer_runs(arrival, service) < _NEGLIGIBLE * chance
