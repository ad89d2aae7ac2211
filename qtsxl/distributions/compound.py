"""Times made of other times: sums, mixtures, random sums and residuals. A waiting time is such an expression.

Each knows its mean, its variance, its transform and where it is not smooth, which is all that `Tail` needs.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from typing import Any

import numpy as np

from qtsxl.distributions.base import UNDERFLOW, Distribution
from qtsxl.distributions.discrete import Constant
from qtsxl.distributions.panels import landmarks, panel_rule
from qtsxl.distributions.skewed import Skewed
from qtsxl.numerics import series
from qtsxl.numerics.counts import Counts
from qtsxl.numerics.inversion import PERIODS, Edges, Line
from qtsxl.numerics.spikes import Spikes, sums_of_draws

AT_ZERO = Spikes(np.zeros(1), np.ones(1))


def is_large_sample(law: Distribution) -> bool:
    """Whether it has so many values that a sum over them is worth an FFT."""
    return law.atoms is not None and len(law.atoms[0]) > 64


class RandomTime:
    @property
    def mean(self) -> float:
        raise NotImplementedError

    @property
    def var(self) -> float:
        raise NotImplementedError

    @property
    def support(self) -> tuple[float, float]:
        raise NotImplementedError

    def complement(self, line: Line | None) -> Any:
        """1 − E[exp(−sX)] along a line, without cancellation. With no line, its limit P(X > 0)."""
        raise NotImplementedError

    def transform(self, line: Line) -> np.ndarray:
        """E[exp(−sX)], which keeps its digits where it is tiny."""
        raise NotImplementedError

    def edges(self, horizon: float, tilt: float = 0.0) -> Edges:
        """The point masses and the steps in the density, at least those below the horizon.

        Each comes times exp(tilt·place), so that those which matter to a far tail are not dropped as faint.
        """
        raise NotImplementedError

    def grain(self, t: float) -> float:
        """The period of any ripple that repeated, nearly equal times leave in the distribution around t."""
        return math.inf

    def __add__(self, other: "RandomTime") -> "RandomTime":
        """The sum of independent times."""
        return Sum(self, other)


@dataclass(frozen=True)
class Plain(RandomTime):
    """One draw from a distribution."""

    law: Distribution

    @property
    def mean(self) -> float:
        return self.law.mean

    @property
    def var(self) -> float:
        return self.law.var

    @property
    def support(self) -> tuple[float, float]:
        return self.law.support

    def sf(self, x: Any) -> Any:
        return self.law.sf(x)

    def complement(self, line: Line | None) -> Any:
        return self.sf(0.0) if line is None else _complement(self, line)

    def transform(self, line: Line) -> np.ndarray:
        if isinstance(self.law, Skewed) and line.count <= 4096:  # Its own has only a small absolute error.
            breaks = np.linspace(0, line.period / PERIODS + 45 / line.abscissa, max(line.count, 128))
            return line.exponential_sum(*self.law.quadrature(breaks=breaks, negligible=UNDERFLOW))
        return self.law.lst(line.s) if self.law.atoms is None else line.exponential_sum(*self.law.atoms)

    def by_formula(self, line: Line) -> np.ndarray:
        return 1 - self.transform(line) if is_large_sample(self.law) else line.s * self.law.sf_lst(line.s)

    def edges(self, horizon: float, tilt: float = 0.0) -> Edges:
        if self.law.atoms is not None:
            return Edges(jumps=Spikes(*self.law.atoms).between(0, horizon).tilted(tilt))
        ends = np.array(self.support)
        steps = self.law.pdf(ends) * [1, -1]
        return Edges(kinks=Spikes(ends, steps)[np.isfinite(steps) & (steps != 0)].between(0, horizon).tilted(tilt))

    def ripple(self, t: float) -> float:
        """`grain` for sums of this time. Sums of atoms leave only a faint one, their edges being known."""
        draws, atoms = t / self.mean, self.law.atoms
        most = 20_000 if atoms is None else 0 if is_large_sample(self.law) else 700
        return self.mean if draws < most and (atoms is not None or self.law.scv * draws < 1) else math.inf


@dataclass(frozen=True)
class Residual(Plain):
    """What is left of the time in progress at a random instant. Its density is P(X > x)/E[X]."""

    @property
    def mean(self) -> float:
        return self.law.mean * (1 + self.law.scv) / 2

    @cached_property
    def var(self) -> float:
        unit = in_own_unit(self.law)
        third = unit.moment(3)
        return third if third == math.inf else self.law.mean**2 * (third / 3 - (1 + unit.scv) ** 2 / 4)

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, self.law.support[1]

    def sf(self, x: Any) -> Any:
        return np.where(x == 0, 1.0, self.law.excess(x) / self.law.mean)

    def transform(self, line: Line) -> np.ndarray:
        return Plain(self.law).complement(line) / (line.s * self.law.mean)

    def by_formula(self, line: Line) -> np.ndarray:
        return 1 - self.transform(line)

    def edges(self, horizon: float, tilt: float = 0.0) -> Edges:
        drops = Plain(self.law).edges(horizon, tilt).jumps
        return Edges(kinks=(AT_ZERO + drops * -1) * (1 / self.law.mean))


@lru_cache(maxsize=16)
def in_own_unit(law: Distribution) -> Distribution:
    """The law scaled to a mean of 1, where its moments neither overflow nor underflow early."""
    return law.scaled(1 / law.mean)


@lru_cache(maxsize=24)
def _complement(time: Plain, line: Line) -> np.ndarray:
    """By formula, unless the time is capped, or s is so small that the formula cancels. Then from P(X > x)."""
    if line.cap == math.inf and line.abscissa * time.law.mean > 0.005:
        return time.by_formula(line)
    reach = min(line.cap if line.cap < math.inf else 50 / line.abscissa, landmarks(time.law)[-1])
    if not reach:
        return np.zeros(line.count, dtype=complex)
    radians = 2 * math.pi * line.count * reach / line.period
    return line.s * line.exponential_sum(*_areas(time, reach, max(math.ceil(radians / 14), 100)))


@lru_cache(maxsize=4)
def _areas(time: Plain, reach: float, panels: int) -> tuple[np.ndarray, np.ndarray]:
    """The area under P(X > x) up to `reach`, in slices."""
    crowded = len(landmarks(time.law)) > 30 * panels and time.law.atoms is not None
    grid = np.linspace(0, reach, (30 if crowded else 1) * panels + 1)
    nodes, weights = panel_rule(grid, (time.law,), 5 if crowded else 16)
    return nodes.ravel(), (weights * time.sf(nodes)).ravel()


@dataclass(frozen=True, eq=False)
class Sum(RandomTime):
    first: RandomTime
    second: RandomTime

    @property
    def mean(self) -> float:
        return self.first.mean + self.second.mean

    @property
    def var(self) -> float:
        return self.first.var + self.second.var

    @property
    def support(self) -> tuple[float, float]:
        (a, b), (c, d) = self.first.support, self.second.support
        return a + c, b + d

    def complement(self, line: Line | None) -> Any:
        first = self.first.complement(line)
        return first + (1 - first) * self.second.complement(line)

    def transform(self, line: Line) -> np.ndarray:
        return self.first.transform(line) * self.second.transform(line)

    def edges(self, horizon: float, tilt: float = 0.0) -> Edges:
        a, b = self.first.edges(horizon, tilt), self.second.edges(horizon, tilt)
        kinks = a.jumps.convolved(b.kinks, horizon) + a.kinks.convolved(b.jumps, horizon)
        return Edges(a.jumps.convolved(b.jumps, horizon), kinks)

    def grain(self, t: float) -> float:
        return min(self.first.grain(t), self.second.grain(t))


class Mixture(RandomTime):
    """One of several times, each given with a weight in proportion to its chance."""

    def __init__(self, *choices: tuple[float, RandomTime]) -> None:
        total = sum(weight for weight, _ in choices)
        self.choices = [(weight / total, time) for weight, time in choices if weight]

    @property
    def mean(self) -> float:
        return sum(chance * time.mean for chance, time in self.choices)

    @property
    def var(self) -> float:
        if (mean := self.mean) == math.inf:
            return mean
        return sum(chance * (time.var + (time.mean - mean) ** 2) for chance, time in self.choices)

    @property
    def support(self) -> tuple[float, float]:
        lows, highs = zip(*(time.support for _, time in self.choices), strict=True)
        return min(lows), max(highs)

    def complement(self, line: Line | None) -> Any:
        return sum(chance * time.complement(line) for chance, time in self.choices)

    def transform(self, line: Line) -> np.ndarray:
        return np.sum([chance * time.transform(line) for chance, time in self.choices], axis=0)

    def edges(self, horizon: float, tilt: float = 0.0) -> Edges:
        parts = [(chance, time.edges(horizon, tilt)) for chance, time in self.choices]
        jumps = reduce(Spikes.__add__, (edges.jumps * chance for chance, edges in parts))
        return Edges(jumps, reduce(Spikes.__add__, (edges.kinks * chance for chance, edges in parts)))

    def grain(self, t: float) -> float:
        return min(time.grain(t) for _, time in self.choices)


@dataclass(frozen=True, eq=False)
class RandomSum(RandomTime):
    """The total of a random number of independent `term`s. The chances of 0, 1, 2, … terms must not rise."""

    number: Counts
    term: RandomTime

    @property
    def mean(self) -> float:
        return self.number.mean() * self.term.mean if self._some else 0.0

    @property
    def var(self) -> float:
        number, term = self.number, self.term
        return number.mean() * term.var + number.variance() * term.mean**2 if self._some else 0.0

    @property
    def support(self) -> tuple[float, float]:
        most = math.inf if self.number.ratio else self.number.last
        return 0.0, most * self.term.support[1] if self._some else 0.0

    @property
    def _some(self) -> bool:
        return self.number.at_least(1) > 0

    @cached_property
    def _more_than(self) -> np.ndarray:
        return np.array([self.number.at_least(n + 1) for n in range(self.number.last + 1)])

    def complement(self, line: Line | None) -> Any:
        """With c the term's complement, this is c·Σ P(more than n terms)·(1 − c)ⁿ."""
        c, number = np.atleast_1d(self.term.complement(line)), self.number
        total = series.evaluate(self._more_than[:-1], 1 - c) if number.last else np.zeros_like(c)
        if number.ratio:
            room = (number.gap or 1 - number.ratio) + number.ratio * c
            total = total + self._more_than[-1] * (1 - c) ** number.last / np.where(room.real > 0, room, math.nan)
        return (c * total)[0] if line is None else c * total

    def transform(self, line: Line) -> np.ndarray:
        z, number = self.term.transform(line), self.number
        later = number.probs[-1] * z**number.last * number.ratio * z / (1 - number.ratio * z)
        return series.evaluate(number.probs, z) + later

    def edges(self, horizon: float, tilt: float = 0.0) -> Edges:
        if not self._some:
            return Edges(AT_ZERO)
        term = self.term.edges(horizon, tilt)
        if not len(term.jumps):
            return Edges(AT_ZERO * self.number.pmf(0), term.kinks * self.number.pmf(1))
        counts, sums = sums_of_draws(term.jumps, horizon, lambda n, places: self._chance(n))
        return Edges(Spikes.merged(sums.places, sums.sizes * self._chance(counts), sums.missed))

    def _chance(self, n: Any) -> Any:
        listed = np.minimum(n, self.number.last)
        return self.number.probs[np.asarray(listed, dtype=int)] * self.number.ratio ** (n - listed)

    def grain(self, t: float) -> float:
        return self.term.ripple(t) if type(self.term) is Plain and self._some else self.term.grain(t)


def geometric(ratio: float, gap: float) -> Counts:
    """The number on 0, 1, … with P(more than n) = ratioⁿ⁺¹, where `gap` is 1 − ratio."""
    return Counts(np.array([gap]), ratio=ratio, gap=gap)


NO_TIME = Plain(Constant(0))
