"""Times in M/M/1 that are mixtures of exponentials, at the rates λ + μ − 2·√(λμ)·cos θ for θ from 0 to π.

As a quadrature over θ they overflow nowhere, keep their digits in the far tail, and cost the same at any load.
"""

import math
from collections.abc import Callable

import numpy as np

from qtsxl.numerics.exponential_mixture import ExponentialMixture

# From the angles, their rates over μ, and 1 − √ρ, to numbers in proportion to their weights.
Density = Callable[[np.ndarray, np.ndarray, float], np.ndarray]


def busy_period(lam: float, mu: float) -> ExponentialMixture:
    return _mixture(lam, mu, lambda angles, rates, gap: np.sin(angles) ** 2 / rates)


def random_order_wait(lam: float, mu: float) -> ExponentialMixture:
    """The wait of those who do wait, when the next to be served is chosen at random (Flatto, 1997)."""

    def density(angles: np.ndarray, rates: np.ndarray, gap: float) -> np.ndarray:
        sines, cotangents = np.sin(angles), 1 / np.tan(angles)
        turn = np.arctan2(gap - 2 * np.sin(angles / 2) ** 2, sines)
        return np.exp(-(2 * turn + angles) * cotangents - np.logaddexp(0, -math.pi * cotangents)) * sines / rates**2

    return _mixture(lam, mu, density)


def _mixture(lam: float, mu: float, density: Density) -> ExponentialMixture:
    root = math.sqrt(lam / mu)
    gap = (mu - lam) / mu / (1 + root)
    # Long times come from small angles, so the panels shrink towards 0.
    edges = np.r_[0, np.exp2(np.arange(math.log2(gap) - 9, -2, 0.5)), np.linspace(0.3, math.pi, 20)]
    points, sizes = np.polynomial.legendre.leggauss(16)
    halves = np.diff(edges)[:, None] / 2
    angles = (edges[:-1, None] + halves * (1 + points)).ravel()
    rates = gap**2 + 4 * root * np.sin(angles / 2) ** 2
    weights = (halves * sizes).ravel() * density(angles, rates, gap)
    return ExponentialMixture(weights / weights.sum(), mu * rates)
