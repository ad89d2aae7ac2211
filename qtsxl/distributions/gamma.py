"""The gamma family, with its special cases Erlang and exponential."""

from functools import cached_property
from math import sqrt
from typing import ClassVar

import numpy as np
import scipy

from qtsxl.core.arrays import frozen
from qtsxl.core.errors import require_size
from qtsxl.distributions.base import Rule
from qtsxl.distributions.continuous import Continuous
from qtsxl.distributions.parameters import Parameter
from qtsxl.numerics import poisson

MEAN = Parameter("mean", "Mean", 2, time=1)


class Gamma(Continuous):
    family = "gamma"
    title = "Gamma"
    parameters: ClassVar[tuple[Parameter, ...]] = (
        MEAN,
        Parameter("scv", "Variance / mean²", 0.5, low=1e-12, high=1e12),
    )

    @cached_property
    def shape(self) -> float:
        return 1 / self.scv

    @cached_property
    def scale(self) -> float:
        return self.mean / self.shape

    @cached_property
    def var(self) -> float:
        return self.mean * self.scale

    @property
    def decay_rate(self) -> float:
        return 1 / self.scale

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return rng.gamma(self.shape, self.scale, size)

    def _cdf(self, x: np.ndarray) -> np.ndarray:
        return poisson.at_least(self.shape, x / self.scale)

    def _sf(self, x: np.ndarray) -> np.ndarray:
        return poisson.below(self.shape, x / self.scale)

    def _pdf(self, x: np.ndarray) -> np.ndarray:
        return np.exp(self._log_pdf(x))

    def _log_pdf(self, x: np.ndarray) -> np.ndarray:
        y = np.minimum(x / self.scale, 1e300)
        if self.shape < 1:  # Adding 1 back to shape − 1 would lose a tiny shape's digits.
            return (self.shape - 1) * np.log(y) - y - scipy.special.gammaln(self.shape) - np.log(self.scale)
        return poisson.log_pmf(self.shape - 1, y) - np.log(self.scale)

    def _quantile(self, p: np.ndarray, q: np.ndarray) -> np.ndarray:
        if self.shape > 1e5:  # SciPy's inverse is inexact in the left tail of so narrow a law.
            return super()._quantile(p, q)
        special = scipy.special
        return self.scale * np.where(p <= q, special.gammaincinv(self.shape, p), special.gammainccinv(self.shape, q))

    def _moment(self, n: int) -> float:
        return float(np.prod((self.shape + np.arange(n)) * self.scale))

    def _skew(self) -> float:
        return 2 / sqrt(self.shape)

    def _moment_below(self, k: int, t: np.ndarray) -> np.ndarray:
        return self.moment(k) * poisson.at_least(self.shape + k, np.maximum(t, 0) / self.scale)

    def _moment_above(self, k: int, t: np.ndarray) -> np.ndarray:
        return self.moment(k) * poisson.below(self.shape + k, np.maximum(t, 0) / self.scale)

    def _lst(self, s: np.ndarray) -> np.ndarray:
        return np.exp(-self.shape * scipy.special.log1p(self.scale * s))

    def _sf_lst(self, s: np.ndarray) -> np.ndarray:
        return -np.expm1(-self.shape * scipy.special.log1p(self.scale * s)) / s


class Erlang(Gamma):
    family = "erlang"
    title = "Erlang"
    parameters: ClassVar[tuple[Parameter, ...]] = (
        Parameter("k", "Number of stages", 3, low=1, high=1e12, whole=True),
        Parameter("mean", "Mean of all the stages together", 2, time=1),
    )
    k: float

    @cached_property
    def shape(self) -> float:
        return self.k

    @cached_property
    def scv(self) -> float:
        return 1 / self.k

    @property
    def phases(self) -> int:
        return int(self.k)

    @cached_property
    def phase_type(self) -> Rule:
        require_size(self.k, 2000, "Erlang stages", "use fewer, or det(…), which they come close to")
        k = self.phases
        return frozen(np.eye(1, k)[0]), frozen((np.eye(k, k=1) - np.eye(k)) / self.scale)


class Exponential(Erlang):
    family = "exp"
    title = "Exponential"
    parameters = (MEAN,)
    k = 1.0

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return rng.exponential(self.mean, size)

    def _cdf(self, x: np.ndarray) -> np.ndarray:
        return -np.expm1(-x / self.mean)

    def _sf(self, x: np.ndarray) -> np.ndarray:
        return np.exp(-x / self.mean)

    def _quantile(self, p: np.ndarray, q: np.ndarray) -> np.ndarray:
        return self.mean * minus_log_tail(p, q)

    def _lst(self, s: np.ndarray) -> np.ndarray:
        return 1 / (1 + self.mean * s)

    def _sf_lst(self, s: np.ndarray) -> np.ndarray:
        return self.mean * self._lst(s)


def minus_log_tail(p: np.ndarray, q: np.ndarray) -> np.ndarray:
    """−log q, from whichever of p and q = 1 − p is exact."""
    return -np.where(p <= q, np.log1p(-p), np.log(q))
