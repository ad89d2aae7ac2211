"""The distribution function and the percentiles of a compound time, from its transform."""

import math
from collections.abc import Callable
from functools import cache, cached_property, lru_cache

from qtsxl.core.errors import QueueError, show
from qtsxl.distributions.compound import RandomTime
from qtsxl.numerics.inversion import Estimate, Inverse, Line, Window
from qtsxl.numerics.roots import first_whole, quantile
from qtsxl.numerics.spikes import SAME_PLACE

ACCURACY = 1e-6
_CAP = 1 + 1 / 32
_STEEPEST = 660
"""The largest tilt times t, which keeps exp(tilt·cap) within a double."""


def trusted(estimate: Estimate, t: float, allowed: float = ACCURACY) -> float:
    """The value, or a refusal if its error may be too large."""
    if not estimate.error <= allowed:
        raise QueueError(
            f"At a time of {show(t)} this cannot be computed to six digits, the distribution being too ragged "
            "or too far out there: use another time or smoother distributions, or simulate with SIM."
        )
    return estimate.value


class Tail:
    """P(X > t). Keep the object: all the t within a factor of two share one solve.

    `far(t)` is a time with the same P(X > t), for one whose own transform cannot be capped.
    `enough` is an absolute error at which to stop, for a transform that is dear.
    """

    def __init__(
        self, time: RandomTime, far: Callable[[float], RandomTime | None] | None = None, enough: float = 0.0
    ) -> None:
        self._time, self._far, self._enough = time, far or (lambda t: time), enough
        self._edges = lru_cache(maxsize=4)(time.edges)
        self._inverse = Inverse(lambda line: time.complement(line) / line.s, self._edges, time.grain)

    @cached_property
    def positive(self) -> float:
        """P(X > 0)."""
        return float(self._time.complement(None))

    @cached_property
    def _support(self) -> tuple[float, float]:
        return self._time.support

    def cdf(self, t: float) -> float:
        return 1 - trusted(self._near(t), t)

    def sf(self, t: float, floor: float = 0.0) -> float:
        """With a small relative error, however far out, unless it is below `floor`."""
        best = self._near(t)
        if not best.error <= ACCURACY / 10 * max(best.value, floor) and (time := self._far(t)):
            far = _far_out(time, t)
            best = far if far.error < best.error else best
        return max(trusted(best, t, ACCURACY * min(10 * max(best.value, floor), 1)), 0.0)

    def quantile(self, p: float, scale: float) -> float:
        """The smallest t with P(X ≤ t) ≥ p. `scale` is any typical time."""
        if not p:
            return 0.0
        guess = mean if 0 < (mean := self._time.mean) < math.inf else scale
        # On a flat stretch at exactly p, rounding must not hide its left end.
        t = quantile(lambda t: self.sf(t, floor=1 - p) * (1 - 1e-11), p, guess, rtol=1e-12)
        if t and len(jumps := self._edges(1.5 * 2.0 ** math.ceil(math.log2(t))).jumps):
            return float(next(iter(jumps.between(t, t * (1 + 2 * SAME_PLACE)).places), t))
        return t

    def _near(self, t: float) -> Estimate:
        low, high = self._support
        reached = t * (1 + SAME_PLACE)
        if t == 0 or not low <= reached < high:
            return Estimate(self.positive if reached < high else 0.0, 0.0)
        return self._inverse.at(t, self.positive, self._enough)


def _far_out(time: RandomTime, t: float) -> Estimate:
    """P(X > t) along a line near the saddle point, where the terms are no larger than their sum.

    Cutting every part of X off just beyond t leaves P(X > t) as it is, and gives a heavy tail a saddle too.
    """
    cap = _CAP * t

    @cache
    def log_bound(steps: int) -> float:
        """Chernoff's bound on P(X > t), for a tilt of steps/t."""
        growth = -time.complement(Line(-steps / t, 4 * t, 1, cap))[0].real
        return math.log(growth / steps) - steps if 0 < growth < math.inf else math.inf

    steps = first_whole(lambda k: not log_bound(k + 1) < log_bound(k), 1, _STEEPEST, step=32) or _STEEPEST
    if log_bound(steps) < -640:
        return Estimate(0.0, 0.0)
    window = Window(lambda line: time.complement(line) / line.s, t, time.edges(cap), time.grain(t), steps / t, cap)
    return window.at(t, size=0.0)
