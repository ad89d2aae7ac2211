"""A wait made of a random number of exponential stages, all of one rate.

The wait is over by time t if a Poisson count has reached the number of stages. Both tails are sums of
positive terms over the counts that matter, so they keep their digits, and a million stages cost little.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from qtsxl.numerics import poisson
from qtsxl.numerics.counts import Counts
from qtsxl.numerics.roots import quantile_of


@dataclass(frozen=True, eq=False)
class ErlangMixture:
    """`stages` is the distribution of their number; 0 stages is no wait."""

    stages: Counts
    rate: float

    @classmethod
    def of_arrivals(cls, found: Counts, c: int, mu: float) -> "ErlangMixture":
        """The wait for one of c exponential servers: whoever finds n ≥ c sits through n − c + 1 departures."""
        return cls(excess(found, c - 1), c * mu)

    @cached_property
    def mean(self) -> float:
        return self.stages.mean() / self.rate

    @cached_property
    def variance(self) -> float:
        return (self.stages.mean() + self.stages.variance()) / self.rate / self.rate

    def sf(self, t: float) -> float:
        done = self.rate * t
        rows, chances = self._listed(done)
        return poisson.below(self.stages.first, done) + chances @ self._more_than[rows] + self._unfinished(done)

    def cdf(self, t: float) -> float:
        done = self.rate * t
        rows, chances = self._listed(done)
        return chances @ self._at_most[rows] + (poisson.at_least(self.stages.last, done) - self._unfinished(done))

    def quantile(self, p: float) -> float:
        if p <= self.stages.pmf(0) or not self.mean:
            return 0.0
        return quantile_of(self.cdf, self.sf, p, max(self.mean, 1 / self.rate))

    def plus_exponential(self, mu: float) -> "ErlangMixture":
        """This wait, whose stages must have no geometric tail, and then a service of rate mu ≤ `rate`.

        That service is itself a geometric number of stages, so rates that coincide need no care.
        """
        assert not self.stages.ratio
        ends, goes_on = mu / self.rate, (self.rate - mu) / self.rate
        serving = accumulate(self.stages.probs.tolist(), lambda before, starts: before * goes_on + starts)
        return ErlangMixture(
            Counts(ends * np.fromiter(serving, float), self.stages.first + 1, goes_on, ends), self.rate
        )

    @cached_property
    def _at_most(self) -> np.ndarray:
        return np.cumsum(self.stages.probs[:-1])

    @cached_property
    def _more_than(self) -> np.ndarray:
        return np.cumsum(self.stages.probs[:0:-1])[::-1] + self.stages.at_least(self.stages.last + 1)

    def _listed(self, done: float) -> tuple[slice, np.ndarray]:
        """The Poisson terms that do not underflow, for counts from the first stage up to the last."""
        first, size, spread = self.stages.first, len(self.stages.probs) - 1, 39 * math.sqrt(done) + 300
        low, high = (int(min(max(end - first, 0), size)) for end in (done - spread, done + spread))
        return slice(low, high), poisson.pmf(first + np.arange(low, high, dtype=float), done)

    def _unfinished(self, done: float) -> float:
        """The chance that the count has reached the last listed stage, and the geometric tail outlasts it."""
        last, ratio = self.stages.last, self.stages.ratio
        if not ratio:
            return 0.0
        gap = self.stages.gap or 1 - ratio
        if done * ratio > last:
            log_ratio = math.log1p(-gap) if gap < 0.5 else math.log(ratio)
            share = math.exp(-done * gap - last * log_ratio) * poisson.at_least(last, done * ratio)
        else:
            further = np.arange(1, 10 * math.sqrt(last) + 40)
            share = poisson.pmf(last, done) * (1 + np.cumprod(done * ratio / (last + further)).sum())
        return self.stages.at_least(last + 1) * share


def excess(counts: Counts, over: int) -> Counts:
    """The distribution of max(N − over, 0)."""
    if over <= counts.first:
        return Counts(counts.probs, counts.first - over, counts.ratio, counts.gap)
    rest = counts.probs[over + 1 - counts.first :] if over < counts.last else [counts.pmf(over + 1)]
    return Counts(np.append(counts.at_most(over), rest), 0, counts.ratio, counts.gap)
