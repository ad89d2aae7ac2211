"""Numerical inversion of Laplace transforms, by the Fourier-series method (Abate and Whitt).

The trapezoidal rule along a vertical line turns the inversion integral into the Fourier series of
f(t)·exp(−at), made periodic. Tapering the last terms makes that series converge quickly wherever f is smooth.
`euler` is the textbook algorithm for one t. `Inverse` shares one line among all the t within a factor of two,
adds terms until the sum settles, and takes known jumps and kinks out of the series, to add them back exactly.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from qtsxl.numerics.roots import first_whole
from qtsxl.numerics.spikes import SAME_PLACE, Spikes

DAMPING = 30.0
"""Over one period. The next period leaks in by exp(−30), and rounding errors grow by exp(30/4) at most."""
PERIODS = 4
"""The period, over the largest t that a line serves."""
_FEWEST_TERMS, _MOST_TERMS = 512, 2**18
_TAYLOR_TERMS = 21
_STEEPEST = 660
"""The largest tilt times t, which keeps exp(tilt·cap) within a double."""


@dataclass(frozen=True)
class Line:
    """The points s = abscissa + 2πik/period, for k below `count`.

    A finite `cap` tells the transform that it may change the function from there on.
    """

    abscissa: float
    period: float
    count: int
    cap: float = math.inf

    @cached_property
    def s(self) -> np.ndarray:
        return self.abscissa + 2j * math.pi / self.period * np.arange(self.count)

    def terms(self, values: np.ndarray, t: float) -> np.ndarray:
        """The series for f(t), from the transform's values. Its real parts add up to f(t)."""
        terms = values * (2 / self.period) * np.exp(self.s * t)
        terms[0] /= 2
        return terms

    def exponential_sum(self, places: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        """Σ size·exp(−s·place) at every point, in about the time of 20 FFTs however many places there are."""
        damped = np.sign(sizes) * np.exp(np.log(np.abs(sizes)) - self.abscissa * places)
        kept = np.abs(damped) > 1e-25 * np.abs(damped).max(initial=0)
        if self.count == 1 or not np.isfinite(damped).all():
            return np.full(self.count, damped.sum(), dtype=complex)
        damped, turns = damped[kept], places[kept] / self.period % 1
        phases = -2j * math.pi * np.arange(self.count)
        if len(turns) <= 12:
            return np.exp(np.outer(phases, turns)) @ damped
        # Round each place to a grid, and expand what the rounding left in a Taylor series.
        size = 2 * self.count
        nearest = np.rint(turns * size)
        cells, left = nearest.astype(int) % size, turns * size - nearest
        total, factor = np.zeros(self.count, dtype=complex), np.ones(self.count, dtype=complex)
        for order in range(1, _TAYLOR_TERMS + 1):
            total += factor * np.fft.rfft(np.bincount(cells, damped, size))[: self.count]
            damped = damped * left
            factor *= phases / (size * order)
        return total


def euler(
    transform: Callable[[np.ndarray], np.ndarray], t: float, a: float = 19.0, averaged: int = 11, terms: int = 38
) -> float:
    """Euler's algorithm for a smooth f at t > 0: the binomial average of the partial sums from `terms` on."""
    line = Line(a / (2 * t), 2 * t, terms + averaged + 1)
    sums = np.cumsum(line.terms(transform(line.s), t).real)[terms:]
    return float(scipy.special.binom(averaged, np.arange(averaged + 1)) @ sums / 2.0**averaged)


@dataclass(frozen=True)
class Edges:
    """Where a function is not smooth. It falls by each of `jumps`, and its slope by each of `kinks`.

    For P(X > t) these are the point masses of X, and the steps up in its density.
    """

    jumps: Spikes = field(default_factory=Spikes)
    kinks: Spikes = field(default_factory=Spikes)


class Estimate(NamedTuple):
    value: float
    error: float

    @property
    def is_rough(self) -> bool:
        """Whether fewer than seven digits are sure."""
        return not self.error <= 1e-7 * self.value

    def of_rising_chance(self) -> "Estimate":
        """With the error of what leaks in from the next period, where a tiny probability may have risen to 1."""
        return Estimate(self.value, self.error + math.exp(-DAMPING))


class Window:
    """The inverse for t between top/2 and top, which is continuous from the right.

    `tilt` is a rate at which f is known to fall. It moves the line left, so that a tiny f keeps its digits.
    `grain` is the period of a ripple in f, which a short series would smooth away unnoticed.
    """

    def __init__(
        self,
        transform: Callable[[Line], np.ndarray],
        top: float,
        edges: Edges,
        grain: float = math.inf,
        tilt: float = 0.0,
        cap: float = math.inf,
    ) -> None:
        self._transform, self._period, self._cap = transform, PERIODS * top, cap
        self._abscissa = DAMPING / self._period - tilt
        if abs(self._abscissa) * top < 1:  # Transforms are quotients by s, so stay clear of 0.
            self._abscissa = 1 / top
        # The taper deals with edges that are far from t, and a very sharp kink is as good as a jump.
        low, high = top / 4, min(1.5 * top, cap * (1 - SAME_PLACE))
        self._jumps, kinks = edges.jumps.between(low, high), edges.kinks.between(low, high)
        self._kinks = kinks[np.abs(kinks.sizes) * top < 1e5]
        needed = min(max(3 * self._period / grain, _FEWEST_TERMS), _MOST_TERMS)
        self._fewest = 2 ** math.ceil(math.log2(needed))
        self._spectra: dict[int, tuple[Line, np.ndarray]] = {}

    def at(self, t: float, size: float = 1.0, enough: float = 0.0) -> Estimate:
        """Aim at an error of 1e-11 times the larger of `size` and f(t), and settle for more as the series grows.

        An error of `enough` ends the work in any case.
        """
        jumps, kinks = (part.between(t * (1 + SAME_PLACE), math.inf) for part in (self._jumps, self._kinks))
        exact = jumps.sizes.sum() - kinks.sizes @ (kinks.places - t)
        count = self._fewest
        while True:
            line, values = self._spectrum(count)
            terms = line.terms(values, t)
            long = terms @ _taper(count)
            # The modulus, unlike the real part, does not pass through 0 by chance.
            change = abs(long - terms[: count // 2] @ _taper(count // 2))
            value, rounding = exact + long.real, 1e-15 * np.abs(terms).sum()
            allowed = 1e-11 * max(size, abs(value)) * max(1, count / 1024) ** 2
            if not change > max(allowed, enough, rounding) or count >= _MOST_TERMS:
                return Estimate(float(value), float(change + rounding + self._jumps.missed / 2))
            count *= 2

    def _spectrum(self, count: int) -> tuple[Line, np.ndarray]:
        """The transform, less a step down to 0 at each jump and a ramp down to 0 at each kink."""
        if count not in self._spectra:
            line = Line(self._abscissa, self._period, count, self._cap)
            values, s, jumps, kinks = self._transform(line), line.s, self._jumps, self._kinks
            if len(jumps):
                values = values - (jumps.sizes.sum() - line.exponential_sum(jumps.places, jumps.sizes)) / s
            if len(kinks):
                bends = line.exponential_sum(kinks.places, kinks.sizes) - kinks.sizes.sum()
                values = values + (bends / s + kinks.sizes @ kinks.places) / s
            self._spectra[count] = line, values
        return self._spectra[count]


@lru_cache(maxsize=16)
def _taper(count: int) -> np.ndarray:
    """From 1 down to 0 as a normal tail, which is what Euler's binomial weights tend to."""
    return scipy.special.ndtr(8 - 16 * np.arange(count) / count).astype(complex)


def saddle(log_bound: Callable[[int], float], lowest: int = 1) -> int | None:
    """The tilt, in steps of 1/t, at which a Chernoff bound is least; None if even that bound underflows."""
    log_bound = cache(log_bound)
    steps = first_whole(lambda k: not log_bound(k + 1) < log_bound(k), lowest, _STEEPEST, step=32)
    steps = _STEEPEST if steps is None else steps
    return None if log_bound(steps) < -640 else steps


def at_saddle(
    transform: Callable[[Line], np.ndarray], t: float, edges: Edges | None = None, leftmost: float = 0.0
) -> Estimate:
    """A tiny positive f(t), along a line near the saddle point, where the terms are no larger than their sum.

    The transform must keep its digits where it is tiny, and be finite to the right of `leftmost`.
    """
    t = max(t, 1e-150)
    lowest = max(math.floor(leftmost * t) + 1, -_STEEPEST)
    steps = saddle(lambda k: k + np.log(abs(transform(Line(k / t, PERIODS * t, 1))[0]) / t), lowest)
    if steps is None:
        return Estimate(0.0, 0.0)
    return Window(transform, t, edges or Edges(), tilt=-steps / t).at(t, size=0.0)


def sharper(rough: Estimate, other: Estimate) -> Estimate:
    """The better of two. Not every transform keeps its digits, and its noise must not be taken for a better answer."""
    return other if other.error < rough.error and abs(other.value - rough.value) < rough.error + 1e-12 else rough


class Inverse:
    """A bounded or slowly growing function of t > 0, from its transform at the points of a `Line`.

    `edges(horizon)` lists its jumps and kinks below that time, and `grain(t)` is as for `Window`.
    """

    def __init__(
        self,
        transform: Callable[[Line], np.ndarray],
        edges: Callable[[float], Edges] = lambda horizon: Edges(),
        grain: Callable[[float], float] = lambda t: math.inf,
    ) -> None:
        self._window = lru_cache(maxsize=24)(lambda top: Window(transform, top, edges(1.5 * top), grain(top / 2)))

    def at(self, t: float, size: float = 1.0, enough: float = 0.0) -> Estimate:
        t = max(t, 1e-150)  # so that s² does not overflow
        return self._window(2.0 ** math.ceil(math.log2(t))).at(t, size, enough)
