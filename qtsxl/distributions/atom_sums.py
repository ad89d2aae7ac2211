"""Exact sums of discrete random numbers, each given as rising values and their probabilities."""

from fractions import Fraction
from math import lcm

import numpy as np
import scipy

from qtsxl.core.errors import QueueError
from qtsxl.distributions.base import Rule

SAME = 1e-12
"""Sums this close, in proportion to the largest, are one value: 0.1 + 0.2 is 0.3."""
MOST_SUMS = 2_000_000


class TooManySums(QueueError):
    def __init__(self, *args: object) -> None:
        super().__init__(*args or ["The sum has too many different values to list: round the values, or add up fewer."])


def common_step(values: np.ndarray, most: int) -> float | None:
    """The largest step of which all these values ≥ 0 are multiples, if the largest is within `most` steps."""
    top, steps = values.max(), 1
    while top and steps <= most:
        multiples = values / top * steps
        misses = np.abs(multiples - np.round(multiples))
        if misses.max() <= SAME * steps:
            return top / steps
        finer = lcm(steps, Fraction(values[misses.argmax()] / top).limit_denominator(most).denominator)
        if finer == steps:
            break
        steps = finer
    return None


def add(first: Rule, second: Rule) -> Rule:
    """The sum of two: pair by pair while the pairs are few, and otherwise on a common lattice."""
    (x, p), (y, q) = first, second
    if len(x) * len(y) <= MOST_SUMS:
        sums, probs = np.add.outer(x, y).ravel(), np.outer(p, q).ravel()
        order = np.argsort(sums, kind="stable")
        sums = sums[order]
        starts = np.flatnonzero(np.r_[True, np.diff(sums) > SAME * np.abs(sums).max()])
        sums, probs = sums[starts], np.add.reduceat(probs[order], starts)
    elif step := common_step(np.r_[x - x[0], y - y[0]], MOST_SUMS // 2):
        a, b = (np.bincount(np.rint((v - v[0]) / step).astype(int), w) for v, w in (first, second))
        if len(a) * len(b) <= 1e9:
            probs = np.convolve(a, b)
        else:
            size = scipy.fft.next_fast_len(len(a) + len(b), real=True)
            probs = np.fft.irfft(np.fft.rfft(a, size) * np.fft.rfft(b, size), size)[: len(a) + len(b) - 1]
            probs[probs < 1e-14 * probs.max()] = 0.0  # Below this the transform's rounding is all there is.
        sums = x[0] + y[0] + step * np.arange(len(probs))
    else:
        raise TooManySums
    return sums[probs > 1e-150], probs[probs > 1e-150]


def add_copies(one: Rule, n: int) -> Rule:
    """The sum of n ≥ 0 copies, by doubling."""
    total = np.zeros(1), np.ones(1)
    for bit in f"{n:b}":
        total = add(total, total)
        if bit == "1":
            total = add(total, one)
        total = total[0], total[1] / total[1].sum()
    return total
