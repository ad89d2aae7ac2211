"""The steady state of a birth-death process, from the ratios p(n + 1)/p(n) = λ(n)/μ(n + 1).

No factorial or power is formed. The products run outwards from the most likely state and stop where they
underflow, so the cost follows the spread of the distribution and not the number of states.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from qtsxl.core.errors import QueueError, require_size
from qtsxl.numerics.counts import Counts
from qtsxl.numerics.roots import first_whole

# From a number of customers, or an array of them, to a rate or a ratio.
ByState = Callable[[Any], Any]

MAX_STATES = 5_000_000
_HIGHEST_MODE = 10**11  # beyond it, rounding in the mean would show in the variance
_NEGLIGIBLE = 1e-307
_HALF_WIDTHS = np.ceil(2 ** np.arange(5, 50, 0.25))
_WAY_OUT = "use a lighter load, less room or a smaller system"


def steady_state(ratio: ByState, last: float = math.inf, *, gap: float | None = None, irregular: int = 0) -> Counts:
    """The distribution on 0…last. From state `irregular` on, `ratio` must not rise, or else stay below 1.

    With `gap`, the states go on for ever after `last`, at the constant ratio(last) = 1 − gap.
    """
    first, weights = _around_mode(ratio, int(min(irregular, last)), last)
    if irregular:
        size = first + len(weights)
        require_size(size, MAX_STATES, "states", _WAY_OUT)
        first, weights = 0, running_products(ratio(np.arange(size - 1.0)))
    if gap is None or first + len(weights) <= last:
        return Counts.of_weights(weights, first)
    return Counts.of_weights(weights, first, float(ratio(float(last))), gap)


def running_products(ratios: np.ndarray) -> np.ndarray:
    """1, r0, r0·r1, …, scaled so that the largest is near 1. They may dip below any double and rise again."""
    reached = ratios[: np.argmin(np.append(ratios, 0) > 0)]
    powers = np.append(0, np.rint(np.cumsum(np.log2(reached)))).astype(np.int64)
    digits = np.append(1, np.cumprod(np.ldexp(reached, -np.diff(powers).astype(np.int32))))
    products = np.ldexp(digits, np.maximum(powers - powers.max(), -2000).astype(np.int32))
    return np.pad(products, (0, len(ratios) - len(reached)))


@np.errstate(divide="ignore", under="ignore")
def _around_mode(ratio: ByState, low: int, high: float) -> tuple[int, np.ndarray]:
    """The first state that matters, and the weights from there on."""
    mode = first_whole(lambda n: n >= high or ratio(float(n)) <= 1, low, max(low, _HIGHEST_MODE))
    if mode is None:
        raise QueueError(f"The number present would pass {_HIGHEST_MODE:,}, which is too many: {_WAY_OUT}.")
    sides = ((lambda i: 1 / ratio(mode - 1 - i), mode - low), (lambda i: ratio(mode + i), high - mode))
    widths = [_width(factor, room) for factor, room in sides]
    require_size(sum(widths), MAX_STATES, "states", _WAY_OUT)
    down, up = (np.cumprod(factor(np.arange(width))) for (factor, _), width in zip(sides, widths, strict=True))
    down, up = down[down > _NEGLIGIBLE], up[up > _NEGLIGIBLE]
    return mode - len(down), np.concatenate([down[::-1], [1.0], up])


def _width(factor: ByState, room: float) -> float:
    """Enough steps for a product to become negligible: half of its factors are at most the middle one."""
    halves = _HALF_WIDTHS[room > 2 * _HALF_WIDTHS]
    enough = halves[halves * np.log(factor(halves)) < math.log(_NEGLIGIBLE)]
    return 2 * enough[0] if len(enough) else float(room)
