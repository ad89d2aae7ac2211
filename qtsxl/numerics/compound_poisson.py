"""The total of a Poisson number of whole batches, by Panjer's (1981) recursion."""

import math

import numpy as np

from qtsxl.core.errors import require_size
from qtsxl.numerics.counts import Counts

MAX_TOTAL = 2_000_000
_MAX_TERMS = 2e10
_EASY_TERMS = 2e7
_HUGE = 1e200


def compound_poisson(mean: float, sizes: np.ndarray, probs: np.ndarray, way_out: str) -> Counts:
    """`mean` batches are expected, of the rising `sizes` ≥ 1 with chances `probs`.

    Tails are followed to 1e-300 where that is cheap, and otherwise to 1e-30.
    """
    rates = mean * probs
    last = _reach(rates, sizes, 1e-300)
    if last * (sizes[-1] + 1000) > _EASY_TERMS:
        kept = np.cumsum(probs[::-1])[::-1] > 1e-40
        rates, sizes = rates[kept], sizes[kept]
        last = _reach(rates, sizes, 1e-30)
    require_size(last, MAX_TOTAL, "possible totals", way_out)
    require_size(last * sizes[-1], _MAX_TERMS, "terms", way_out)
    width = int(sizes[-1])
    flows = np.bincount(width - sizes.astype(int), rates * sizes, width)
    # e^(−mean) may underflow, so the recursion starts from 1 and is scaled down as it grows.
    weights, live = np.zeros(width + int(last) + 1), 0
    weights[width] = 1
    for n in range(1, int(last) + 1):
        weights[n + width] = weight = flows.dot(weights[n : n + width]) / n
        if weight > _HUGE:
            weights[live : n + width + 1] /= _HUGE
            live += int(np.argmax(weights[live : n + width + 1] > 0))
    return Counts.of_weights(weights[width:])


def _reach(rates: np.ndarray, sizes: np.ndarray, negligible: float) -> float:
    """A total that is passed with negligible chance, by Chernoff's bound."""
    tilts = 700 / sizes[-1] * 0.7 ** np.arange(60)
    bound = min((rates @ np.expm1(tilt * sizes) - math.log(negligible)) / tilt for tilt in tilts)
    return np.ceil(bound)
