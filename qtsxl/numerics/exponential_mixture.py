"""A wait that is exponential with a random rate, or 0; and such a wait followed by an exponential service."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import scipy

from qtsxl.numerics.roots import find_crossing, quantile


def overlap(a: Any, b: Any, t: Any) -> Any:
    """The integral of exp(−a·x − b·(t − x)) over x from 0 to t, which stays smooth where the rates meet."""
    return t * np.exp(-np.minimum(a, b) * t) * scipy.special.exprel(-abs(a - b) * t)


@dataclass(frozen=True, eq=False)
class ExponentialMixture:
    """What `weights` lack of 1 is the chance of no wait."""

    weights: np.ndarray
    rates: np.ndarray

    @classmethod
    def single(cls, chance: float, rate: float) -> Self:
        return cls(np.array([chance]), np.array([rate]))

    @cached_property
    def mean(self) -> float:
        return self.weights @ (1 / self.rates)

    @cached_property
    def variance(self) -> float:
        return 2 * self.weights @ self.rates**-2.0 - self.mean**2

    def sf(self, t: float) -> float:
        return self.weights @ np.exp(-self.rates * t)

    def cdf(self, t: float) -> float:
        return 1 - self.weights.sum() - self.weights @ np.expm1(-self.rates * t)

    def quantile(self, p: float) -> float:
        return quantile(self.sf, p, 1 / self.rates.min())

    def plus_exponential(self, mu: float) -> "ThenExponential":
        return ThenExponential(self, mu)


@dataclass(frozen=True, eq=False)
class ThenExponential:
    wait: ExponentialMixture
    mu: float

    @property
    def mean(self) -> float:
        return self.wait.mean + 1 / self.mu

    @property
    def variance(self) -> float:
        return self.wait.variance + self.mu**-2

    def sf(self, t: float) -> float:
        return np.exp(-self.mu * t) + self._held_up(t)

    def cdf(self, t: float) -> float:
        return -np.expm1(-self.mu * t) - self._held_up(t)

    def quantile(self, p: float) -> float:
        if 0 < p < 0.5:
            return find_crossing(lambda t: self.cdf(t) - p, self.mean, 1e-13)
        return quantile(self.sf, p, self.mean)

    def _held_up(self, t: float) -> float:
        """The chance that the service alone would be over by t, but not the wait and the service."""
        return self.mu * self.wait.weights @ overlap(self.wait.rates, self.mu, t)
