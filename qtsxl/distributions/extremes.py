"""The least or the greatest of independent random numbers."""

from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import Any

import numpy as np
import scipy

from qtsxl.core.errors import QueueError, show
from qtsxl.distributions.base import Distribution
from qtsxl.distributions.continuous import GAUSS_POINTS, GAUSS_WEIGHTS
from qtsxl.distributions.discrete import ROUNDING
from qtsxl.distributions.skewed import Pareto
from qtsxl.distributions.special import in_blocks
from qtsxl.numerics.roots import first_whole

Copies = tuple[tuple[Distribution, int], ...]
"""Distributions, each with the number of its independent copies."""


@dataclass(frozen=True)
class Extreme:
    parts: Copies
    greatest: bool

    def cdf(self, x: Any) -> Any:
        return self._tails(x)[0]

    def pdf(self, x: float) -> float:
        """The probability of x if every part is discrete, and otherwise the density."""
        (below, above), (below_before, above_before) = self._tails(x), self._tails(np.nextafter(x, -inf))
        jump = below - below_before if below < 0.5 else above_before - above
        if all(law.atoms is not None for law, _ in self.parts):
            return jump
        logs = [self._log_within(law, x) for law, _ in self.parts]
        density = 0.0
        for i, (law, n) in enumerate(self.parts):
            others = np.exp(sum((m - (i == j)) * logs[j] for j, (_, m) in enumerate(self.parts) if m > (i == j)))
            if law.atoms is None:
                density += n * law.pdf(x) * others
            elif law.pdf(x) and jump and all(log > -inf for j, log in enumerate(logs) if j != i):
                raise QueueError(f"There is no density at {show(x)}, where the CDF jumps: use CDF.")
        return density

    def quantile(self, p: float) -> float:
        slack = ROUNDING if any(law.atoms is not None for law, _ in self.parts) else 0.0

        def reached(x: float) -> bool:
            below, above = self._tails(x)
            return below >= p * (1 - slack) if p <= 0.5 else above <= (1 - p) + slack / 100

        if p in (0, 1):
            return (max if self.greatest else min)(law.support[int(p)] for law, _ in self.parts)
        return least_float(reached)

    @property
    def mean(self) -> float:
        return self._centre + self._moment_about(self._centre, 1)

    @property
    def var(self) -> float:
        return self._moment_about(self.mean, 2) if self._tail_index > 2 else inf

    def _log_within(self, law: Distribution, x: Any) -> Any:
        """The log of the chance that one copy is not more extreme than x."""
        within, beyond = (law.cdf(x), law.sf(x)) if self.greatest else (law.sf(x), law.cdf(x))
        return np.where(beyond < 0.5, np.log1p(-beyond), np.log(within))

    def _tails(self, x: Any) -> tuple[Any, Any]:
        log = sum(n * self._log_within(law, x) for law, n in self.parts)
        return (np.exp(log), -np.expm1(log)) if self.greatest else (-np.expm1(log), np.exp(log))

    @cached_property
    def _centre(self) -> float:
        return self.quantile(0.5)

    @property
    def _tail_index(self) -> float:
        """The a for which P(X > x) falls like x⁻ᵃ; moments of that order and above are infinite."""
        indices = [(law.shape if isinstance(law, Pareto) else inf, n) for law, n in self.parts]
        return min(a for a, _ in indices) if self.greatest else sum(a * n for a, n in indices)

    @cached_property
    def _edges(self) -> np.ndarray:
        """Panels on which the CDF is smooth: the quantiles of each part, and of the extreme of its copies."""
        tails = scipy.special.ndtr(-np.arange(0, 37.1, 1.0))
        logs = np.r_[np.log(tails), np.log1p(-tails)]
        points = []
        for law, n in self.parts:
            if law.atoms is None:
                levels = np.r_[tails, np.exp(logs / n), -np.expm1(logs / n)]
                levels = np.unique(levels[(levels > 0) & (levels <= 0.5)])
                points += [law.quantile(levels), law.isf(levels), np.array(law.kinks)]
            else:
                points.append(law.quadrature(negligible=0)[0])
        edges = np.concatenate(points)
        size = abs(self._centre) or 1.0
        # Doubling widths follow a power of x. Only a power tail reaches the cap, and it is added in closed form.
        doubling = size * np.exp2(np.arange(-60.0, 400.0))
        top = min(edges.max(), doubling[-1], 1e150)
        return np.unique(np.r_[edges[edges < top], doubling[doubling < top], top])

    def _moment_about(self, centre: float, k: int) -> float:
        """E[(X − centre)ᵏ], as an integral of the two tails."""
        if self._tail_index <= k:
            return inf
        edges = np.union1d(self._edges, centre)

        def panels(i: np.ndarray) -> np.ndarray:
            start, width = edges[i, None], edges[i + 1, None] - edges[i, None]
            # A node that rounds up to the next edge would see the far side of a jump.
            x = np.minimum(start + width * GAUSS_POINTS, np.nextafter(edges[i + 1, None], -inf))
            below, above = self._tails(x)
            return (np.where(start < centre, -below, above) * k * (x - centre) ** (k - 1) * width) @ GAUSS_WEIGHTS

        rest = k * edges[-1] ** k * self._tails(edges[-1])[1] / (self._tail_index - k)
        return float(in_blocks(panels, np.arange(len(edges) - 1), 64).sum() + rest)


def least_float(holds: Any) -> float:
    """The least number for a condition that stays true once it is. Floats are ordered as their bits are."""

    def number(bits: int) -> float:
        return float(np.sign(bits) * np.int64(abs(bits)).view(float))

    last = int(np.float64(1e308).view(np.int64))
    found = first_whole(lambda bits: holds(number(bits)), -last, last, step=2 * last + 1)
    return inf if found is None else number(found)
