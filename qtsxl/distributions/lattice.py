"""A distribution rounded to evenly spaced points."""

import numpy as np

from qtsxl.distributions.base import Distribution
from qtsxl.distributions.panels import quantile_marks
from qtsxl.numerics.lattice import shared_out

ON_LATTICE = 1e-9
"""A time this close to a lattice point, in steps, is on it."""


def rounded(time: Distribution, step: float, count: int) -> np.ndarray:
    """The chances of 0, step, … below count·step, less any negligible ones at the end.

    Each value is shared between its two neighbours so as to keep the mean, which leaves errors in step².
    """
    if time.atoms is not None:
        values, probs = time.atoms
        places, probs = values[values < count * step] / step, probs[values < count * step]
        chances = shared_out(np.where(np.abs(places - np.rint(places)) < ON_LATTICE, np.rint(places), places), probs)
        return chances[: min(count, np.flatnonzero(chances).max(initial=0) + 1)].astype(float)
    count = int(min(count, quantile_marks(time).max() / step + 2))
    points = step * np.arange(-1, count + 1)
    # Second differences of an integrated tail: of the lower one below the mean, so that tiny chances keep their digits.
    split = int(min(time.mean / step + 1, count))
    low, high = points[: split + 2], points[split:]
    below = np.diff(low * time.cdf(low) - time.moment_below(1, np.maximum(low, 0)), 2)
    return np.maximum(np.append(below, np.diff(time.excess(high), 2)) / step, 0)
