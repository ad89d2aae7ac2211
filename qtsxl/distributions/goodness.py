"""Distances between ordered data and a fitted distribution, and how large they are by chance."""

from math import sqrt

import numpy as np

from qtsxl.distributions.base import Distribution
from qtsxl.distributions.estimation import ESTIMATORS
from qtsxl.distributions.special import in_blocks

RESAMPLES = 2000
LARGEST_RESAMPLE = 2000
"""By this size both statistics have their limiting laws, to well within the bootstrap's own error."""


def kolmogorov_smirnov(below: np.ndarray) -> np.ndarray:
    """D, from the fitted CDF at the ordered data, along the last axis."""
    n = below.shape[-1]
    return np.abs(below - (np.arange(n) + 0.5) / n).max(axis=-1) + 0.5 / n


def anderson_darling(below: np.ndarray, above: np.ndarray) -> np.ndarray:
    """A², from both fitted tails at the ordered data, along the last axis."""
    n = below.shape[-1]
    return -n - (np.log(below) + np.log(above[..., ::-1])) @ (2 * np.arange(n) + 1.0) / n


def bootstrap(ordered: np.ndarray, fitted: Distribution, family: str | None, method: str) -> tuple[float, float]:
    """The p-values of D and A², from samples of the fit that are each fitted again as the data were."""
    # Whether an Erlang's k comes out the same again depends on the size for longer.
    size = min(len(ordered), LARGEST_RESAMPLE * (5 if family == "erlang" else 1))
    rng = np.random.default_rng(0)

    def resample(rows: np.ndarray) -> np.ndarray:
        if family is None:
            below = np.sort(rng.random((len(rows), size)))
        else:
            samples = np.sort(fitted.sample(rng, len(rows) * size).reshape(-1, size))
            if family != "normal":  # A very skewed draw can underflow to 0.
                samples = np.maximum(samples, 1e-300)
            below = ESTIMATORS[family].cdf(samples, *ESTIMATORS[family].estimate(samples, method))
        return _distances(below, 1 - below)

    chance = in_blocks(resample, np.arange(RESAMPLES), size)
    nearer = (chance < _distances(fitted.cdf(ordered), fitted.sf(ordered))).sum(axis=0)
    ks, ad = 1 - nearer / (RESAMPLES + 1)
    return ks, ad


def _distances(below: np.ndarray, above: np.ndarray) -> np.ndarray:
    """Both statistics, on scales that hardly depend on the sample's size."""
    root = sqrt(below.shape[-1])
    return np.stack([root * kolmogorov_smirnov(below) + 1 / (6 * root), anderson_darling(below, above)], axis=-1)
