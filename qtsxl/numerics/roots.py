"""Roots, quantiles and searches over whole numbers."""

import math
from collections.abc import Callable

import scipy

from qtsxl.core.errors import QueueError

Function = Callable[[float], float]

_NO_ROOT = "No value meets the target with these inputs: ease the target, or use less extreme inputs."


def find_root(f: Function, low: float, high: float, rtol: float = 1e-15) -> float:
    """The root of a function that changes sign on [low, high], to a relative tolerance at any scale."""

    def checked(x: float) -> float:
        if math.isnan(value := f(x)):
            raise QueueError(_NO_ROOT)
        return value

    ends = {low: checked(low), high: checked(high)}
    if min(ends.values()) > 0 or max(ends.values()) < 0:
        raise QueueError(_NO_ROOT)
    root, outcome = scipy.optimize.brentq(
        lambda x: ends[x] if x in ends else checked(x),
        *(low, high),
        xtol=1e-305,
        rtol=rtol,
        maxiter=2000,
        full_output=True,
        disp=False,
    )
    if not outcome.converged:
        raise QueueError(_NO_ROOT)
    return root


def find_crossing(f: Function, guess: float, rtol: float = 1e-15) -> float:
    """Where a rising function of x > 0 crosses zero. The search widens from `guess` until it has a bracket."""
    near, rising, factor = guess, f(guess) < 0, 2.0
    while 1e-300 < near < 1e300:
        far = near * factor if rising else near / factor
        if (f(far) < 0) != rising:
            return find_root(f, min(near, far), max(near, far), rtol)
        near, factor = far, factor * 1.5
    raise QueueError(_NO_ROOT)


def quantile(survival: Function, p: float, scale: float, rtol: float = 1e-13) -> float:
    """The smallest t >= 0 with P(T <= t) >= p, from P(T > t). `scale` is any typical value of T."""

    def excess(t: float) -> float:
        # Never 0, so that on a flat stretch at exactly p the search goes on to its left end.
        return (1 - p) - survival(t) or 1e-300

    # A level that the mass at 0 just meets must not be missed by rounding.
    return 0.0 if excess(0.0) > -1e-14 * p else find_crossing(excess, scale, rtol)


def quantile_of(cdf: Function, survival: Function, p: float, scale: float) -> float:
    """`quantile` of a time with no flat stretch, from whichever tail is the smaller and so keeps its digits."""
    if p > 0.5:
        return quantile(survival, p, scale)
    return 0.0 if cdf(0.0) >= p else find_crossing(lambda t: cdf(t) - p, scale, 1e-13)


def first_whole(holds: Callable[[int], bool], low: int, high: float, step: int = 1) -> int | None:
    """The least n in [low, high] for a condition that stays true once it is, or None if there is none."""
    failed = low - 1
    while failed < high:
        trial = int(min(failed + step, high))
        if holds(trial):
            while trial - failed > 1:
                middle = (failed + trial) // 2
                failed, trial = (failed, middle) if holds(middle) else (middle, trial)
            return trial
        failed, step = trial, 2 * step
    return None
