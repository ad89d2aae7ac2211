"""Special functions and sums, in the forms that keep their relative accuracy."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

_BLOCK = 500_000
"""Entries of the largest temporary matrix."""


def in_blocks(f: Callable[[np.ndarray], np.ndarray], points: np.ndarray, width: int) -> np.ndarray:
    """f(points), a few at a time, for an f that needs `width` numbers of workspace per point."""
    step = max(1, _BLOCK // max(width, 1))
    return np.concatenate([f(points[i : i + step]) for i in range(0, max(len(points), 1), step)])


def sums_from(terms: np.ndarray) -> np.ndarray:
    """Entry i is the sum of the terms from i on; a last entry holds 0."""
    return np.append(np.cumsum(terms[::-1])[::-1], 0.0)


def mean_decay(z: np.ndarray) -> np.ndarray:
    """(1 − exp(−z))/z, for real or complex z."""
    tiny = np.abs(z) < 1e-20
    return np.where(tiny, 1.0, -np.expm1(-z) / np.where(tiny, 1.0, z))


def log_poisson(n: Any, mean: Any) -> np.ndarray:
    """log(meanⁿ·exp(−mean)/n!) for real n > −1, by Loader's saddle-point form where n is large."""
    n, mean = np.asarray(n, dtype=float), np.asarray(mean, dtype=float)
    large = np.maximum(n, 30.0)
    u = 1 / large**2
    peak = -np.log(2 * np.pi * large) / 2 - (1 / 12 - u * (1 / 360 - u * (1 / 1260 - u / 1680))) / large
    gap = mean - large
    with np.errstate(divide="ignore"):
        saddle = large * np.where(2 * mean > large, np.log1p(gap / large), np.log(mean / large)) - gap + peak
    if n.min(initial=30) >= 30:
        return saddle
    return np.where(n < 30, scipy.special.xlogy(n, mean) - mean - scipy.special.gammaln(n + 1), saddle)


def lower_gamma(a: Any, x: Any) -> np.ndarray:
    """The regularized P(a, x). SciPy's series stops short in the far left tail of a huge `a`.

    There we use two terms of Temme's uniform expansion (DLMF 8.12).
    """
    plain = scipy.special.gammainc(a, x)
    far = (a > 1e5) & (x < a - 4 * np.sqrt(a)) & (x > a / 2)
    if not np.any(far):
        return plain
    with np.errstate(all="ignore"):
        d = (x - a) / a
        eta = -np.sqrt(2 * (d - np.log1p(d)))
        series = 1 / d - 1 / eta + (1 / eta**3 - 1 / d**3 - 1 / d**2 - 1 / (12 * d)) / a
        z = eta * np.sqrt(a)
        return np.where(
            far, scipy.special.ndtr(z) - np.exp(-z * z / 2) / np.sqrt(2 * np.pi * a) * series, plain
        )


def upper_gamma(a: Any, x: Any) -> np.ndarray:
    """The regularized Q(a, x) = 1 − P(a, x)."""
    plain = scipy.special.gammaincc(a, x)
    return np.where((a > 1e5) & (x < a), 1 - lower_gamma(a, x), plain) if np.any(a > 1e5) else plain
