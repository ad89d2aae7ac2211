"""Geometric, Poisson and binomial: counts with closed forms, listed value by value only on demand."""

from collections.abc import Iterable
from functools import cached_property
from math import inf, log1p, sqrt

import numpy as np
import scipy

from qtsxl.core.arrays import frozen
from qtsxl.core.errors import require_size
from qtsxl.distributions.base import Distribution, Rule
from qtsxl.distributions.discrete import MOST_VALUES, ROUNDING, Atomic, Discrete
from qtsxl.distributions.gamma import minus_log_tail
from qtsxl.distributions.parameters import Parameter
from qtsxl.numerics import poisson


class Count(Atomic):
    def _mass(self, n: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def _factorial_ratio(self, j: np.ndarray) -> np.ndarray:
        """The jth factorial moment over the one before."""
        raise NotImplementedError

    def _log_lst(self, s: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def _span(self) -> tuple[float, float]:
        """The values outside which probabilities underflow."""
        reach = 38 * self.sd + 170
        return max(self.support[0], np.floor(self.mean - reach)), min(self.support[1], self.mean + reach)

    def _tally(self) -> Rule:
        first, last = self._span()
        require_size(last - first, MOST_VALUES, f"values of {self.text}", "use a continuous family")
        values = np.arange(first, np.floor(last) + 1)
        with np.errstate(all="ignore"):
            return values, self._mass(values)

    @cached_property
    def atoms(self) -> Rule:
        values, probs = self._rule
        below, above = self._tails
        kept = (below[1:] > 1e-20) & (above[:-1] > 1e-20)
        return frozen(values[kept]), frozen(probs[kept])

    def quadrature(
        self, rate: float = 0.0, count: int = 0, breaks: Iterable[float] = (), negligible: float = 1e-18
    ) -> Rule:
        return self.atoms if negligible >= 1e-20 else self._rule

    def scaled(self, factor: float) -> Distribution:
        return self if factor == 1 else Discrete(*self.atoms).scaled(factor)

    def _pdf(self, x: np.ndarray) -> np.ndarray:
        return np.where(x == np.floor(x), self._mass(np.floor(x)), 0.0)

    def _moment(self, n: int) -> float:
        """Σ S(n, j)·(jth factorial moment), with Stirling's recursion run on the products."""
        j = np.arange(1.0, n + 1)
        ratios = np.maximum(self._factorial_ratio(j), 0.0)
        terms = np.eye(1, n + 1)[0]
        for _ in range(n):
            terms = np.append(0.0, j * terms[1:] + ratios * terms[:-1])
        total = float(terms.sum())
        return total if total < inf else inf  # An overflow times a zero is NaN.

    def _lst(self, s: np.ndarray) -> np.ndarray:
        return np.exp(self._log_lst(s))

    def _sf_lst(self, s: np.ndarray) -> np.ndarray:
        return -np.expm1(self._log_lst(s)) / s


class Geometric(Count):
    family = "geometric"
    title = "Geometric, on 1, 2, …"
    parameters = (Parameter("mean", "Mean", 2, low=1, high=1e12),)

    @cached_property
    def var(self) -> float:
        return self.mean * (self.mean - 1)

    @property
    def support(self) -> tuple[float, float]:
        return 1.0, inf if self.var else 1.0

    @property
    def decay_rate(self) -> float:
        return log1p(1 / (self.mean - 1)) if self.var else inf

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return rng.geometric(1 / self.mean, size).astype(float)

    def _span(self) -> tuple[float, float]:
        return 1.0, 1 + min(690 / self.decay_rate, max(47 / self.decay_rate, 100_000))

    def _log_sf(self, x: np.ndarray) -> np.ndarray:
        return np.where(x < 1, 0.0, -np.floor(x) * self.decay_rate)

    def _mass(self, n: np.ndarray) -> np.ndarray:
        return self._sf(n - 1) / self.mean

    def _cdf(self, x: np.ndarray) -> np.ndarray:
        return -np.expm1(self._log_sf(x))

    def _sf(self, x: np.ndarray) -> np.ndarray:
        return np.exp(self._log_sf(x))

    def _quantile(self, p: np.ndarray, q: np.ndarray) -> np.ndarray:
        return np.ceil(minus_log_tail(p, q) / self.decay_rate * (1 - ROUNDING))

    def _skew(self) -> float:
        return (2 * self.mean - 1) / self.sd

    def _excess(self, t: np.ndarray, k: int) -> np.ndarray:
        if k != 1:
            return super()._excess(t, k)
        return self._sf(t) * (self.mean - (t - np.floor(np.maximum(t, 0))))

    def _factorial_ratio(self, j: np.ndarray) -> np.ndarray:
        return np.where(j == 1, self.mean, j * (self.mean - 1))

    def _log_lst(self, s: np.ndarray) -> np.ndarray:
        return -s - scipy.special.log1p((1 - self.mean) * np.expm1(-s))


class Poisson(Count):
    family = "poisson"
    title = "Poisson"
    parameters = (Parameter("mean", "Mean", 2, low=0, high=1e8),)

    @cached_property
    def var(self) -> float:
        return self.mean

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, inf if self.mean else 0.0

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return rng.poisson(self.mean, size).astype(float)

    def _mass(self, n: np.ndarray) -> np.ndarray:
        return np.exp(poisson.log_pmf(np.minimum(n, 1e100), self.mean))

    def _cdf(self, x: np.ndarray) -> np.ndarray:
        return poisson.below(np.floor(np.minimum(x, 1e100)) + 1, self.mean)

    def _sf(self, x: np.ndarray) -> np.ndarray:
        return poisson.at_least(np.floor(np.minimum(x, 1e100)) + 1, self.mean)

    def _skew(self) -> float:
        return 1 / sqrt(self.mean)

    def _factorial_ratio(self, j: np.ndarray) -> np.ndarray:
        return np.full_like(j, self.mean)

    def _log_lst(self, s: np.ndarray) -> np.ndarray:
        return self.mean * np.expm1(-s)


class Binomial(Count):
    family = "binomial"
    title = "Binomial"
    parameters = (
        Parameter("n", "Number of trials", 5, low=0, high=5e8, whole=True),
        Parameter("p", "Probability of success", 0.3, low=0, high=1),
    )
    n: float
    p: float

    @cached_property
    def mean(self) -> float:
        return self.n * self.p

    @cached_property
    def var(self) -> float:
        return self.mean * (1 - self.p)

    @property
    def support(self) -> tuple[float, float]:
        return (0.0, self.n) if self.var else (self.mean, self.mean)

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return rng.binomial(int(self.n), self.p, size).astype(float)

    def _mass(self, n: np.ndarray) -> np.ndarray:
        """Two Poisson counts, given their total: no huge factorials cancel."""
        both = poisson.log_pmf(n, self.mean) + poisson.log_pmf(self.n - n, self.n * (1 - self.p))
        return np.exp(both - poisson.log_pmf(self.n, self.n))

    def _skew(self) -> float:
        return (1 - 2 * self.p) / self.sd

    def _factorial_ratio(self, j: np.ndarray) -> np.ndarray:
        return (self.n - j + 1) * self.p

    def _log_lst(self, s: np.ndarray) -> np.ndarray:
        if not self.var:
            return -s * self.mean
        change = self.p * np.expm1(-s)
        return self.n * np.where(
            np.abs(change) < 0.5, scipy.special.log1p(change), np.log(1 - self.p + self.p * np.exp(-s))
        )
