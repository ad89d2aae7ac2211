"""The distribution function and the percentiles of a compound time, from its transform."""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache

from qtsxl.core.errors import QueueError, show
from qtsxl.distributions.compound import RandomTime
from qtsxl.numerics.inversion import PERIODS, Edges, Estimate, Inverse, Line, Window, at_saddle, saddle, sharper
from qtsxl.numerics.roots import find_crossing
from qtsxl.numerics.spikes import SAME_PLACE, Spikes

ACCURACY = 1e-6
_CAP = 1 + 1 / 32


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
        best = self._near(t)
        best = Estimate(1 - best.value, best.error + 1e-16 if best.error else 0.0)
        if best.value < 1e-4 and best.is_rough:
            best = sharper(best, at_saddle(lambda line: self._time.transform(line) / line.s, t))
        return max(trusted(best, t), 0.0)

    def sf(self, t: float) -> float:
        """With a small relative error, however far out."""
        best = self._near(t)
        if best.is_rough and not best.value > self.positive / 100 and (time := self._far(t)):
            far = _far_out(time, t)
            best = far if far.error < best.error else best
        return max(trusted(best, t, ACCURACY * min(10 * best.value, 1)), 0.0)

    def quantile(self, p: float, scale: float) -> float:
        """The smallest t with P(X ≤ t) ≥ p. `scale` is any typical time."""

        def excess(t: float) -> float:
            value, error = self._near(t)
            if abs(1 - p - value) > 1e-10 + 10 * error:  # Far from the answer only the sign matters.
                return 1 - p - value
            # On a flat stretch at exactly p, rounding must not hide its left end.
            return self.cdf(t) - p * (1 - 1e-11) if p < 0.5 else (1 - p) * (1 + 1e-11) - self.sf(t)

        if excess(0.0) >= 0:
            return 0.0
        t = find_crossing(excess, mean if 0 < (mean := self._time.mean) < math.inf else scale, rtol=1e-12)
        return float(next(iter(self._jumps_at(t).places), t))

    def _jumps_at(self, t: float) -> Spikes:
        jumps = self._edges(1.5 * 2.0 ** math.ceil(math.log2(t))).jumps
        return jumps.between(t * (1 - 2 * SAME_PLACE), t * (1 + 2 * SAME_PLACE))

    def _near(self, t: float) -> Estimate:
        low, high = self._support
        reached = t * (1 + SAME_PLACE)
        if t == 0 or not low <= reached < high:
            return Estimate(self.positive if reached < high else 0.0, 0.0)
        if t <= low:
            return Estimate(1 - self._jumps_at(t).sizes.sum(), 0.0)
        return self._inverse.at(t, self.positive, self._enough)


def _far_out(time: RandomTime, t: float) -> Estimate:
    """A tiny P(X > t), along a line near the saddle point.

    Cutting every part of X off just beyond t leaves P(X > t) as it is, and gives a heavy tail a saddle too.
    """
    cap = _CAP * t

    def log_bound(steps: int) -> float:
        growth = -time.complement(Line(-steps / t, PERIODS * t, 1, cap))[0].real
        return math.log(growth / steps) - steps if 0 < growth < math.inf else math.inf

    if (steps := saddle(log_bound)) is None:
        return Estimate(0.0, 0.0)
    tilt = steps / t
    tilted = time.edges(cap, tilt)
    edges = Edges(tilted.jumps.tilted(-tilt, missed_at=t), tilted.kinks.tilted(-tilt))
    window = Window(lambda line: time.complement(line) / line.s, t, edges, time.grain(t), tilt, cap)
    return window.at(t, size=0.0)
