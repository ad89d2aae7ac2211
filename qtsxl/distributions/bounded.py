"""Uniform and triangular: densities made of straight lines."""

from functools import cached_property
from math import inf

import numpy as np

from qtsxl.core.errors import QueueError, show
from qtsxl.distributions.continuous import GAUSS_POINTS, GAUSS_WEIGHTS, Continuous
from qtsxl.distributions.parameters import LARGEST, Parameter, require_spread
from qtsxl.distributions.special import mean_decay

LOW = Parameter("low", "Least value", 1, time=1, low=-LARGEST)
HIGH = Parameter("high", "Greatest value", 4, time=1, low=-LARGEST)
Piece = tuple[float, float, float, float]


class Bounded(Continuous):
    low: float
    high: float

    def _check(self) -> None:
        if self.low >= self.high:
            raise QueueError(
                f"In {self.family}(…), low ({show(self.low)}) must be below high ({show(self.high)});"
                " for a constant, use det(…)."
            )
        require_spread(self.family, self.high - self.low, self.mean)

    @property
    def support(self) -> tuple[float, float]:
        return self.low, self.high

    @property
    def _pieces(self) -> list[Piece]:
        """Each line's start and end, and the density there."""
        raise NotImplementedError

    def _pdf(self, x: np.ndarray) -> np.ndarray:
        density = np.zeros_like(x)
        for start, end, first, last in self._pieces:
            line = (first * (end - x) + last * (x - start)) / (end - start)
            density = np.where((x >= start) & (x <= end), line, density)
        return density

    def _cdf(self, x: np.ndarray) -> np.ndarray:
        total = np.zeros_like(x)
        for start, end, first, last in self._pieces:
            run = np.clip(x, start, end) - start
            total += run * (first + (last - first) * run / (end - start) / 2)
        return total

    def _sf(self, x: np.ndarray) -> np.ndarray:
        return self._excess(x, 0)

    def _excess(self, t: np.ndarray, k: int) -> np.ndarray:
        if k > 1:
            return super()._excess(t, k)
        total = np.zeros_like(t)
        for start, end, first, last in self._pieces:
            left = np.clip(t, start, end)
            run = end - left
            height = last + (first - last) * run / (end - start)
            mass = run * (height + last) / 2
            total += mass * (left - t) + run**2 * (height + 2 * last) / 6 if k else mass
        return total

    def _limited_mean(self, t: np.ndarray) -> np.ndarray:
        """Simpson's rule integrates each quadratic piece of `sf` exactly."""
        total = np.minimum(t, self.low)
        for start, end, _, _ in self._pieces:
            stop = np.clip(t, start, end)
            total += (stop - start) * (self.sf(start) + 4 * self._sf((start + stop) / 2) + self._sf(stop)) / 6
        return total

    def _lst(self, s: np.ndarray) -> np.ndarray:
        total = np.zeros_like(s)
        for start, end, first, last in self._pieces:
            width = end - start
            flat, ramp, _ = _power_transforms(s * width)
            total += np.exp(-s * start) * width * (first * flat + (last - first) * ramp)
        return np.where(np.isfinite(total), total, inf)

    def _sf_lst(self, s: np.ndarray) -> np.ndarray:
        total = self.low * mean_decay(s * self.low)
        for start, end, first, last in self._pieces:
            width = end - start
            flat, ramp, square = _power_transforms(s * width)
            fall = width * (first * ramp + (last - first) * square / 2)
            total += np.exp(-s * start) * width * (self.sf(start) * flat - fall)
        return np.where(np.isfinite(total), total, inf)


def _power_transforms(z: np.ndarray) -> list[np.ndarray]:
    """The integrals of uᵏ·exp(−zu) over (0, 1) for k = 0, 1, 2. Their recursion cancels at small z."""
    powers = [mean_decay(z)]
    small, end = np.abs(z) < 2, np.exp(-z)
    samples = np.exp(np.outer(-z[small], GAUSS_POINTS))
    for k in (1, 2):
        powers.append((k * powers[-1] - end) / z)
        powers[k][small] = samples @ (GAUSS_WEIGHTS * GAUSS_POINTS**k)
    return powers


class Uniform(Bounded):
    family = "uniform"
    title = "Uniform"
    parameters = (LOW, HIGH)

    @cached_property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    @cached_property
    def var(self) -> float:
        return (self.high - self.low) ** 2 / 12

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return rng.uniform(self.low, self.high, size)

    @property
    def _pieces(self) -> list[Piece]:
        height = 1 / (self.high - self.low)
        return [(self.low, self.high, height, height)]

    def _quantile(self, p: np.ndarray, q: np.ndarray) -> np.ndarray:
        return q * self.low + p * self.high

    def _skew(self) -> float:
        return 0.0


class Triangular(Bounded):
    family = "triangular"
    title = "Triangular"
    parameters = (LOW, Parameter("mode", "Most likely value", 2, time=1, low=-LARGEST), HIGH)
    mode: float

    def _check(self) -> None:
        super()._check()
        if not self.low <= self.mode <= self.high:
            raise QueueError(
                f"In triangular(…), mode must lie between low ({show(self.low)}) and high"
                f" ({show(self.high)}), not at {show(self.mode)}."
            )

    @cached_property
    def mean(self) -> float:
        return (self.low + self.mode + self.high) / 3

    @cached_property
    def var(self) -> float:
        rise, fall = self.mode - self.low, self.high - self.mode
        return (rise**2 + rise * fall + fall**2) / 18

    @property
    def kinks(self) -> tuple[float, ...]:
        return tuple(sorted({self.low, self.mode, self.high}))

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return rng.triangular(self.low, self.mode, self.high, size)

    @property
    def _pieces(self) -> list[Piece]:
        peak = 2 / (self.high - self.low)
        sides = [(self.low, self.mode, 0.0, peak), (self.mode, self.high, peak, 0.0)]
        return [side for side in sides if side[0] < side[1]]

    def _quantile(self, p: np.ndarray, q: np.ndarray) -> np.ndarray:
        width, rise, fall = self.high - self.low, self.mode - self.low, self.high - self.mode
        # high − √(q·width·fall), written so that it does not cancel near a mode at `low`.
        falling = self.low + width * (rise + p * fall) / (width + np.sqrt(q * width * fall))
        return np.where(p * width <= rise, self.low + np.sqrt(p * width * rise), falling)

    def _skew(self) -> float:
        rise, fall = (self.mode - self.low) / self.sd, (self.high - self.mode) / self.sd
        return (fall - rise) * (2 * rise + fall) * (rise + 2 * fall) / 270
