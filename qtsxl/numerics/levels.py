"""The steady state of a large sparse chain whose states lie in levels, and which moves at most one level at a time."""

from itertools import pairwise
from typing import Any

import numpy as np
import scipy

from qtsxl.core.errors import QueueError
from qtsxl.numerics.convolution import log_products
from qtsxl.numerics.gth import Absorbing, stationary

# Costs, in units that a wide level's cube measures.
_PER_LEVEL, _PER_STATE, _PER_SWEPT_RATE = 3e6, 1e5, 70
_QUICK, _AFFORDABLE = 3e9, 6e10
_SETTLED = 2e-14


def stationary_by_levels(rates: Any, levels: np.ndarray, way_out: str) -> np.ndarray:
    """`rates` is irreducible, and `levels` gives each state's. Neither method subtracts.

    Narrow levels are eliminated exactly. Wide ones come from many short queues, which mix fast, so sweeps suit them.
    """
    order = np.argsort(levels, kind="stable")
    rates, widths = rates[order][:, order], np.unique(levels, return_counts=True)[1]
    cost = np.sum(widths**3.0) + _PER_LEVEL * len(widths) + _PER_STATE * len(levels)
    budget = min(cost, _AFFORDABLE)
    sweeping = len(widths) ** 2 / 2 * _PER_SWEPT_RATE * rates.nnz  # probability has to diffuse across the levels
    probs = _sweep(rates, budget) if cost > _QUICK and sweeping < budget else None
    if probs is None:
        if cost > _AFFORDABLE:
            raise QueueError(f"This chain of {len(levels):,} states would take too long to solve: {way_out}.")
        probs = _eliminate(rates, widths)
    return probs[np.argsort(order)]


def _eliminate(rates: Any, widths: np.ndarray) -> np.ndarray:
    """Remove the levels from the top down, and then build their probabilities from the bottom up."""
    spans = [slice(*ends) for ends in pairwise(np.append(0, np.cumsum(widths)))]
    within, steps = rates[spans[-1], spans[-1]].toarray(), []
    for upper, lower in pairwise(reversed(spans)):
        both = rates[lower.start : upper.stop, lower.start : upper.stop].toarray()
        width = lower.stop - lower.start
        down = both[width:, :width]
        steps.append(Absorbing(within, down.sum(axis=1)).solve_left(both[:width, width:]))
        within = both[:width, :width] + steps[-1] @ down
    shapes, growth = [stationary(within)], []
    for step in reversed(steps):
        row = shapes[-1] @ step
        growth.append(row.sum())
        shapes.append(row / row.sum())
    weights = np.exp(log_products(np.log(growth))[0])
    return np.concatenate(shapes) * np.repeat(weights / weights.sum(), widths)


def _sweep(rates: Any, budget: float) -> np.ndarray | None:
    """Gauss-Seidel, up the levels and down again, until even the smallest probability has settled."""
    inflows, exits = rates.T, scipy.sparse.diags_array(rates.sum(axis=1) - rates.diagonal())
    earlier, later = scipy.sparse.tril(inflows, -1, "csr"), scipy.sparse.triu(inflows, 1, "csr")
    upward, downward = (
        scipy.sparse.linalg.splu((exits - part).tocsc(), "NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1).solve
        for part in (earlier, later)
    )
    probs = np.full(rates.shape[0], 1 / rates.shape[0])
    for _ in range(int(budget / (_PER_SWEPT_RATE * rates.nnz))):
        before, probs = probs, downward(earlier @ upward(later @ probs))
        probs /= probs.sum()
        if np.all(abs(probs - before) <= _SETTLED * probs + 1e-300):
            return probs
    return None
