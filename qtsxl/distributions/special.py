"""Small array helpers for integrating against a distribution."""

from collections.abc import Callable

import numpy as np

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
