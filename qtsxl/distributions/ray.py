"""Transforms that have no closed form, by integration along a ray in the complex plane."""

from functools import cached_property
from math import factorial, inf, log, pi

import numpy as np

from qtsxl.distributions.continuous import Continuous
from qtsxl.distributions.special import in_blocks

_TAYLOR = np.array([1 / factorial(j) for j in range(12, 0, -1)] + [0])
"""The series of exp(z) − 1, from its highest power down."""


class Skewed(Continuous):
    """A density that is analytic in a sector around the positive axis.

    For s in the upper right quadrant, exp(−sz) does not oscillate away but decays along a ray z below that
    axis. On the ray through the middle of the sector the trapezoidal rule in log z converges geometrically,
    so a few hundred nodes serve every s at once, whatever its frequency.
    """

    @cached_property
    def scale(self) -> float:
        """A typical size. A parameter of this name hides the property."""
        raise NotImplementedError

    @property
    def decay_rate(self) -> float:
        return 0.0

    @property
    def _sector(self) -> float:
        """The angle, π/2 at most, within which the density stays small."""
        raise NotImplementedError

    def _log_density(self, u: np.ndarray) -> np.ndarray:
        """The log of the density of log(X/scale), at a real or complex u."""
        raise NotImplementedError

    def _log_range(self, depth: float) -> tuple[float, float]:
        """The values of log(X/scale) that cut off a probability of exp(−depth) on each side."""
        raise NotImplementedError

    def _pdf(self, x: np.ndarray) -> np.ndarray:
        return np.exp(self._log_pdf(x))

    def _log_pdf(self, x: np.ndarray) -> np.ndarray:
        return np.where(
            x > 0, self._log_density(np.log(np.minimum(x / self.scale, 1e308))) - np.log(x), np.log(self._pdf_at_zero)
        )

    @property
    def _pdf_at_zero(self) -> float:
        return 0.0

    def _masses(self, x: np.ndarray, widths: np.ndarray) -> np.ndarray:
        """Far along a heavy tail the density underflows long before a panel's mass does."""
        return widths / x * np.exp(self._log_density(np.log(x / self.scale)))

    def _lst(self, s: np.ndarray) -> np.ndarray:
        return self._integrate(s, complement=False)

    def _sf_lst(self, s: np.ndarray) -> np.ndarray:
        return self._integrate(s, complement=True) / s

    def _integrate(self, s: np.ndarray, complement: bool) -> np.ndarray:
        """E[exp(−sX)], or 1 less it."""
        result = np.empty_like(s)
        # Arguments of like size share a window of nodes.
        sizes = np.where(s.real < 0, inf, np.floor(np.log(np.abs(s)) / 4))
        for size in np.unique(sizes):
            chosen = sizes == size
            part = s[chosen] * self.scale
            if size == inf:
                result[chosen] = self._left_of_zero(s[chosen], complement)
            elif np.iscomplexobj(s):
                upper = self._along_ray(part.real + 1j * np.abs(part.imag), complement)
                result[chosen] = np.where(part.imag > 0, upper, np.where(part.imag < 0, upper.conj(), upper.real))
            else:
                result[chosen] = self._along_ray(part, complement)
        return result

    def _along_ray(self, s: np.ndarray, complement: bool) -> np.ndarray:
        least, most = np.log(np.abs(s).min()), np.log(np.abs(s).max())
        step = pi * self._sector / 44
        if np.iscomplexobj(s):
            angle, low = self._sector / 2, self._log_range(60)[0]
        else:
            # Positive terms keep the relative accuracy of a tiny transform, whose peak moves left as s grows.
            angle, step = 0.0, step / 3
            low = max(self._log_range(60)[0] - max(most, 0), self._log_range(750)[0])
        high = self._log_range(60 + 2 * max(-least, 0))[1]
        u = step * np.arange(np.floor(low / step), high / step + 1)
        path = u - 1j * angle if angle else u
        weights = step * np.exp(self._log_density(path))
        near = u + most < -2  # Here a short Taylor series sums all the nodes together.
        far = u + least > log(50 / np.sin(angle) if angle else 750)  # And here exp(−sz) has vanished.
        middle = ~near & ~far
        nodes, inner = np.exp(path[middle] + most), weights[middle]
        ratio = s * np.exp(-most)
        moments = weights[near] @ np.vander(np.exp(path[near] + most), len(_TAYLOR))
        change = np.polyval(moments * _TAYLOR, -ratio)
        kernel = np.expm1 if complement else np.exp
        total = in_blocks(lambda s: kernel(np.outer(-s, nodes)) @ inner, ratio, len(nodes)) + change
        return weights[far].sum() - total if complement else weights[near].sum() + total

    def _left_of_zero(self, s: np.ndarray, complement: bool) -> np.ndarray:
        """Only a light tail gets here. Where the far end of the rule still counts, the value is vast."""
        nodes, weights = self._rule
        value = super()._lst(s)
        vast = ~(weights[-1] * np.exp(-s.real * nodes[-1]) < 1e-16 * np.abs(value))
        if complement:
            return np.where(vast, -inf, s * super()._sf_lst(s))
        return np.where(vast, inf, value)
