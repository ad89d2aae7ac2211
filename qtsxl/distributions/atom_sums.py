"""Exact sums of discrete random numbers, each given as rising values and their probabilities."""

import numpy as np

from qtsxl.core.errors import QueueError
from qtsxl.distributions.base import Rule
from qtsxl.numerics.lattice import common_step, lattice_sum

SAME = 1e-12
"""Sums this close, in proportion to the largest, are one value: 0.1 + 0.2 is 0.3."""
MOST_SUMS = 2_000_000


class TooManySums(QueueError):
    def __init__(self, *args: object) -> None:
        super().__init__(*args or ["The sum has too many different values to list: round the values, or add up fewer."])


def add(first: Rule, second: Rule) -> Rule:
    """The sum of two: pair by pair while the pairs are few, and otherwise on a common lattice."""
    (x, p), (y, q) = first, second
    if len(x) * len(y) <= MOST_SUMS:
        sums, probs = np.add.outer(x, y).ravel(), np.outer(p, q).ravel()
        order = np.argsort(sums, kind="stable")
        sums = sums[order]
        starts = np.flatnonzero(np.r_[True, np.diff(sums) > SAME * np.abs(sums).max()])
        sums, probs = sums[starts], np.add.reduceat(probs[order], starts)
    elif step := common_step(np.r_[x - x[0], y - y[0]], MOST_SUMS // 2, SAME):
        sums, probs = lattice_sum(first, second, step, most_products=1e9)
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
