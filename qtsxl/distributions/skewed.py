"""Lognormal, Weibull and Pareto: the families whose transforms have no closed form."""

from functools import cached_property
from math import exp, inf, log, log1p, pi, sqrt
from typing import Any

import numpy as np
import scipy

from qtsxl.distributions.gamma import MEAN, Exponential, minus_log_tail
from qtsxl.distributions.parameters import Parameter, require_spread
from qtsxl.distributions.ray import Skewed

SCALE = Parameter("scale", "Scale", 1, time=1)


class Lognormal(Skewed):
    family = "lognormal"
    title = "Lognormal"
    parameters = (MEAN, Parameter("sd", "Standard deviation", 1, time=1))

    def _check(self) -> None:
        require_spread(self.family, self.sd, self.mean)
        Parameter("sd / mean", "", 1, low=1e-10, high=1e15).read(self.family, self.sd / self.mean)

    @cached_property
    def var(self) -> float:
        return self.sd**2

    @cached_property
    def sigma(self) -> float:
        """The standard deviation of log X."""
        return sqrt(log1p(self.scv))

    @cached_property
    def scale(self) -> float:
        return self.mean / sqrt(1 + self.scv)

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return self.scale * np.exp(self.sigma * rng.standard_normal(size))

    @property
    def _sector(self) -> float:
        return min(pi / 2, 3 * self.sigma)

    def _log_density(self, u: np.ndarray) -> np.ndarray:
        return -((u / self.sigma) ** 2) / 2 - log(self.sigma * sqrt(2 * pi))

    def _log_range(self, depth: float) -> tuple[float, float]:
        reach = self.sigma * sqrt(2 * depth)
        return -reach, reach

    def _score(self, x: np.ndarray) -> np.ndarray:
        return np.log(np.maximum(x, 0) / self.scale) / self.sigma

    def _cdf(self, x: np.ndarray) -> np.ndarray:
        return self._moment_below(0, x)

    def _sf(self, x: np.ndarray) -> np.ndarray:
        return self._moment_above(0, x)

    def _quantile(self, p: np.ndarray, q: np.ndarray) -> np.ndarray:
        return self.scale * np.exp(self.sigma * np.sign(q - p) * scipy.special.ndtri(np.minimum(p, q)))

    def _moment(self, n: int) -> float:
        return float(np.power(self.mean * np.power(1 + self.scv, (n - 1) / 2), n))

    def _skew(self) -> float:
        return (3 + self.scv) * sqrt(self.scv)

    def _moment_below(self, k: int, t: np.ndarray) -> np.ndarray:
        return self.moment(k) * scipy.special.ndtr(self._score(t) - k * self.sigma)

    def _moment_above(self, k: int, t: np.ndarray) -> np.ndarray:
        return self.moment(k) * scipy.special.ndtr(k * self.sigma - self._score(t))


class Weibull(Skewed):
    family = "weibull"
    title = "Weibull"
    parameters = (Parameter("shape", "Shape", 2, low=0.05, high=1e6), SCALE)
    shape: float

    @cached_property
    def var(self) -> float:
        return self.mean**2 * float(weibull_scv(self.shape))

    @property
    def decay_rate(self) -> float:
        return 1 / self.scale if self.shape == 1 else inf if self.shape > 1 else 0.0

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return self.scale * rng.weibull(self.shape, size)

    @property
    def _sector(self) -> float:
        return pi / 2 / max(self.shape, 1)

    @property
    def _pdf_at_zero(self) -> float:
        return 1 / self.scale if self.shape == 1 else 0.0 if self.shape > 1 else inf

    def _log_density(self, u: np.ndarray) -> np.ndarray:
        return log(self.shape) + self.shape * u - np.exp(self.shape * u)

    def _log_range(self, depth: float) -> tuple[float, float]:
        return -depth / self.shape, log(depth) / self.shape

    def _left_of_zero(self, s: np.ndarray, complement: bool) -> np.ndarray:
        if self.shape != 1:
            return super()._left_of_zero(s, complement)
        same = Exponential(self.scale)
        return s * same.sf_lst(s) if complement else same.lst(s)

    def _hazard_sum(self, x: np.ndarray) -> np.ndarray:
        return (np.maximum(x, 0) / self.scale) ** self.shape

    def _cdf(self, x: np.ndarray) -> np.ndarray:
        return -np.expm1(-self._hazard_sum(x))

    def _sf(self, x: np.ndarray) -> np.ndarray:
        return np.exp(-self._hazard_sum(x))

    def _quantile(self, p: np.ndarray, q: np.ndarray) -> np.ndarray:
        return self.scale * minus_log_tail(p, q) ** (1 / self.shape)

    def _moment(self, n: int) -> float:
        return float(np.power(self.scale * exp(scipy.special.gammaln(1 + n / self.shape) / n), n))

    def _moment_below(self, k: int, t: np.ndarray) -> np.ndarray:
        return self.moment(k) * scipy.special.gammainc(1 + k / self.shape, self._hazard_sum(t))

    def _moment_above(self, k: int, t: np.ndarray) -> np.ndarray:
        return self.moment(k) * scipy.special.gammaincc(1 + k / self.shape, self._hazard_sum(t))


def weibull_scv(shape: Any) -> np.ndarray:
    """Γ(1 + 2/shape)/Γ(1 + 1/shape)² − 1, by the series of log Γ where the two nearly cancel."""
    k = np.arange(19.0, 1.0, -1.0)
    series = np.polyval(scipy.special.zeta(k) * (2**k - 2) / k, -1 / shape) / shape**2
    direct = scipy.special.gammaln(1 + 2 / shape) - 2 * scipy.special.gammaln(1 + 1 / shape)
    return np.expm1(np.where(shape < 20, direct, series))


class Pareto(Skewed):
    """P(X > x) = (1 + x/scale)^−shape, from zero."""

    family = "pareto"
    title = "Pareto"
    parameters = (Parameter("shape", "Shape (the tail's exponent)", 2.5, low=0.05, high=1e12), SCALE)
    shape: float

    @cached_property
    def var(self) -> float:
        return self.mean**2 * self.shape / (self.shape - 2) if self.shape > 2 else inf

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return self.scale * rng.pareto(self.shape, size)

    @property
    def _sector(self) -> float:
        return pi / 2

    @property
    def _pdf_at_zero(self) -> float:
        return self.shape / self.scale

    def _log_density(self, u: np.ndarray) -> np.ndarray:
        softplus = np.where(u.real > 40, u, scipy.special.log1p(np.exp(u)))
        return log(self.shape) + u - (self.shape + 1) * softplus

    def _log_range(self, depth: float) -> tuple[float, float]:
        reach = depth / self.shape
        return -depth - log(self.shape), reach + log(-np.expm1(-reach))

    def _beyond(self, x: float) -> float:
        """The conditional mean, so that the rule's mean is right however slowly the tail falls."""
        return x + (x + self.scale) / (self.shape - 1 if self.shape > 1 else 1)

    def _cdf(self, x: np.ndarray) -> np.ndarray:
        return -np.expm1(-self.shape * np.log1p(x / self.scale))

    def _sf(self, x: np.ndarray) -> np.ndarray:
        return np.exp(-self.shape * np.log1p(x / self.scale))

    def _quantile(self, p: np.ndarray, q: np.ndarray) -> np.ndarray:
        return self.scale * np.expm1(minus_log_tail(p, q) / self.shape)

    def _moment(self, n: int) -> float:
        j = np.arange(1, n + 1)
        return float(np.prod(self.scale * j / (self.shape - j))) if n < self.shape else inf

    def _skew(self) -> float:
        a = self.shape
        return 2 * (1 + a) / (a - 3) * sqrt((a - 2) / a) if a > 3 else inf

    def _moment_below(self, k: int, t: np.ndarray) -> np.ndarray:
        if k >= self.shape:
            return np.where(t == inf, inf, super()._moment_below(k, t))
        return self.moment(k) * self._share(k + 1, self.shape - k, np.maximum(t, 0) / self.scale)

    def _moment_above(self, k: int, t: np.ndarray) -> np.ndarray:
        if k >= self.shape:
            return np.full_like(t, inf)
        return self.moment(k) * self._share(self.shape - k, k + 1, self.scale / np.maximum(t, 0))

    @staticmethod
    def _share(a: float, b: float, odds: np.ndarray) -> np.ndarray:
        """The incomplete beta function at odds/(1 + odds), which may be too close to 1 to write down."""
        special = scipy.special
        return np.where(odds < 1, special.betainc(a, b, odds / (1 + odds)), special.betaincc(b, a, 1 / (1 + odds)))

    def _limited_mean(self, t: np.ndarray) -> np.ndarray:
        span = np.log1p(np.maximum(t, 0) / self.scale)
        return np.minimum(t, 0) + self.scale * span * scipy.special.exprel((1 - self.shape) * span)

    def _excess(self, t: np.ndarray, k: int) -> np.ndarray:
        ahead = self.moment(k) * np.exp((k - self.shape) * np.log1p(t / self.scale))
        return ahead if t.min(initial=0) >= 0 else np.where(t < 0, super()._excess(t, k), ahead)
