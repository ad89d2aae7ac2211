"""Convolution of positive sequences that are held as logarithms, so that nothing overflows or cancels."""

from collections.abc import Callable
from itertools import accumulate

import numpy as np

Convolver = Callable[[np.ndarray, np.ndarray], np.ndarray]

_CELLS_AT_ONCE = 2**16
# Factors between exp(_LIFT − _RANGE) and exp(_LIFT) multiply without overflow or slow subnormal numbers.
_LIFT, _RANGE = 345.0, 695.0
# Plain arithmetic is trusted while the total that is conditioned on has at least this log probability.
_LIKELY = -30.0


@np.errstate(divide="ignore")
def log_sum(logs: np.ndarray, axis: int = -1) -> np.ndarray:
    """log Σ exp(logs). SciPy's logsumexp costs ten times as much on the short arrays of a recursion."""
    top = np.maximum(logs.max(axis=axis, keepdims=True), -1e300)
    return np.log(np.exp(logs - top).sum(axis=axis)) + top.squeeze(axis)


def log_products(steps: np.ndarray) -> tuple[np.ndarray, float]:
    """The running sums 0, s₀, s₀ + s₁, … less the largest, and the largest.

    They are summed outward from the peak, so that rounding is least where the weight is greatest.
    """
    peak = int(np.append(0.0, np.cumsum(steps)).argmax())
    before = -np.cumsum(steps[:peak][::-1])[::-1]
    return np.concatenate([before, [0.0], np.cumsum(steps[peak:])]), float(steps[:peak].sum())


def log_convolve(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """log Σⱼ exp(a[n − j] + b[j]) for each n of two equally long arrays, whatever their range."""
    size = len(a)
    windows = np.lib.stride_tricks.sliding_window_view(np.append(a[::-1], np.full(size - 1, -np.inf)), size)[::-1]
    rows = max(1, _CELLS_AT_ONCE // size)
    return np.concatenate([log_sum(windows[n : n + rows, : n + rows] + b[: n + rows]) for n in range(0, size, rows)])


def share_out(steps: np.ndarray) -> tuple[np.ndarray, float]:
    """Share a total of m among counts whose joint weight is a product: Buzen's (1973) problem.

    `steps[i, n]`, finite, is log(wᵢ(n + 1)/wᵢ(n)) for n < m, and wᵢ(0) = 1. Returns P(count i = n) for n ≤ m,
    and the log of the sum of all joint weights.

    Multiplying each wᵢ(n) by tⁿ changes no probability. With t chosen so that independent counts would average
    m in all, whatever underflows is negligible, and plain arithmetic is as exact as logarithms and far faster.
    """
    total = steps.shape[1]
    tilt = _centring_tilt(steps)
    weights, peaks = map(np.array, zip(*map(log_products, steps + tilt), strict=True))
    masses = log_sum(weights)
    weights -= masses[:, None]
    for convolve in (_convolve_probabilities, log_convolve):
        joint = weights + _all_but_each(weights, convolve)[:, ::-1]
        log_chance = log_sum(joint)
        if log_chance.min() > _LIKELY:  # it can fail where a count has two distant peaks
            break
    return np.exp(joint - log_chance[:, None]), float(log_chance[0] + (peaks + masses).sum() - tilt * total)


def _centring_tilt(steps: np.ndarray) -> float:
    """By bisection: a rough answer will do, and loading SciPy's root finders would cost more than the whole solve."""
    count, total = steps.shape
    logs, n = np.cumsum(np.pad(steps, ((0, 0), (1, 0))), axis=1), np.arange(total + 1.0)
    low, high = -steps.max() - np.log(count) - 3, 3 - steps.min()
    while low < (tilt := (low + high) / 2) < high:
        tilted = logs + tilt * n
        weights = np.exp(np.maximum(tilted - tilted.max(axis=1, keepdims=True), -100))
        surplus = (weights @ n / weights.sum(axis=1)).sum() - total
        if abs(surplus) < 0.25:
            break
        low, high = (low, tilt) if surplus > 0 else (tilt, high)
    return tilt


def _all_but_each(weights: np.ndarray, convolve: Convolver) -> np.ndarray:
    """Row i is the convolution of all rows but i. Dividing one out of the whole would subtract."""
    if len(weights) == 1:
        return np.where(np.arange(weights.shape[1]) == 0, 0.0, -np.inf)[None]
    before = list(accumulate(weights[:-1], convolve))
    after = list(accumulate(weights[:0:-1], convolve))[::-1]
    return np.array([after[0], *map(convolve, before[:-1], after[1:]), before[-1]])


@np.errstate(divide="ignore")
def _convolve_probabilities(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """`log_convolve` for log probabilities, leaving out those too small for a double."""
    result, first, factors = np.full(len(a), -np.inf), 0, []
    for logs in (a, b):
        kept = np.flatnonzero(logs > -_RANGE)
        if not kept.size:
            return result
        first += kept[0]
        factors.append(np.exp(logs[kept[0] : kept[-1] + 1] + _LIFT))
    product = np.convolve(*factors)[: max(len(a) - first, 0)]
    result[first : first + len(product)] = np.log(product) - 2 * _LIFT
    return result
