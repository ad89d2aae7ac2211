"""The highest point of a random walk on the whole numbers, whose step is a gain less an independent loss.

With services as gains and arrival gaps as losses, that is the wait in G/G/1. Spitzer's identity gives it from the
positive powers of z in log(1 − φ(z)), where φ generates a step. FFTs on a circle of radius above 1 find them: there
|φ| < 1, huge losses weigh nothing, and small chances of a high peak keep their digits.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from qtsxl.numerics.roots import find_crossing

MOST_POINTS = 2**21
_MOST_PRODUCTS = 3e8


class TooFine(Exception):
    """The walk needs more than `MOST_POINTS`."""


@dataclass(frozen=True, eq=False)
class Walk:
    """`gains` has the chances of 0, 1, …, and `losses(n)` those of the losses below n, less any zeros at the end."""

    gains: np.ndarray
    losses: Callable[[int], np.ndarray]

    def cumulant(self, count: int) -> Callable[[float], float]:
        """log E[exp(rate·step)], where a loss of `count` or more ends the walk."""
        if count > MOST_POINTS:
            raise TooFine
        sides = [(np.flatnonzero(p), np.log(p[p > 0])) for p in (self.gains, self.losses(count))]
        (up, log_up), (down, log_down) = sides
        return lambda rate: _log_sum(log_up + rate * up) + _log_sum(log_down - rate * down)

    def spectrum(self, tilt: float, size: int, count: int) -> np.ndarray:
        """φ at `size` points of the circle of radius exp(tilt)."""
        logs = [np.log(p) + rate * np.arange(len(p)) for p, rate in ((self.gains, tilt), (self.losses(count), -tilt))]
        up, down = (scipy.fft.rfft(np.exp(side - side.max()), size) for side in logs)
        return up * down.conj() * np.exp(logs[0].max() + logs[1].max())


class Peak:
    """The highest point ever, for a walk that drifts down. Its chances are listed until they are below exp(−depth).

    Making one only sizes the work, so that a caller can choose its lattice.
    """

    def __init__(self, walk: Walk, depth: float) -> None:
        self._walk, longest = walk, len(walk.gains)
        self._count = 2 * longest
        while True:  # A loss that is too long to matter is left out, but how long that is depends on the rest.
            cumulant = walk.cumulant(self._count)
            if cumulant(2000.0) < 0:  # it never rises
                self.decay = 2000.0
                break
            self.decay = find_crossing(lambda rate, f=cumulant: f(rate) / rate, 1 / longest, 1e-13)  # type: ignore[misc]
            if self._count >= longest + (depth + 10) / self.decay:
                break
            self._count *= 2
        self.reach = longest + math.ceil(depth / self.decay) + 4
        self.size = 2 * (self.reach + 1) + math.ceil((depth + 8) / self.decay)
        if self.size > MOST_POINTS:
            raise TooFine
        self.size = scipy.fft.next_fast_len(self.size, real=True)

    @cached_property
    def _solved(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return self._on_circle(min(self.decay / 2, 300))

    def _on_circle(self, tilt: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        size, half = self.size, self.size // 2
        step = self._walk.spectrum(tilt, size, min(self._count, size - self.reach))
        untilt = np.exp(-tilt * np.arange(half))
        # The peak is a compound Poisson sum, with this intensity for each size of term.
        intensity = scipy.fft.irfft(-scipy.special.log1p(-step), size)[:half]
        intensity[0] = 0
        exponent = scipy.fft.rfft(intensity, size) - intensity @ untilt
        z_less_one = scipy.special.expm1(tilt - 2j * math.pi / size * np.arange(len(step)))
        sf = scipy.fft.irfft(scipy.special.expm1(exponent) / z_less_one, size)[:half] * untilt
        steps = (scipy.fft.irfft(step, size)[:half] * untilt)[: self.reach + 1]
        steps[len(self._walk.gains) :] = 0
        return intensity * untilt, np.maximum(sf[: self.reach], 0), np.cumsum(steps[:0:-1])[::-1]

    @property
    def sf(self) -> np.ndarray:
        """P(peak > k). Past the end it falls by exp(−decay) a step."""
        return self._solved[1]

    def far_sf(self) -> np.ndarray:
        """`sf`, with entries below about 1e-9 taken from a wider circle, on which they are not lost in rounding."""
        far = self._on_circle(min(max(self.decay - 28 / self.size, self.decay / 2), 300))[1]
        return np.where(self.decay * np.arange(self.reach) > 20, far, self.sf)

    @property
    def step_sf(self) -> np.ndarray:
        """P(one step > k)."""
        return self._solved[2]

    @cached_property
    def mean(self) -> float:
        return self._solved[0] @ np.arange(self.size // 2)

    @cached_property
    def variance(self) -> float:
        return self._solved[0] @ np.arange(self.size // 2) ** 2.0

    @cached_property
    def then_gain(self) -> np.ndarray:
        """P(peak + one more gain > k), to an absolute error near 1e-15."""
        gains = self._walk.gains
        sf = np.append(self.sf, self.sf[-1] * np.exp(-self.decay * np.arange(1, len(gains))))
        size = scipy.fft.next_fast_len(len(sf) + len(gains), real=True)
        total = scipy.fft.irfft(scipy.fft.rfft(sf, size) * scipy.fft.rfft(gains, size), size)[: len(sf)]
        total[: len(gains) - 1] += np.cumsum(gains[:0:-1])[::-1]
        total[: np.flatnonzero(gains)[0]] = 1  # exactly, below the least gain
        return np.maximum(total, 0)


class EarlyPeaks:
    """The mean of the highest point within 1, 2, … `count` steps, at any drift: Σ E[max(position after j, 0)]/j."""

    def __init__(self, walk: Walk, count: int) -> None:
        self._walk, self._count, longest = walk, count, len(walk.gains)
        self._reach = 2 * longest
        while True:  # Chernoff's bound on how high the walk can be
            cumulant = walk.cumulant(self._reach + longest)
            rates = np.exp2(np.arange(-16.0, 10)) / longest
            bound = min((max(log := cumulant(rate), count * log) + 25) / rate for rate in rates)
            if bound <= self._reach:
                break
            self._reach *= 2
        self._reach = max(math.ceil(bound), longest)
        if 7 * self._reach > MOST_POINTS:
            raise TooFine
        self.size = scipy.fft.next_fast_len(7 * self._reach, real=True)

    @cached_property
    def means(self) -> np.ndarray:
        tilt, heights = 4 / self._reach, np.arange(self._reach)
        step = self._walk.spectrum(tilt, self.size, self.size - self._reach)
        terms = scipy.fft.rfft(heights * np.exp(-tilt * heights), self.size).conj() / self.size
        terms[1 : (self.size + 1) // 2] *= 2
        # Most frequencies die within a few steps.
        lives = np.minimum(45 / -np.log(np.minimum(np.abs(step), 1 - 1e-15)), self._count) + 1
        if lives.sum() > _MOST_PRODUCTS:
            raise TooFine
        order = np.argsort(-lives)
        step, terms, parts = step[order], terms[order], np.zeros(self._count + 1)
        for j, alive in enumerate(np.searchsorted(-lives[order], -np.arange(1, self._count + 1), "right"), 1):
            terms = terms[:alive] * step[:alive]
            parts[j] = terms.sum().real / j
        return np.cumsum(parts)


def _log_sum(logs: np.ndarray) -> float:
    top = logs.max(initial=-1e300)
    return top + math.log(np.exp(logs - top).sum() or 1)
