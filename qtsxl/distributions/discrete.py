"""Families with a list of possible values: a constant, a table and a sample."""

from collections.abc import Iterable
from functools import cached_property
from math import comb

import numpy as np

from qtsxl.core.arrays import frozen
from qtsxl.core.errors import QueueError, require_size
from qtsxl.distributions.base import Distribution, Rule
from qtsxl.distributions.parameters import LARGEST, Parameter, normalized, require_pairs
from qtsxl.distributions.special import sums_from

MOST_VALUES = 1_100_000
"""A whole column of a sheet fits."""
ROUNDING = 1e-13
"""A cumulative probability this close to p, in proportion, has reached it: 0.7 + 0.1 is 0.8."""


class Atomic(Distribution):
    def _tally(self) -> Rule:
        """Possible values, in any order and perhaps repeated, with weights in proportion to their chances."""
        raise NotImplementedError

    @cached_property
    def _table(self) -> Rule:
        values, weights = self._tally()
        distinct, which = np.unique(values[weights > 0], return_inverse=True)
        return frozen(distinct), np.bincount(which, weights[weights > 0])

    @cached_property
    def _rule(self) -> Rule:
        values, weights = self._table
        return values, frozen(weights / weights.sum())

    @cached_property
    def _tails(self) -> Rule:
        """P(X < value) and P(X ≥ value) for each value, and for one beyond the last."""
        weights = self._table[1]
        below, above = np.append(0.0, np.cumsum(weights)), sums_from(weights)
        return below / below[-1], above / above[0]

    @property
    def atoms(self) -> Rule:
        return self._rule

    @property
    def support(self) -> tuple[float, float]:
        values = self._rule[0]
        return float(values[0]), float(values[-1])

    @property
    def kinks(self) -> tuple[float, ...]:
        return ()

    @cached_property
    def mean(self) -> float:
        values, weights = self._table
        return float(values @ weights / weights.sum() if len(values) > 1 else values[0])

    @cached_property
    def var(self) -> float:
        values, probs = self._rule
        return float(probs @ (values - self.mean) ** 2)

    def quadrature(
        self, rate: float = 0.0, count: int = 0, breaks: Iterable[float] = (), negligible: float = 1e-18
    ) -> Rule:
        return self._rule

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return self._rule[0][np.searchsorted(self._tails[0][1:], rng.random(size), side="right")]

    def _passed(self, x: np.ndarray) -> np.ndarray:
        return np.searchsorted(self._rule[0], x, side="right")

    def _cdf(self, x: np.ndarray) -> np.ndarray:
        return self._tails[0][self._passed(x)]

    def _sf(self, x: np.ndarray) -> np.ndarray:
        return self._tails[1][self._passed(x)]

    def _pdf(self, x: np.ndarray) -> np.ndarray:
        values, probs = self._rule
        last = self._passed(x) - 1
        return np.where(values[last] == x, probs[last], 0.0)

    def _quantile(self, p: np.ndarray, q: np.ndarray) -> np.ndarray:
        below, above = self._tails
        from_left = np.searchsorted(below[1:], p * (1 - ROUNDING))
        # Where q came from 1 − p, it carries p's rounding.
        slack = np.where(1 - p == q, 2e-16, 0.0)
        from_right = np.searchsorted(-above[1:], -q * (1 + ROUNDING) - slack)
        return self._rule[0][np.where(p <= q, from_left, from_right)]

    def _excess(self, t: np.ndarray, k: int) -> np.ndarray:
        """Built up from the largest value down, in positive terms."""
        values, above = self._rule[0], self._tails[1][:-1]
        gaps = np.diff(values)
        moments = [above]  # E[(X − value)ʲ; X ≥ value]
        for order in range(1, k + 1):
            steps = [comb(order, j) * gaps ** (order - j) * moments[j][1:] for j in range(order)]
            moments.append(sums_from(np.sum(steps, axis=0)))
        ahead = np.minimum(self._passed(t), len(values) - 1)
        return np.sum([comb(k, j) * (values[ahead] - t) ** (k - j) * moments[j][ahead] for j in range(k + 1)], axis=0)


class Constant(Atomic):
    family = "det"
    title = "Constant"
    parameters = (Parameter("value", "Value", 2, time=1, low=-LARGEST),)
    value: float

    def _tally(self) -> Rule:
        return np.array([self.value]), np.ones(1)

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return np.full(size, self.value)


class Discrete(Atomic):
    family = "discrete"
    title = "Table of values"
    parameters = (
        Parameter("values", "Possible values", [4, 5, 6], time=1, rank=1, low=-LARGEST),
        Parameter("probs", "Their probabilities", [0.1, 0.3, 0.6], rank=1, low=0, high=1),
    )
    values: np.ndarray
    probs: np.ndarray

    def _check(self) -> None:
        require_pairs(self.family, values=self.values, probs=self.probs)
        require_size(len(self.values), MOST_VALUES, "values", "round them, and merge the equal ones")
        normalized(self.family, "probs", self.probs)

    def _tally(self) -> Rule:
        return self.values, self.probs


class Empirical(Atomic):
    family = "empirical"
    title = "Sample"
    parameters = (Parameter("data", "Observed values", [3.1, 4.7, 2.2], time=1, rank=1, low=-LARGEST),)
    data: np.ndarray

    def _check(self) -> None:
        if not len(self.data):
            raise QueueError("In empirical(…), data must hold at least one number.")
        require_size(len(self.data), MOST_VALUES, "values", "use a part of the sample")

    def _tally(self) -> Rule:
        return self.data, np.ones(len(self.data))

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return self.data[rng.integers(len(self.data), size=size)]
