"""Distributions on evenly spaced points, and the points at which to cut an integral over a distribution."""

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np
import scipy

from qtsxl.distributions.base import Distribution

ON_LATTICE = 1e-9
"""A time this close to a lattice point, in steps, is on it."""
_FINEST = 2_000_000


def common_step(values: np.ndarray) -> float | None:
    """The longest step of which all the values, none negative, are whole multiples; None if it is tiny."""
    longest = values.max(initial=0)
    if not longest:
        return None
    shares, parts = values / longest, 1
    while (off := np.abs(shares * parts - np.rint(shares * parts)) > 4e-14 * parts).any():
        finer = math.lcm(parts, Fraction(shares[off.argmax()]).limit_denominator(_FINEST).denominator)
        if not parts < finer <= _FINEST:
            return None
        parts = finer
    return float(longest / parts)


def rounded(time: Distribution, step: float, count: int) -> np.ndarray:
    """The chances of 0, step, … below count·step, less any negligible ones at the end.

    Each value is shared between its two neighbours so as to keep the mean, which leaves errors in step².
    """
    if time.atoms is not None:
        values, probs = time.atoms
        places, probs = values[values < count * step] / step, probs[values < count * step]
        whole, part = np.divmod(np.where(np.abs(places - np.rint(places)) < ON_LATTICE, np.rint(places), places), 1)
        cells = whole.astype(int)
        chances = np.bincount(np.r_[cells, cells + 1], np.r_[probs * (1 - part), probs * part], minlength=1)
        return chances[: min(count, np.flatnonzero(chances).max(initial=0) + 1)].astype(float)
    count = int(min(count, landmarks(time).max() / step + 2))
    points = step * np.arange(-1, count + 1)
    # Second differences of an integrated tail: of the lower one below the mean, so that tiny chances keep their digits.
    split = int(min(time.mean / step + 1, count))
    low, high = points[: split + 2], points[split:]
    below = np.diff(low * time.cdf(low) - time.moment_below(1, np.maximum(low, 0)), 2)
    return np.maximum(np.append(below, np.diff(time.excess(high), 2)) / step, 0)


@lru_cache(maxsize=16)
def landmarks(time: Distribution) -> np.ndarray:
    """Points between which the CDF is smooth, and close to a polynomial."""
    if time.atoms is not None:
        return time.atoms[0]
    tails = scipy.special.ndtr(-np.arange(37.0))
    return np.minimum(np.r_[time.kinks, time.quantile(tails), time.isf(tails)], 1e250)
