"""What the families with a density share: integration against it, and a search for quantiles."""

from collections.abc import Iterable
from functools import cached_property
from math import inf, sqrt

import numpy as np
import scipy

from qtsxl.distributions.base import Distribution, Rule

_points, _weights = np.polynomial.legendre.leggauss(16)
GAUSS_POINTS, GAUSS_WEIGHTS = (_points + 1) / 2, _weights / 2
"""The Gauss-Legendre rule on (0, 1)."""


class Continuous(Distribution):
    def quadrature(
        self, rate: float = 0.0, count: int = 0, breaks: Iterable[float] = (), negligible: float = 1e-18
    ) -> Rule:
        with np.errstate(all="ignore"):
            edges = self._edges(rate, count, np.fromiter(breaks, float), negligible)
            widths = np.diff(edges)[:, None]
            inner = (edges[:-1, None] + widths * GAUSS_POINTS).ravel()
            first, last = edges[0], edges[-1]
            nodes = np.r_[first, inner, self._beyond(last)]
            weights = np.r_[self.cdf(first), self._masses(inner, (widths * GAUSS_WEIGHTS).ravel()), self.sf(last)]
        kept = weights > 0
        return nodes[kept], weights[kept] / weights[kept].sum()

    def _masses(self, x: np.ndarray, widths: np.ndarray) -> np.ndarray:
        return widths * self._pdf(x)

    def _beyond(self, x: float) -> float:
        """The one node that stands for all the values above x."""
        return float(np.nextafter(x, inf))

    def _edges(self, rate: float, count: int, breaks: np.ndarray, negligible: float) -> np.ndarray:
        """Panels on each of which the density and the integrand are both close to polynomials."""
        low, high = self.support
        tails, lower, upper = self._landmarks
        used = np.count_nonzero(tails > negligible) + 1
        first = low if high < inf else lower[:used][-1]
        last = high if high < inf else min(upper[:used][-1], 1e250)
        parts = [lower[:used], upper[:used], np.array(self.kinks), breaks]
        if low >= 0:
            # Panels that double in width follow a power of x, at a pole in 0 and along a heavy tail.
            size = min(self.mean, upper[:2][-1] or inf, 1 / (rate or 1e-300), breaks[breaks > 0].min(initial=inf))
            start = max(first, 1e-18 * size, 1e-300)
            first = start if high == inf else first
            parts.append(np.exp2(np.arange(np.log2(start), np.log2(last))))
        if rate:
            # A Poisson term is a bell of standard deviation 1/2 in the square root of rate·x.
            parts.append(np.arange(0, sqrt(count) + 28, 1.0) ** 2 / rate)
        edges = np.concatenate(parts)
        return np.unique(np.r_[first, edges[(edges > first) & (edges < last)], last])

    @cached_property
    def _landmarks(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Tail probabilities, from 1/2 to underflow, with their lower and upper quantiles."""
        if self.support[1] < inf:  # The bounded families are polynomials between their kinks.
            return np.array([0.0]), np.array([self.mean]), np.array([self.mean])
        tails = scipy.special.ndtr(-np.arange(0, 37.1, 1.0))
        return tails, self.quantile(tails), self.isf(tails)

    @cached_property
    def _brackets(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        steps = self.sd * np.exp2(np.arange(-1.0, 6.0))
        x = np.r_[self.mean * np.exp2(np.arange(-40.0, 41.0, 2.0)), self.mean - steps, self.mean + steps]
        x = np.unique(np.r_[1e-307, x[x > 0], 1e307])
        return x, self.cdf(x), self.sf(x)

    def _quantile(self, p: np.ndarray, q: np.ndarray) -> np.ndarray:
        """Newton's method on the log of the smaller tail against log x, kept inside a bracket. X > 0."""
        grid, below, above = self._brackets
        left = p <= q
        cell = np.where(left, np.searchsorted(below, p), np.searchsorted(-above, -q)).clip(1, len(grid) - 1)
        low, high = grid[cell - 1], grid[cell]
        x = np.sqrt(low) * np.sqrt(high)
        target, sign = np.minimum(p, q), np.where(left, 1.0, -1.0)
        open_ = np.arange(len(p))
        for _ in range(200):
            if not len(open_):
                break
            at, on_left = x[open_], left[open_]
            tail = np.empty_like(at)
            tail[on_left], tail[~on_left] = self._cdf(at[on_left]), self._sf(at[~on_left])
            miss = sign[open_] * np.log(tail / target[open_])
            a = low[open_] = np.where(miss < 0, at, low[open_])
            b = high[open_] = np.where(miss < 0, high[open_], at)
            newton = at * np.exp(-miss * tail / (at * self._pdf(at)))
            x[open_] = np.where((newton >= a) & (newton <= b), newton, np.sqrt(a) * np.sqrt(b))
            open_ = open_[np.abs(x[open_] - at) > 1e-14 * at]
        return x
