"""Linear algebra of Markov chains by the elimination of Grassmann, Taksar and Heyman (1985).

States are removed one by one, and the chain is watched only on those that remain. Each pivot is the sum of
the rates out of its state, never 1 minus something, so nothing is subtracted and even the smallest result
keeps its digits. Rates and probabilities serve alike, and every function ignores the diagonal.
"""

import math

import numpy as np
import scipy

_PANEL = 64  # states removed between two updates of the rest, which are then matrix products


def stationary(rates: np.ndarray) -> np.ndarray:
    """The stationary distribution of an irreducible chain."""
    size = len(rates)
    reduced, pivots = _eliminate(rates, np.zeros(size), size - 1)
    # Weights may span more than a double's range, so each carries its own power of 2.
    digits, powers = np.ones(size), np.zeros(size, dtype=np.int32)
    for k in range(size - 2, -1, -1):
        inflows = digits[k + 1 :] * reduced[k + 1 :, k]
        if not inflows.any():  # underflow, which is harmless unless the way out has underflowed too
            digits[k] = 0 if pivots[k] else math.nan
            continue
        top = (np.frexp(inflows)[1] + powers[k + 1 :])[inflows != 0].max()
        pivot, shift = math.frexp(pivots[k] or math.ulp(0))
        digits[k], power = math.frexp(np.ldexp(inflows, powers[k + 1 :] - top).sum() / pivot)
        powers[k] = top + power - shift
    weights = np.ldexp(digits, powers - powers.max())
    return weights / weights.sum()


class Absorbing:
    """States that the chain leaves for good, each at its rate in `exits`. All must be able to reach an exit.

    With N[i, j] the mean time spent in j from i, which is (−T)⁻¹ or (I − P)⁻¹, `solve(b)` is N·b.
    """

    def __init__(self, rates: np.ndarray, exits: np.ndarray) -> None:
        reduced, pivots = _eliminate(rates, exits, len(rates))
        self._factors = -reduced[:, :-1]
        np.fill_diagonal(self._factors, pivots)

    def solve(self, b: np.ndarray) -> np.ndarray:
        """N·b: with ones, the mean time to leave; with the rates into a target, the chance of ending there."""
        return self._triangular(self._triangular(b, lower=True), lower=False)

    def solve_left(self, b: np.ndarray) -> np.ndarray:
        """b·N: from the distribution b, the mean time spent in each state."""
        return self._triangular(self._triangular(b.T, lower=False, trans=1), lower=True, trans=1).T

    def _triangular(self, b: np.ndarray, lower: bool, trans: int = 0) -> np.ndarray:
        return scipy.linalg.solve_triangular(
            self._factors, b, trans=trans, lower=lower, unit_diagonal=not lower, check_finite=False
        )


def passage_times(rates: np.ndarray, work: np.ndarray) -> np.ndarray:
    """Mean times from each state of an irreducible chain to each other, 0 on the diagonal.

    A step from i, or a unit of time in it, counts as `work[i]`. Removing half of the states at a time
    serves all the targets in the other half, so the whole block costs a few solves.
    """
    size = len(rates)
    times = np.zeros((size, size))
    halves = slice(size // 2), slice(size // 2, size)
    for kept, gone in (halves, halves[::-1]) if size > 1 else ():
        detour = Absorbing(rates[gone, gone], rates[gone, kept].sum(axis=1))
        entry, delay = detour.solve(rates[gone, kept]), detour.solve(work[gone])
        away = rates[kept, gone]
        times[kept, kept] = passage_times(rates[kept, kept] + away @ entry, work[kept] + away @ delay)
        times[gone, kept] = delay[:, None] + entry @ times[kept, kept]
    return times


def _eliminate(rates: np.ndarray, exits: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Remove the first `count` states. As each goes, its column keeps the rates into it, its row the chances
    of where it leads, and its pivot the total rate out.
    """
    a = np.column_stack([rates, exits]).astype(float, copy=False)
    pivots = np.zeros(count)
    for start in range(0, count, _PANEL):
        stop = min(start + _PANEL, count)
        for k in range(start, stop):
            done, rest = slice(start, k), slice(k + 1, None)
            a[k, rest] += a[k, done] @ a[done, rest]
            a[rest, k] += a[rest, done] @ a[done, k]
            pivots[k] = a[k, rest].sum()
            a[k, rest] /= pivots[k] or 1
        a[stop:, stop:] += a[stop:, start:stop] @ a[start:stop, stop:]
    return a, pivots
