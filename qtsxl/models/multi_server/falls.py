"""T(k), the time for the number present to fall from k to k − 1, when arrivals are Poisson and departures exponential.

Each level follows from the one above it. At the top, where the rate of departures has stopped rising, T(k) is the
busy period of M/M/1.
"""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qtsxl.numerics import series


@dataclass(frozen=True, eq=False)
class Falls:
    """`leaving` is the rate of departures at each level from the lowest of interest. The last holds for all above."""

    lam: float
    leaving: np.ndarray

    @property
    def spare_rate(self) -> float:
        return float(self.leaving[-1] - self.lam)

    @cached_property
    def _moments(self) -> np.ndarray:
        mean = 1 / self.spare_rate
        variance = float(self.leaving[-1] + self.lam) * mean * mean * mean
        moments = [(mean, variance)]
        for rate in self.leaving[-2::-1].tolist():
            square, mean = variance + mean * mean, (1 + self.lam * mean) / rate
            variance = mean * mean + self.lam * square / rate
            moments.append((mean, variance))
        return np.array(moments[::-1]).T

    @property
    def means(self) -> np.ndarray:
        return self._moments[0]

    @property
    def variances(self) -> np.ndarray:
        return self._moments[1]

    @cached_property
    def at_top(self) -> np.ndarray:
        """For each level, the share of its fall that is spent at the top level or above."""
        return np.append(np.cumprod(1 / (1 + 1 / (self.lam * self.means[:0:-1])))[::-1], 1.0)

    def moment(self, n: int) -> float:
        """E[Tⁿ] at the lowest level, from the series of E[exp(z·T)] with T in units of its mean."""
        unit = self.means[0]
        if n < 2 or unit == math.inf:
            return unit**n
        terms = np.zeros(n + 1)
        for j in range(1, n + 1):
            terms[j] = (((j == 1) + terms[j - 1]) / unit + self.lam * terms[:j] @ terms[j:0:-1]) / self.spare_rate
        for rate in self.leaving[-2::-1]:
            kernel = self.lam * terms + np.eye(1, n + 1, 1)[0] / unit
            terms = series.renewal(np.array([rate]), kernel, rate, n + 1)
        return float(np.exp(np.log(terms[n]) + math.lgamma(n + 1) + n * math.log(unit)))

    def odds(self, s: Any) -> Iterator[Any]:
        """1/E[exp(−s·T)] − 1 at each level, from the top down. Unlike the transform, it keeps its digits at small s."""
        wide = (math.sqrt(self.leaving[-1]) + math.sqrt(self.lam)) ** 2
        root = np.sqrt(s + self.spare_rate**2 / wide) * np.sqrt(s + wide)
        unfinished = 2 * s / (self.spare_rate + s + root)  # 1 − the transform, one level up
        for rate in self.leaving[::-1].tolist():
            yield (odds := (s + self.lam * unfinished) / rate)
            unfinished = odds / (1 + odds)

    def transform(self, s: Any) -> Any:
        """E[exp(−s·T)] at the lowest level."""
        return 1 / (1 + deque(self.odds(s), maxlen=1)[0])
