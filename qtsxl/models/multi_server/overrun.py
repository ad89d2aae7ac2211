"""The part of a delay that is left once a given number of Poisson arrivals have come.

While servers are away, a queue beyond them starts to form at that moment, so this one time carries all that ties
the waits to the delay.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qtsxl.distributions import Distribution, Erlang, arrivals_during
from qtsxl.distributions.base import UNDERFLOW, Rule
from qtsxl.distributions.panels import quantile_marks
from qtsxl.numerics import poisson


def working_rate(lam: float, mu: float, delay: Distribution) -> float:
    """lam or, for its limit at 0, a rate too small to show in any digit."""
    return lam or 1e-40 / max(1 / mu, min(delay.mean, 1e100))


@dataclass(frozen=True, eq=False)
class Overrun:
    """Z is the delay less the time of arrival number `order`, where that arrival comes during the delay."""

    delay: Distribution
    lam: float
    order: int

    @cached_property
    def chance(self) -> float:
        return arrivals_during(self.delay, self.lam, self.order).sf[-1] if self.order else 1.0

    def moment(self, n: int) -> float:
        """E[Zⁿ], where Z counts as 0 if the arrival comes too late. Every term is positive."""
        if not self.order or self.delay.moment(n) == math.inf:
            return self.delay.moment(n)
        times, weights = self._arrival_times
        return weights @ self.delay.excess(times, n)

    def rule(self, t: float, rates: tuple[float, ...]) -> Rule:
        """A quadrature over the delay that suits the functions below, at this t and these rates."""
        bell = np.maximum(math.sqrt(self.order) + np.arange(-8.0, 9), 0) ** 2 / self.lam
        fades = np.outer(np.exp2(np.arange(-1.0, 7)), 1 / np.array(rates)).ravel()
        breaks = np.r_[t, bell, t + bell, fades, t - fades, t + fades]
        return self.delay.quadrature(breaks=breaks, negligible=max(1e-18 * self.delay.sf(t), UNDERFLOW))

    def sf(self, t: float, delays: np.ndarray) -> np.ndarray:
        """P(Z > t), for each length of the delay."""
        return (delays > t) * poisson.at_least(self.order, self.lam * np.maximum(delays - t, 0))

    def shortfall(self, t: float, delays: np.ndarray) -> np.ndarray:
        """E[max(delay − t, 0) − max(Z − t, 0)], which unlike either part is bounded."""
        left = np.maximum(delays - t, 0)
        arrived = self.order / self.lam * poisson.at_least(self.order + 1, self.lam * left)
        return arrived + left * poisson.below(self.order, self.lam * left)

    def fading(self, t: float, delays: np.ndarray, rate: float) -> np.ndarray:
        """E[exp(−rate·(t − Z)); Z ≤ t]: the chance that Z is over by t, and a further exponential time is not."""
        n, lam, both = self.order, self.lam, self.lam + rate
        if not n:
            return (delays <= t) * np.exp(-rate * np.abs(t - delays))

        def by_lower_tails(x: np.ndarray, earliest: np.ndarray) -> np.ndarray:
            between = poisson.at_least(n, both * x) - poisson.at_least(n, both * earliest)
            return np.exp(rate * (x - t) - n * math.log1p(rate / lam)) * between

        def by_upper_tails(x: np.ndarray, earliest: np.ndarray) -> np.ndarray:
            first, last = (poisson.pmf(n, lam * y) * poisson.odds_below(n, both * y) for y in (earliest, x))
            return first - math.exp(-rate * t) * last

        earliest = np.maximum(delays - t, 0)
        return poisson.piecewise(both * earliest <= n, by_lower_tails, by_upper_tails, delays, earliest)

    @cached_property
    def _arrival_times(self) -> Rule:
        delay, marks = self.delay, quantile_marks(self.delay)
        # The mass may lie in a sliver just short of the longest delay, where the arrival's density climbs steeply.
        marks = np.r_[marks, marks.max() * (1 - np.exp2(np.arange(-1.0, -20, -1)))]
        counts, weights = Erlang(self.order, self.order).quadrature(breaks=self.lam * marks, negligible=UNDERFLOW)
        reached = delay.sf(counts / self.lam) > 0
        return counts[reached] / self.lam, weights[reached]
