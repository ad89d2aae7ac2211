"""The distribution of a sum of independent random numbers, each case by the most exact method that it has."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import inf, sqrt
from typing import Any, Protocol

import numpy as np
import scipy

from qtsxl.core.errors import QueueError, require_size
from qtsxl.distributions import atom_sums
from qtsxl.distributions.base import Distribution, Rule
from qtsxl.distributions.bounded import Triangular, Uniform
from qtsxl.distributions.discrete import ROUNDING
from qtsxl.distributions.extremes import Copies, least_float
from qtsxl.distributions.gamma import Gamma
from qtsxl.distributions.inverted import InvertedSum
from qtsxl.distributions.normal import Normal
from qtsxl.distributions.phase_type import MOST_PHASES, PhaseType
from qtsxl.distributions.special import sums_from
from qtsxl.numerics.roots import find_root


class Total(Protocol):
    def cdf(self, x: Any, /) -> Any: ...
    def pdf(self, x: Any, /) -> Any: ...


@dataclass(frozen=True)
class Sum:
    parts: Copies

    @property
    def mean(self) -> float:
        return sum(n * law.mean for law, n in self.parts)

    @property
    def var(self) -> float:
        return sum(n * law.var for law, n in self.parts)

    def cdf(self, x: float) -> float:
        return self._total.cdf(x)

    def pdf(self, x: float) -> float:
        return self._total.pdf(x)

    def quantile(self, p: float) -> float:
        total, count = self._total, sum(n for _, n in self.parts)
        if p in (0, 1):
            return sum(n * law.support[int(p)] for law, n in self.parts)
        if isinstance(total, Distribution | _Steps):
            return total.quantile(p)
        if p > 1 - 1e-6:
            raise QueueError("The far upper tail of this sum is not known closely enough: keep p at or below 0.999999.")
        # Unless some part passes its own quantile, the sum cannot pass the sum of them.
        low = sum(n * law.quantile(p / count / 2) for law, n in self.parts)
        high = sum(n * law.isf((1 - p) / count / 2) for law, n in self.parts)
        if self.var < inf:  # Chebyshev's bounds are the closer ones for many parts.
            low, high = max(low, self.mean - sqrt(self.var / p)), min(high, self.mean + sqrt(self.var / (1 - p)))
        # Aiming a hair low finds the left end of a stretch that is flat at p.
        return find_root(lambda x: total.cdf(x) - p * (1 - ROUNDING), low, high, rtol=1e-12)

    @cached_property
    def _total(self) -> Total:
        if len(self.parts) == 1 and self.parts[0][1] == 1:
            return self.parts[0][0]
        smooth = tuple(_merged(law, n) for law, n in self.parts if law.atoms is None)
        steps = [(law.quadrature(negligible=0), n) for law, n in self.parts if law.atoms is not None]
        if not smooth:
            # The last addition is left undone, so two samples of any size can be added.
            halves = (
                steps if len(steps) == 2 else [(steps[0][0], n) for n in (steps[0][1] // 2, (steps[0][1] + 1) // 2)]
            )
            return _Steps(*(atom_sums.add_copies(*half) for half in halves))
        total = _smooth_sum(smooth)
        if not steps:
            return total
        try:
            values, probs = atom_sums.add_copies(*steps[0])
        except atom_sums.TooManySums:
            return InvertedSum(self.parts)
        return (
            _Shifted(total, values, probs)
            if isinstance(total, Distribution) or len(values) <= 30
            else InvertedSum(self.parts)
        )


def _merged(law: Distribution, n: int) -> tuple[Distribution, int]:
    """n copies as one, where their sum has a family."""
    if n > 1 and isinstance(law, Gamma):
        require_size(n * law.shape, 1e12, "exponential stages in the sum", "use normal(…), which it then matches")
        return Gamma(n * law.mean, law.scv / n), 1
    if isinstance(law, Normal):
        return Normal(n * law.mean, sqrt(n) * law.sd), 1
    if n == 2 and isinstance(law, Uniform):
        return Triangular(2 * law.low, law.low + law.high, 2 * law.high), 1
    return law, n


def _smooth_sum(parts: Copies) -> Total:
    count = sum(n for _, n in parts)
    if count == 1:
        return parts[0][0]
    if all(law.phases for law, _ in parts) and sum(n * law.phases for law, n in parts) <= MOST_PHASES:
        return _in_series([law.phase_type for law, n in parts for _ in range(n)])
    # With many phases the transform is much cheaper than the density.
    if count == 2 and all(law.phases <= MOST_PHASES or isinstance(law, Gamma) for law, _ in parts):
        return _Pair(parts[0][0], parts[-1][0])
    return InvertedSum(parts)


def _in_series(stages: list[Any]) -> PhaseType:
    t, at = scipy.linalg.block_diag(*(t for _, t in stages)), 0
    for (_, before), (alpha, _) in pairwise(stages):
        end = at + len(before)
        t[at:end, end : end + len(alpha)], at = np.outer(np.maximum(-before.sum(axis=1), 0), alpha), end
    return PhaseType(np.pad(stages[0][0], (0, len(t) - len(stages[0][0]))), t)


class _Steps:
    """Two discrete parts."""

    def __init__(self, first: Rule, second: Rule) -> None:
        (self.x, self.p), (self.y, self.q) = first, second
        self.slack = atom_sums.SAME * (np.abs(self.x).max() + np.abs(self.y).max())
        self.below, self.above = np.r_[0, np.cumsum(self.p)], sums_from(self.p)

    def _passed(self, x: float) -> np.ndarray:
        return np.searchsorted(self.x, x + self.slack - self.y, side="right")

    def cdf(self, x: float) -> float:
        return float(self.q @ self.below[self._passed(x)])

    def pdf(self, x: float) -> float:
        last = self._passed(x) - 1
        return float(self.q @ np.where(np.abs(self.x[last] + self.y - x) <= self.slack, self.p[last], 0.0))

    def quantile(self, p: float) -> float:
        def reached(x: float) -> bool:
            if p <= 0.5:
                return self.cdf(x) >= p * (1 - ROUNDING)
            return self.q @ self.above[self._passed(x)] <= (1 - p) * (1 + ROUNDING) + 2e-16

        passed = self._passed(least_float(reached))
        return (self.x[passed - 1] + self.y)[passed > 0].max()


@dataclass(frozen=True)
class _Shifted:
    """A part with a density, and a discrete one."""

    smooth: Total
    values: np.ndarray
    probs: np.ndarray

    def cdf(self, x: float) -> float:
        return self._mix(self.smooth.cdf, x)

    def pdf(self, x: float) -> float:
        return self._mix(self.smooth.pdf, x)

    def _mix(self, f: Callable[[Any], Any], x: float) -> float:
        rest = x - self.values
        return self.probs @ (f(rest) if isinstance(self.smooth, Distribution) else [f(float(y)) for y in rest])


@dataclass(frozen=True)
class _Pair:
    """Two densities. The line a + b = x is cut in two, so that each is integrated only on its own pole's side."""

    first: Distribution
    second: Distribution

    def cdf(self, x: float) -> float:
        a, b = self._cut(x)
        left = _integrate(self.first, a, x, self.second, self.second.cdf)
        right = _integrate(self.second, b, x, self.first, self.first.cdf)
        return left + right - self.first.cdf(a) * self.second.cdf(b)

    def pdf(self, x: float) -> float:
        a, b = self._cut(x)
        left = _integrate(self.first, a, x, self.second, self.second.pdf)
        return left + _integrate(self.second, b, x, self.first, self.first.pdf)

    def _cut(self, x: float) -> tuple[float, float]:
        lows = self.first.support[0], self.second.support[0]
        if -inf in lows:  # A normal has no pole, so the other part takes the whole line.
            return (-inf, inf) if lows[0] == -inf else (inf, -inf)
        spare = (x - sum(lows)) / 2
        return lows[0] + spare, lows[1] + spare


def _integrate(law: Distribution, stop: float, x: float, other: Distribution, f: Callable[[Any], Any]) -> float:
    """E[f(x − X); X ≤ stop], for an f that bends where `other` has its probability."""
    if stop <= law.support[0]:
        return 0.0
    breaks = np.r_[stop, x - other.quadrature(negligible=1e-100)[0][::16], x - np.array(other.kinks)]
    nodes, weights = law.quadrature(breaks=breaks, negligible=1e-100)
    return weights[nodes <= stop] @ f(x - nodes[nodes <= stop])
