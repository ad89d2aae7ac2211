"""The root that solves a queue whose exponential services each remove up to a fixed number."""

import math
from dataclasses import dataclass

import numpy as np

from qtsxl.numerics.counts import Counts
from qtsxl.numerics.roots import find_crossing


@dataclass(frozen=True)
class BatchRoot:
    """r = exp(−decay), held so that both r and 1 − r keep their digits."""

    decay: float

    @classmethod
    def of(cls, load: float, size: int) -> "BatchRoot":
        """The r in [0, 1) with r + r² + … + r^size = load, which must be below `size`."""
        if not load:
            return cls(math.inf)
        return cls(find_crossing(lambda x: load * np.expm1(x) / -np.expm1(-size * x) - 1, 1 / size))

    def power(self, n: float) -> float:
        return math.exp(-n * self.decay)

    def gap(self, n: float) -> float:
        """1 − rⁿ."""
        return -math.expm1(-n * self.decay)

    def geometric(self, n: int, first: int = 0) -> Counts:
        """The geometric distribution of ratio rⁿ, from `first` on."""
        return Counts(np.array([self.gap(n)]), first, self.power(n), self.gap(n))
