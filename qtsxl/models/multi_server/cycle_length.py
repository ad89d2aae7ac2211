"""The distribution of a delay cycle: the delay, and then the time to clear all who have gathered."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import scipy

from qtsxl.core import QueueError, require_size
from qtsxl.distributions import Distribution, arrivals_during
from qtsxl.distributions.base import Rule
from qtsxl.models.multi_server.falls import Falls
from qtsxl.numerics import poisson
from qtsxl.numerics.inversion import PERIODS, Edges, Estimate, Inverse, Line, Window, at_saddle, sharper

_POINTS = 12  # that stand for the delay within one panel
_MOST_PANELS = 5000
_MOST_NUMBERS = 2**25
_MOST_LEVELS = 30_000
_FEW_LEVELS = 200  # each costs a pass over the delay in the transform of the whole cycle
_FEWER = "use fewer servers or a constant delay, or MEAN and VAR"
_WAY_OUT = "ask about a shorter time, or use MEAN and VAR"


@dataclass(frozen=True, eq=False)
class CycleLength:
    """`falls` has the levels from 1 to c."""

    delay: Distribution
    falls: Falls
    n0: int

    def transform(self, s: float) -> float:
        lam = self.falls.lam
        log_first, unfinished, extra = self._clearing(np.array([s]))
        # E[exp(−s·delay); n arrivals] is a multiple of the chance of n arrivals at the rate lam + s.
        counts = arrivals_during(self.delay, lam + s, len(extra)).pmf * (lam / (lam + s)) ** np.arange(len(extra))
        return (np.exp(log_first) * self.delay.lst(s + lam * unfinished) + counts @ extra)[0]

    def cdf(self, t: float) -> float:
        if 0 < t < self._smooth_until:
            whole = self._whole.at(t, enough=1e-10).of_rising_chance()
            if not whole.is_rough:
                return whole.value
        return self._by_delay(t)

    @cached_property
    def _smooth_until(self) -> float:
        """Up to this time the delay has no jump, kink or steep rise to slow the inversion of the whole cycle."""
        delay = self.delay
        if delay.atoms is not None or delay.support != (0, math.inf) or len(self.falls.leaving) > _FEW_LEVELS:
            return 0.0
        return 300 * (delay.isf(0.16) - delay.quantile(0.16))

    @cached_property
    def _whole(self) -> Inverse:
        """One inversion, which all the times within a factor of two share."""
        lam, delay = self.falls.lam, self.delay

        def transform(line: Line) -> np.ndarray:
            log_first, unfinished, extra = self._clearing(line.s)
            total = np.exp(log_first) * delay.lst(line.s + lam * unfinished)
            reach = 2 * line.period / PERIODS  # Longer delays change the function only well past the times served.
            delays, weights = delay.quadrature(lam, len(extra), np.linspace(0, reach, line.count // 4))
            delays, weights = delays[delays < reach], weights[delays < reach]
            for n, row in enumerate(extra):
                total += row * line.exponential_sum(delays, weights * poisson.pmf(n, lam * delays))
            return total / line.s

        return Inverse(transform)

    def _by_delay(self, t: float) -> float:
        """For each length of delay the rest is smooth, so inverting its transform meets no jump or kink."""
        delays, weights = self._delays_within(t)
        # A delay that ends just at t ends the cycle only if there is nobody to serve.
        over = delays >= t
        at_once = 0.0 if self.n0 else weights[over] @ np.exp(-self.falls.lam * delays[over])
        return at_once + self._cleared_by(t, delays[~over], weights[~over])

    def _cleared_by(self, t: float, delays: np.ndarray, weights: np.ndarray) -> float:
        left = np.maximum(t - delays, 1e-13 / self.falls.leaving[-1])
        octaves = np.ceil(np.log2(left))
        require_size(len(set(octaves)) * len(self.falls.leaving), _MOST_LEVELS, "servers times ranges of delay", _FEWER)
        transforms = {}
        for octave in np.unique(octaves):
            top, chosen = 2.0**octave, octaves == octave
            transforms[top] = partial(self._shifted, delays[chosen], weights[chosen], left[chosen] - top)
        windows = {top: Window(transform, top, Edges()) for top, transform in transforms.items()}
        parts = [window.at(top, enough=1e-9).of_rising_chance() for top, window in windows.items()]
        if not all(part.error < 1e-7 for part in parts):
            raise QueueError(f"The cycle's length varies too little for its CDF to be computed: {_WAY_OUT}.")
        total = Estimate(sum(part.value for part in parts), sum(part.error for part in parts))
        if total.value > 1e-4 or not total.is_rough:
            return total.value
        sharp = (at_saddle(transform, top) for top, transform in transforms.items())
        return sum(sharper(*both).value for both in zip(parts, sharp, strict=True))

    def _shifted(self, delays: np.ndarray, weights: np.ndarray, shifts: np.ndarray, line: Line) -> np.ndarray:
        """The transform of Σ weight·P(rest ≤ time + shift | delay)."""
        s, size = line.s, max(len(delays), len(self.falls.leaving))
        require_size(len(s) * size, _MOST_NUMBERS, "terms", _WAY_OUT)
        log_first, unfinished, extra = self._clearing(s)
        total = np.zeros_like(s)
        stride = max(50_000 // len(s), 1)
        for part in (slice(start, start + stride) for start in range(0, len(delays), stride)):
            means, moved = self.falls.lam * delays[part, None], np.outer(shifts[part], s)
            low, high = max(math.sqrt(means.min()) - 5, 0) ** 2, (math.sqrt(means.max()) + 5) ** 2
            likely = np.arange(int(min(low, len(extra))), int(min(high, len(extra))))
            few = poisson.pmf(likely, means + np.zeros(len(likely))) @ extra[likely] if len(likely) else 0
            total += weights[part] @ (np.exp(log_first - means * unfinished + moved) + few * np.exp(moved))
        return total / s

    def _clearing(self, s: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The transform of the time to clear n0 + n is first·γⁿ + extra[n], where γ is that of T(c), and `extra`
        ends where n0 + n reaches c − 1. Returns log(first), 1 − γ and extra.
        """
        odds = np.array(list(self.falls.odds(s))[::-1])
        logs = -scipy.special.log1p(odds)
        cleared = np.vstack([np.zeros_like(s), np.cumsum(logs[:-1], axis=0)])
        log_first = cleared[-1] + (self.n0 + 1 - len(odds)) * logs[-1]
        few = cleared[self.n0 : -1]
        extra = np.exp(few) - np.exp(log_first + np.outer(np.arange(len(few)), logs[-1]))
        return log_first, odds[-1] / (1 + odds[-1]), extra

    def _delays_within(self, t: float) -> Rule:
        """A short quadrature over the delays up to t, on panels no wider than the spread of the rest."""
        low, high = self.delay.quantile(1e-12 * self.delay.cdf(t)), min(t, self.delay.isf(1e-12))
        if not self.delay.cdf(t):
            return np.zeros(0), np.zeros(0)
        if self.delay.atoms is not None and len(self.delay.atoms[0]) <= 10 * _POINTS:
            values, probs = self.delay.atoms
            return values[values <= t], probs[values <= t]
        lam, rate = self.falls.lam, self.falls.leaving[-1]
        edges = np.unique(np.r_[low, high, _squares(low, high, lam), t - _squares(t - high, t - low, rate + lam)])
        edges = edges[(edges >= low) & (edges <= high)]
        delays, weights = self.delay.quadrature(breaks=edges)
        inside = (delays >= low) & (delays <= high)
        return (
            _condensed(delays[inside], weights[inside], edges)
            if high > low
            else (edges, weights[inside].sum(keepdims=True))
        )


def _squares(low: float, high: float, rate: float) -> np.ndarray:
    """Times about three standard deviations of a Poisson count apart."""
    first, last = math.sqrt(rate * low), math.sqrt(rate * high)
    require_size((last - first) / 1.5, _MOST_PANELS, "steps over the length of the delay", _WAY_OUT)
    return (first + np.arange(0, last - first, 1.5)) ** 2 / rate


def _condensed(nodes: np.ndarray, weights: np.ndarray, edges: np.ndarray) -> Rule:
    """A rule with a few nodes in each panel, which gives the same sum for any polynomial of low degree on it."""
    legendre = np.polynomial.legendre
    points, sizes = legendre.leggauss(_POINTS)
    panel = np.searchsorted(edges, nodes).clip(1, len(edges) - 1) - 1
    middles, halves = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2
    terms = legendre.legvander((nodes - middles[panel]) / halves[panel], _POINTS - 1) * weights[:, None]
    used, firsts = np.unique(panel, return_index=True)
    moments = np.add.reduceat(terms, firsts) * (np.arange(_POINTS) + 0.5)
    condensed = moments @ legendre.legvander(points, _POINTS - 1).T * sizes
    return (middles[used, None] + halves[used, None] * points).ravel(), condensed.ravel()
