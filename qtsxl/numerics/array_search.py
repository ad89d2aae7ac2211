"""Searches for many problems at once. A function gets trial values, and the rows that they belong to."""

from collections.abc import Callable

import numpy as np

ByRow = Callable[[np.ndarray, np.ndarray], np.ndarray]


def first_wholes(holds: ByRow, low: np.ndarray, guess: np.ndarray) -> np.ndarray:
    """For each row the least whole number from `low` on at which a condition holds, as it must from some on.

    The search strides away from `guess` in doubling steps, then bisects.
    """
    failed, held = low - 1, np.full(len(low), np.inf)
    rows, trial, stride = np.arange(len(low)), np.maximum(guess, low), 1
    while len(rows):
        good = holds(trial, rows)
        held[rows[good]], failed[rows[~good]] = trial[good], trial[~good]
        middle = np.floor((failed[rows] + held[rows]) / 2)
        trial = np.where(good, np.maximum(trial - stride, middle), np.minimum(trial + stride, middle))
        unsettled = held[rows] - failed[rows] > 1
        rows, trial, stride = rows[unsettled], trial[unsettled], 2 * stride
    return held


def roots(f: ByRow, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Where a smooth rising function crosses zero in each row's bracket, by the Anderson-Björck secant method.

    The far end's weight is never cut by more than half, or on a plateau the trials would bounce between the ends.
    """
    rows, found = np.arange(len(low)), high.copy()
    old, new, f_old, f_new = low, high, f(low, rows), f(high, rows)
    unsettled = (f_old < 0) & (f_new > 0)
    found[f_old >= 0] = low[f_old >= 0]
    for _ in range(200):
        rows, old, new, f_old, f_new = (array[unsettled] for array in (rows, old, new, f_old, f_new))
        if not len(rows):
            return found
        found[rows] = trial = new - (new - old) * (f_new / (f_new - f_old))
        f_trial = f(trial, rows)
        crossed, shrink = (f_trial > 0) != (f_new > 0), 1 - f_trial / f_new
        unsettled = (abs(trial - new) > 1e-13 * trial) & (f_trial != 0)
        old, f_old = np.where(crossed, new, old), np.where(crossed, f_new, f_old * np.maximum(shrink, 0.5))
        new, f_new = trial, f_trial
    found[rows] = np.nan
    return found
