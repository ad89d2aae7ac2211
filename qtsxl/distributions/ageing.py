"""What is left of a time that has lasted beyond x, even where the chance of that is too small for a double."""

from math import ceil, exp, inf, log, log2
from typing import NamedTuple

import numpy as np
import scipy

from qtsxl.core.errors import QueueError, show
from qtsxl.distributions.base import Distribution
from qtsxl.distributions.phase_type import MOST_PHASES, PhaseType

_RARE = 1e-280
_DEEPEST = 1e6
"""Rounding in a log density below minus this would show in the tenth digit."""
_STEP = 0.1


class Survivor(NamedTuple):
    hazard: float
    remaining: float
    """E[X − x | X > x]."""


def survivor(law: Distribution, x: float) -> Survivor:
    chance, found = law.sf(x), None
    if chance >= _RARE:
        found = Survivor(exp(law.log_pdf(x) - log(chance)), law.excess(x) / chance)
    elif isinstance(law, PhaseType):
        found = _by_phases(law, x)
    elif law.atoms is None and x < law.support[1]:
        found = _by_density(law, x)
    if found is None:
        raise QueueError(f"The distribution has no real chance of lasting beyond x = {show(x)}: use a smaller x.")
    return found


def _by_phases(law: PhaseType, x: float) -> Survivor | None:
    """From the phase of a time that is still going: exp(Tx) by squaring, rescaled as it shrinks."""
    alpha, t = law.phase_type
    jumps = -t.diagonal().min() * x
    if law.phases > MOST_PHASES or jumps * law.phases > _DEEPEST * 10:
        return None
    squarings = ceil(log2(jumps / law.phases))
    power = np.maximum(scipy.linalg.expm(t * (x / 2**squarings)), 0)
    for _ in range(squarings):
        power = power @ power
        power /= power.max()
    weights = alpha @ power
    if not min(power.diagonal().max(), weights.sum()) > _RARE:
        return None
    weights /= weights.sum()
    return Survivor(weights @ law.exit_rates, weights @ law.sojourns(0.0).sum(axis=1))


def _by_density(law: Distribution, x: float) -> Survivor | None:
    """The density beyond x, relative to that at x, by the trapezoidal rule in the log of the distance."""
    level = law.log_pdf(x)
    if not level > -_DEEPEST:
        return None
    beyond = (x - law.quantile(0.5)) * np.exp(_STEP * np.arange(-700, 700))
    masses = np.exp(law.log_pdf(x + beyond) - level) * beyond * _STEP
    return Survivor(1 / masses.sum(), masses @ beyond / masses.sum() if law.mean < inf else inf)
