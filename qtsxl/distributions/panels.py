"""Integrals over time of functions built from distributions, such as P(X > x), which may jump or bend."""

from functools import lru_cache

import numpy as np
import scipy

from qtsxl.distributions.base import UNDERFLOW, Distribution, Rule


@lru_cache(maxsize=16)
def landmarks(time: Distribution) -> np.ndarray:
    """Rising times between which P(X > x) is close to a polynomial. After the last it is 0."""
    if time.atoms is not None:
        return time.atoms[0]
    nodes = time.quadrature(negligible=UNDERFLOW)[0]
    return np.unique(np.r_[nodes[::8], nodes[-1], time.kinks])


@lru_cache(maxsize=16)
def quantile_marks(time: Distribution) -> np.ndarray:
    """Far fewer times than `landmarks`, in no order: enough to cut a quadrature that has panels of its own."""
    if time.atoms is not None:
        return time.atoms[0]
    tails = scipy.special.ndtr(-np.arange(37.0))
    return np.minimum(np.r_[time.kinks, time.quantile(tails), time.isf(tails)], 1e250)


def panel_rule(grid: np.ndarray, times: tuple[Distribution, ...], order: int) -> Rule:
    """Gauss nodes and weights, a row for each cell of `grid` once it is cut at the landmarks of `times`."""
    marks = np.concatenate([landmarks(time) for time in times])
    ends = np.unique(np.append(grid, marks[(marks > grid[0]) & (marks < grid[-1])]))
    points, weights = _gauss(order)
    widths = np.diff(ends)[:, None] / 2
    return ends[:-1, None] + widths * (points + 1), widths * weights


_gauss = lru_cache(maxsize=4)(np.polynomial.legendre.leggauss)
