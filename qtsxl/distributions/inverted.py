"""A sum with no closed form, from the product of its parts' transforms."""

from math import ceil, log2, sqrt

import numpy as np
import scipy

from qtsxl.core.errors import QueueError
from qtsxl.distributions.base import Distribution
from qtsxl.distributions.extremes import Copies
from qtsxl.distributions.normal import Normal
from qtsxl.numerics.inversion import Edges, Estimate, Line, Window

_TOO_FINE = "The distribution has too much fine detail to compute this reliably: use a smoother family, or DIST_MATCH."
_DAMPINGS = np.r_[0, np.geomspace(1, 500, 24)]


def resolvable(t: float, grain: float) -> float:
    """The grain of a function's detail at t, unless a series could not be long enough to see it."""
    if not t < 5000 * grain:
        raise QueueError(_TOO_FINE)
    return grain


def trusted(estimate: Estimate, size: float) -> float:
    """The value of a function that is never negative, if its error is small beside it or beside `size`."""
    if not estimate.error <= 2e-7 * max(size, estimate.value):
        raise QueueError(_TOO_FINE)
    return max(estimate.value, 0.0)


class InvertedSum:
    """Any parts, at least one of which has a density."""

    def __init__(self, parts: Copies) -> None:
        moved = [(*_from_zero(law), n) for law, n in parts]
        self._parts = [(law, n) for law, _, n in moved]
        self._start = sum(n * start for _, start, n in moved)
        self._grain = max(sqrt(n) * (law.isf(0.16) - law.quantile(0.16)) for law, n in self._parts if not law.atoms)
        # Well beyond the bulk of the sum, only a smooth tail is left.
        self._bulk = 10 * self._grain + sum(n * law.isf(1e-15 if law.atoms else 0.05) for law, n in self._parts)
        self._windows: dict[tuple[float, float, int], Window] = {}

    def cdf(self, x: float) -> float:
        return self._invert(x - self._start, power=1)

    def pdf(self, x: float) -> float:
        return self._invert(x - self._start, power=0)

    def _invert(self, t: float, power: int) -> float:
        if t <= 1e-150:
            return 0.0
        top = 2.0 ** ceil(log2(t))
        # Damping at the saddle point of Chernoff's bound keeps the relative accuracy of the lower tail.
        rates = _DAMPINGS / top
        bounds = rates * t + sum(n * np.log(np.maximum(law.lst(rates), 1e-300)) for law, n in self._parts)
        if bounds.min() < -200:
            return 0.0
        key = top, rates[bounds.argmin()], power
        if key not in self._windows:
            if len(self._windows) > 16:
                self._windows.clear()
            grain = resolvable(t, self._grain * max(t / self._bulk, 1))
            self._windows[key] = Window(lambda line: self._lst(line) / line.s**power, top, Edges(), grain, -key[1])
        size = np.exp(bounds.min()) / (1 if power else min(t, self._grain))
        return trusted(self._windows[key].at(t, size), size)

    def _lst(self, line: Line) -> np.ndarray:
        product = np.ones(line.count, dtype=complex)
        for law, n in self._parts:
            value = line.exponential_sum(*law.atoms) if law.atoms else law.lst(line.s)
            powered = value**n
            if n > 1000:  # A high power needs the digits of 1 − lst.
                near = np.abs(powered) > 1e-20 * np.abs(powered[0])
                powered[near] = np.exp(n * scipy.special.log1p(-line.s[near] * law.sf_lst(line.s[near])))
            product *= powered
        return product


def _from_zero(law: Distribution) -> tuple[Distribution, float]:
    """The law moved so that it starts at 0, and where it did start."""
    if isinstance(law, Normal):
        return Normal(12 * law.sd, law.sd).as_time(), law.mean - 12 * law.sd
    start = law.support[0]
    if start and any(parameter.time for parameter in law.parameters):
        moved = (value - start * p.time for p, value in zip(law.parameters, law.arguments, strict=True))
        return type(law)(*moved), start
    return law, 0.0
