"""Estimating a family's parameters from data. Each row is a sample, so a bootstrap is one call."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from qtsxl.distributions.base import Distribution
from qtsxl.distributions.gamma import Erlang, Exponential, Gamma
from qtsxl.distributions.matching import balanced_shares, weibull_shape
from qtsxl.distributions.normal import Normal
from qtsxl.distributions.skewed import Lognormal, Weibull
from qtsxl.distributions.stages import Hyperexponential

Estimates = tuple[np.ndarray, ...]
"""One column for each parameter, with a row for each sample."""


@dataclass(frozen=True)
class Estimator:
    build: Callable[..., Distribution]
    cdf: Callable[..., np.ndarray]  # of the samples, given their estimates
    by_moments: Callable[[np.ndarray, np.ndarray], Estimates]  # from the mean and the standard deviation
    by_likelihood: Callable[[np.ndarray], Estimates] | None
    free: int = 2  # parameters estimated

    def estimate(self, samples: np.ndarray, method: str) -> Estimates:
        if method == "mle" and self.by_likelihood:
            return self.by_likelihood(samples)
        return self.by_moments(_mean(samples), samples.std(axis=1, ddof=1, keepdims=True))

    def fit(self, data: np.ndarray, method: str) -> Distribution:
        return self.build(*(estimate.item() for estimate in self.estimate(data[None], method)))


def _mean(samples: np.ndarray) -> np.ndarray:
    return samples.mean(axis=1, keepdims=True)


def _log_gap(samples: np.ndarray) -> np.ndarray:
    """log(mean) − mean(log), as a mean of positive terms."""
    ratio = samples / _mean(samples)
    return _mean(ratio - 1 - np.log(ratio))


def _gamma_shape(gap: np.ndarray) -> np.ndarray:
    """Solves log(a) − ψ(a) = gap by Newton's method in 1/a, from Minka's start.

    For a large shape the left side cancels, and the root of its asymptotic series is exact enough.
    """
    shape = (3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
    for _ in range(5):
        miss = np.log(shape) - scipy.special.digamma(shape) - gap
        shape = 1 / (1 / shape + miss / (shape * (1 - shape * scipy.special.polygamma(1, shape))))
    return np.where(gap < 1e-4, (3 + np.sqrt(9 + 12 * gap)) / (12 * gap), shape)


def _erlang(samples: np.ndarray) -> Estimates:
    """The likelihood is concave in k, so the best whole k is next to the gamma's shape."""
    gap = _log_gap(samples)
    k = np.maximum(np.floor(_gamma_shape(gap)), 1)
    return k + ((k + 1) * np.log1p(1 / k) - 1 > gap), _mean(samples)


def _weibull(samples: np.ndarray) -> Estimates:
    """Newton's method on the profile likelihood, with logs centred so that no power overflows."""
    logs = np.log(samples)
    centre = _mean(logs)
    logs -= centre
    top = logs.max(axis=1, keepdims=True)
    shape = 1.28 / logs.std(axis=1, keepdims=True)
    for _ in range(100):
        weights = np.exp(shape * (logs - top))
        total = _mean(weights)
        first = _mean(weights * logs) / total
        slope = _mean(weights * (logs - first) ** 2) / total + 1 / shape**2
        step = (1 / shape - first) / slope
        if not (np.abs(step) > 1e-13 * shape).any():
            break
        shape = np.clip(shape + step, shape / 2, shape * 2)
    return shape, np.exp(centre + top + np.log(total) / shape)


def _weibull_moments(mean: np.ndarray, sd: np.ndarray) -> Estimates:
    shape = weibull_shape((sd / mean) ** 2)
    return shape, mean / scipy.special.gamma(1 + 1 / shape)


def _lognormal(samples: np.ndarray) -> Estimates:
    logs = np.log(samples)
    variance = logs.var(axis=1, keepdims=True)
    mean = np.exp(_mean(logs) + variance / 2)
    return mean, mean * np.sqrt(np.expm1(variance))


def _lognormal_cdf(x: np.ndarray, mean: np.ndarray, sd: np.ndarray) -> np.ndarray:
    variance = np.log1p((sd / mean) ** 2)
    return scipy.special.ndtr((np.log(x / mean) + variance / 2) / np.sqrt(variance))


def _hyperexp_moments(mean: np.ndarray, sd: np.ndarray) -> Estimates:
    """A resample that varies too little gets the family's limit, the exponential."""
    return mean, *balanced_shares(np.maximum((sd / mean) ** 2, 1))


ESTIMATORS = {
    "exp": Estimator(
        Exponential, lambda x, mean: -np.expm1(-x / mean), lambda mean, sd: (mean,), lambda x: (_mean(x),), free=1
    ),
    "erlang": Estimator(
        Erlang,
        lambda x, k, mean: scipy.special.gammainc(k, k * x / mean),
        lambda mean, sd: (np.maximum(np.floor((mean / sd) ** 2 + 0.5), 1), mean),
        _erlang,
    ),
    "gamma": Estimator(
        Gamma,
        lambda x, mean, scv: scipy.special.gammainc(1 / scv, x / (mean * scv)),
        lambda mean, sd: (mean, (sd / mean) ** 2),
        lambda x: (_mean(x), 1 / _gamma_shape(_log_gap(x))),
    ),
    "weibull": Estimator(
        Weibull, lambda x, shape, scale: -np.expm1(-((x / scale) ** shape)), _weibull_moments, _weibull
    ),
    "lognormal": Estimator(Lognormal, _lognormal_cdf, lambda mean, sd: (mean, sd), _lognormal),
    "normal": Estimator(
        Normal,
        lambda x, mean, sd: scipy.special.ndtr((x - mean) / sd),
        lambda mean, sd: (mean, sd),
        lambda x: (_mean(x), x.std(axis=1, keepdims=True)),
    ),
    "hyperexp": Estimator(
        lambda mean, p, q: Hyperexponential([p, q], [mean / (2 * p), mean / (2 * q)]),
        lambda x, mean, p, q: -p * np.expm1(-2 * p * x / mean) - q * np.expm1(-2 * q * x / mean),
        _hyperexp_moments,
        None,
    ),
}
