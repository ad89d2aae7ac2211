"""The distribution of a count, such as the number of customers present."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np


@dataclass(frozen=True, eq=False)
class Counts:
    """`probs[i]` is P(N = first + i). Past the last entry, each term is the one before times `ratio`.

    Below `first`, and past the end when `ratio` is 0, the probabilities are 0 or too small for a double.
    Give `gap` = 1 − ratio where it is known more exactly than by subtraction.
    """

    probs: np.ndarray
    first: int = 0
    ratio: float = 0.0
    gap: float | None = None

    @classmethod
    def of_weights(cls, weights: np.ndarray, first: int = 0, ratio: float = 0.0, gap: float | None = None) -> Self:
        unscaled = cls(weights, first, ratio, gap)
        return cls(weights / (weights.sum() + unscaled._beyond), first, ratio, gap)

    @property
    def last(self) -> int:
        return self.first + len(self.probs) - 1

    @cached_property
    def states(self) -> np.ndarray:
        return np.arange(self.first, self.last + 1, dtype=float)

    @property
    def _gap(self) -> float:
        return 1 - self.ratio if self.gap is None else self.gap

    @property
    def _beyond(self) -> float:
        return self.probs[-1] * self.ratio / self._gap

    @cached_property
    def _rising(self) -> np.ndarray:
        return np.cumsum(self.probs)

    @cached_property
    def _falling(self) -> np.ndarray:
        return np.cumsum(self.probs[::-1])[::-1] + self._beyond

    def pmf(self, n: int) -> float:
        if n < self.first:
            return 0.0
        return self.probs[min(n, self.last) - self.first] * self.ratio ** max(n - self.last, 0)

    def at_most(self, n: int) -> float:
        if n <= self.last:
            return 0.0 if n < self.first else self._rising[n - self.first]
        return self._rising[-1] + self._beyond * (1 - self.ratio ** (n - self.last))

    def at_least(self, n: int) -> float:
        """Summed from the far end, so a small tail keeps its digits."""
        if n <= self.last:
            return 1.0 if n <= self.first else self._falling[n - self.first]
        return self.pmf(n) / self._gap

    def mean(self, over: int = 0) -> float:
        """E[max(N − over, 0)]: with `over` servers, the mean queue."""
        mass, centre = self._tail(over)
        return np.maximum(self.states - over, 0) @ self.probs + mass * centre

    def variance(self, over: int = 0) -> float:
        """Of max(N − over, 0), taken about its mean so that nothing cancels."""
        mean, (mass, centre) = self.mean(over), self._tail(over)
        listed = (np.maximum(self.states - over, 0) - mean) ** 2 @ self.probs
        unlisted_zeros = self._beyond * (1 - self.ratio ** max(over - self.last, 0))
        return listed + unlisted_zeros * mean**2 + mass * ((centre - mean) ** 2 + self.ratio / self._gap**2)

    def _tail(self, over: int) -> tuple[float, float]:
        """The mass of the geometric tail above `over`, and the mean of N − over within it."""
        start = max(self.last, over) + 1
        return self.pmf(start) / self._gap, start - over + self.ratio / self._gap
