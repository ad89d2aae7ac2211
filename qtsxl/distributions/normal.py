"""The normal family, and the version of it that stands for a time."""

from functools import cached_property
from math import exp, factorial, inf, pi, sqrt

import numpy as np
import scipy

from qtsxl.distributions.base import Distribution
from qtsxl.distributions.continuous import Continuous
from qtsxl.distributions.parameters import LARGEST, Parameter, require_spread


class Normal(Continuous):
    family = "normal"
    title = "Normal"
    parameters = (
        Parameter("mean", "Mean", 10, time=1, low=-LARGEST),
        Parameter("sd", "Standard deviation", 2, time=1),
    )

    def _check(self) -> None:
        require_spread(self.family, self.sd, self.mean)

    @cached_property
    def var(self) -> float:
        return self.sd**2

    @property
    def support(self) -> tuple[float, float]:
        return -inf, inf

    def as_time(self) -> Distribution:
        return PositiveNormal(self.mean, self.sd)

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return rng.normal(self.mean, self.sd, size)

    def _cdf(self, x: np.ndarray) -> np.ndarray:
        return scipy.special.ndtr((x - self.mean) / self.sd)

    def _sf(self, x: np.ndarray) -> np.ndarray:
        return scipy.special.ndtr((self.mean - x) / self.sd)

    def _pdf(self, x: np.ndarray) -> np.ndarray:
        return np.exp(self._log_pdf(x))

    def _log_pdf(self, x: np.ndarray) -> np.ndarray:
        return -(((x - self.mean) / self.sd) ** 2) / 2 - np.log(self.sd * sqrt(2 * pi))

    def _quantile(self, p: np.ndarray, q: np.ndarray) -> np.ndarray:
        return self.mean + self.sd * np.sign(q - p) * scipy.special.ndtri(np.minimum(p, q))

    def _moment(self, n: int) -> float:
        return _moment(n, self.mean, self)

    def _skew(self) -> float:
        return 0.0

    def _limited_mean(self, t: np.ndarray) -> np.ndarray:
        return self.mean * self._cdf(t) - self.var * self._pdf(t) + t * self._sf(t)

    def _excess(self, t: np.ndarray, k: int) -> np.ndarray:
        return self.var * self._pdf(t) + (self.mean - t) * self._sf(t) if k == 1 else super()._excess(t, k)

    def _lst(self, s: np.ndarray) -> np.ndarray:
        return np.exp(s * (s * self.var / 2 - self.mean))

    def _sf_lst(self, s: np.ndarray) -> np.ndarray:
        return -np.expm1(s * (s * self.var / 2 - self.mean)) / s


class PositiveNormal(Continuous):
    """A normal cut off at zero, whose bell is nudged so that the stated mean and sd still hold exactly.

    A time cannot be negative, and even a speck of probability there makes the transform explode. With
    the 1e-4 that an input may put below zero, the nudge changes no probability by more than 3e-4.
    """

    family, title, parameters = Normal.family, Normal.title, Normal.parameters

    @cached_property
    def var(self) -> float:
        return self.sd**2

    @cached_property
    def _bell(self) -> Normal:
        centre, spread = self.mean, self.sd
        for _ in range(30):
            a = centre / spread
            lift = exp(-a * a / 2) / sqrt(2 * pi) / scipy.special.ndtr(a)
            spread = self.sd / sqrt(1 - lift * (a + lift))
            centre = self.mean - spread * lift
        return Normal(centre, spread)

    @cached_property
    def _cut(self) -> float:
        return self._bell.cdf(0)

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        draws = self._bell.sample(rng, size)
        while (negative := draws < 0).any():
            draws[negative] = self._bell.sample(rng, int(negative.sum()))
        return draws

    def _cdf(self, x: np.ndarray) -> np.ndarray:
        return (self._bell.cdf(x) - self._cut) / (1 - self._cut)

    def _sf(self, x: np.ndarray) -> np.ndarray:
        return self._bell.sf(x) / (1 - self._cut)

    def _pdf(self, x: np.ndarray) -> np.ndarray:
        return self._bell.pdf(x) / (1 - self._cut)

    def _quantile(self, p: np.ndarray, q: np.ndarray) -> np.ndarray:
        kept = 1 - self._cut
        return np.where(p <= q, self._bell.quantile(self._cut + kept * p), self._bell.isf(kept * q))

    def _moment(self, n: int) -> float:
        return _moment(n, self.mean, self._bell)

    def _excess(self, t: np.ndarray, k: int) -> np.ndarray:
        if k > 1:
            return super()._excess(t, k)
        return np.where(t > 0, self._bell.excess(t) / (1 - self._cut), self.mean - t)

    def _lst(self, s: np.ndarray) -> np.ndarray:
        bell = self._bell
        a = bell.mean / bell.sd
        z = (a - s * bell.sd) / sqrt(2)
        edge = exp(-a * a / 2) / 2 * scipy.special.erfcx(np.where(z.real > 0, z, -z))
        return np.where(z.real > 0, bell.lst(s) - edge, edge) / (1 - self._cut)

    @cached_property
    def _series(self) -> list[float]:
        unit = self._bell.scaled(1 / self.mean)
        return [_moment(n, 1.0, unit) / factorial(n) for n in range(16, 0, -1)]

    def _sf_lst(self, s: np.ndarray) -> np.ndarray:
        result = (1 - self._lst(s)) / s
        small = np.abs(s) * self.mean < 0.25
        result[small] = self.mean * np.polyval(self._series, -s[small] * self.mean)
        return result


def _moment(n: int, first: float, bell: Distribution) -> float:
    """By parts, m(j + 1) = centre·m(j) + j·variance·m(j − 1), whether or not the bell is cut at zero."""
    before, moment = 1.0, first
    for j in range(1, n):
        before, moment = moment, bell.mean * moment + j * bell.var * before
    return moment
