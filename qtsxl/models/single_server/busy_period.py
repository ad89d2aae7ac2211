"""The busy period of an M/G/1 queue, as a time whose distribution `Tail` can invert.

With G its transform, everything here rests on η(s) = s + lam·(1 − G(s)): if some work has the transform F(s),
then the time to clear it, and all that arrives meanwhile, has the transform F(η(s)).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import scipy

from qtsxl.distributions import Distribution
from qtsxl.distributions.compound import Plain, RandomTime, is_large_sample
from qtsxl.numerics import poisson
from qtsxl.numerics.inversion import Edges, Line
from qtsxl.numerics.spikes import Spikes, sums_of_draws


def busy_variance(lam: float, mean: float, var: float) -> float:
    """From the mean and the variance of a service. Also for arrays."""
    return (var + lam * mean * mean * mean) / (1 - lam * mean) ** 3


@dataclass(frozen=True)
class BusyPeriod(RandomTime):
    """The moments need a load below 1; the transform holds at any load."""

    lam: float
    service: Distribution

    @property
    def spare(self) -> float:
        return 1 - self.lam * self.service.mean

    @property
    def mean(self) -> float:
        return self.service.mean / self.spare

    @property
    def var(self) -> float:
        return busy_variance(self.lam, self.service.mean, self.service.var)

    @property
    def support(self) -> tuple[float, float]:
        low, high = self.service.support
        return low, math.inf if self.lam else high

    @property
    def enough(self) -> float:
        """The sums of a large sample's values leave a raggedness of about this size, which is dear to follow."""
        return 2e-7 if is_large_sample(self.service) else 0.0

    @property
    def leftmost(self) -> float:
        """The least s that the transform is solved for: under overload its branch point, where s(η) is least."""
        lam, service = self.lam, self.service
        if self.spare >= 0:
            return 0.0
        least = scipy.optimize.minimize_scalar(lambda x: x * (1 - lam * service.sf_lst(lam * x)), bounds=(0, 1))
        return min(lam * least.fun, 0.0)

    def complement(self, line: Line | None) -> Any:
        return self.service.sf(0.0) if line is None else _solve(self, line)

    def transform(self, line: Line) -> np.ndarray:
        if is_large_sample(self.service):
            return 1 - self.complement(line)
        return self.service.lst(line.s + self.lam * self.complement(line))

    def edges(self, horizon: float, tilt: float = 0.0) -> Edges:
        """A period of n services that take x in all has the chance P(n − 1 arrivals in x)/n (Takács)."""
        edges = Plain(self.service).edges(horizon, tilt)
        if not len(edges.jumps):
            alone = edges.kinks.sizes * np.exp(-self.lam * edges.kinks.places)
            return Edges(kinks=Spikes(edges.kinks.places, alone))

        def weight(n: Any, places: np.ndarray) -> np.ndarray:
            return np.where(n > 0, poisson.pmf(np.maximum(n - 1, 0), self.lam * places) / np.maximum(n, 1), 0.0)

        counts, sums = sums_of_draws(edges.jumps, horizon, weight)
        return Edges(Spikes.merged(sums.places, sums.sizes * weight(counts, sums.places), sums.missed))

    def grain(self, t: float) -> float:
        return Plain(self.service).ripple(t)


@lru_cache(maxsize=16)
def _solve(period: BusyPeriod, line: Line) -> np.ndarray:
    """1 − G at each point: the one root of h = 1 − B(s + lam·h) with |1 − h| ≤ 1, by the secant method."""
    step = _fixed_point_map(period, line)
    open_ = np.arange(line.count)
    before = np.ones(line.count, dtype=complex)
    h = step(open_, before)
    miss_before = h - before
    noise = 2e-15 * np.abs(line.s) * period.service.mean  # from rounding the phase of exp(−s·S)
    for _ in range(150):
        now = h[open_]
        image = step(open_, now)
        miss = image - now
        secant = now - miss * (now - before) / (miss - miss_before)
        h[open_] = np.where(np.abs(secant) ** 2 <= 2 * secant.real, secant, image)
        going = np.abs(miss) > 1e-14 * np.abs(now) + noise[open_]
        open_, before, miss_before = open_[going], now[going], miss[going]
        if not len(open_):
            break
    h[open_[np.abs(miss_before) > 1e-14 + 100 * noise[open_]]] = math.nan
    return h


def _fixed_point_map(period: BusyPeriod, line: Line) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    """h → 1 − B(s + lam·h), at the chosen points of the line."""
    lam, service = period.lam, period.service

    def directly(chosen: np.ndarray, h: np.ndarray) -> np.ndarray:
        eta = line.s[chosen] + lam * h
        return eta * service.sf_lst(eta)

    if service.atoms is None or not is_large_sample(service):
        return directly
    # Split B by the number n of arrivals in the service, Σ bₙ(s)·Gⁿ, so that the values are summed only once.
    values, probs = service.atoms
    felt = values * line.abscissa < 45
    long = felt & (lam * values > 25)
    short, means = values[felt & ~long], lam * values[felt & ~long]
    weights = probs[felt & ~long] * np.exp(-means)
    terms: list[np.ndarray] = []
    while len(terms) <= means.max(initial=0) or weights.sum() > 1e-17:
        terms.append(line.exponential_sum(short, weights))
        weights = weights * means / len(terms)
    table = np.array(terms)

    def by_arrivals(chosen: np.ndarray, h: np.ndarray) -> np.ndarray:
        total = np.polynomial.polynomial.polyval(1 - h, table[:, chosen], tensor=False)
        for value, prob in zip(values[long], probs[long], strict=True):
            total += prob * np.exp(-(line.s[chosen] + lam * h) * value)
        return 1 - total

    return by_arrivals
