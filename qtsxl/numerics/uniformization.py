"""Where a Markov chain is after a time, or a number of steps.

A chain in continuous time is a discrete one that steps at the events of a Poisson process (Jensen, 1953).
Every term is positive, so small probabilities keep their digits. Where the steps are too many, as in a stiff
chain, the matrix for a short time is squared instead. The diagonal of `rates` is ignored, so an absorbing
state needs a row and column of its own.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import scipy

from qtsxl.core.errors import QueueError
from qtsxl.numerics import poisson

# Work is counted in rough nanoseconds, to choose between methods and to refuse at once.
MAX_WORK = 8e9
_BATCH = 32  # steps whose vectors are weighted together


class Transient(NamedTuple):
    probs: np.ndarray  # the distribution at the end
    time_in: np.ndarray  # the mean time, or number of steps, spent in each state until then


def transient(
    rates: Any, start: np.ndarray, t: float, negligible: float = 1e-300, way_out: str = "use a shorter time"
) -> Transient:
    """From the distribution `start`. `rates` is dense or sparse; chances below `negligible` may be left out."""
    step, rate = uniformized(rates)
    events, mass = rate * t, start.sum()
    if not events or not mass:
        return Transient(start, start * t)
    start = start / mass
    stepping, squaring = costs(len(start), step.size, events, negligible)
    require_work(min(stepping, squaring), way_out)
    if stepping <= squaring:
        probs, visits = _by_steps(step, start, events, negligible)
    else:
        matrix, visits = _by_squares(step, start, events)
        probs = start @ matrix
    return Transient(probs / probs.sum() * mass, visits / visits.sum() * (t * mass))


def transition(rates: Any, t: float, way_out: str = "use a shorter time") -> np.ndarray:
    """The matrix e^(Qt), dense."""
    step, rate = uniformized(rates)
    size = step.shape[0]
    if not rate * t:
        return np.eye(size)
    require_work(costs(size, step.size, rate * t)[1], way_out)
    return _by_squares(step, np.zeros(size), rate * t)[0]


def after_steps(step: np.ndarray, start: np.ndarray, n: int) -> Transient:
    """For a discrete chain: start·Pⁿ, and the sum of the distributions at steps 0…n − 1."""
    size = len(step)
    probs, visits, block = start, np.zeros_like(start), start
    while n:
        # `step` and `block` are the matrix, and the sum from the start, for a stride that doubles.
        if n % 2 or n * _product_work(size, 1) <= _product_work(size, size):
            probs, visits, n = probs @ step, block + visits @ step, n - 1
        else:
            require_work(n.bit_length() * _product_work(size, size), "use fewer steps")
            step, block, n = _squared(step), block + block @ step, n // 2
    return Transient(probs, visits)


def power(step: np.ndarray, n: int) -> np.ndarray:
    """Pⁿ, for a discrete chain."""
    size = len(step)
    require_work((n.bit_length() + n.bit_count()) * _product_work(size, size), "use fewer steps")
    result = step if n else np.eye(size)
    for bit in f"{n:b}"[1:]:
        result = _squared(result) @ step if bit == "1" else _squared(result)
    return result


def uniformized(rates: Any) -> tuple[Any, float]:
    """The matrix I + Q/Λ, dense or sparse as given, and Λ, the largest rate out of a state."""
    diagonal = np.diag if isinstance(rates, np.ndarray) else scipy.sparse.diags_array
    moves = rates - diagonal(rates.diagonal())
    outflow = np.asarray(moves.sum(axis=1)).ravel()
    rate = float(outflow.max())
    return moves / (rate or 1) + diagonal((rate - outflow) / rate if rate else outflow + 1.0), rate


def costs(size: float, entries: float, events: float, negligible: float = 1e-300) -> tuple[float, float]:
    """The work of stepping a vector, and of squaring the matrix, over this mean number of events."""
    stepping = _most_events(events, negligible) * (6000 + entries + size)
    return stepping, (_series_terms(size) + math.log2(2 + events)) * _product_work(size, size)


def require_work(work: float, way_out: str) -> None:
    if not work <= MAX_WORK:
        raise QueueError(f"Following this many states for this long would take too much time: {way_out}.")


def _product_work(size: float, rows: float) -> float:
    return 10_000 + size * size * (0.25 + 0.045 * rows)


def _most_events(mean: float, negligible: float) -> float:
    """A Poisson count passes this with negligible chance, by Bernstein's bound."""
    depth = -math.log(negligible)
    return mean + math.sqrt(2 * depth * mean) + depth / 3


def _series_terms(size: float) -> int:
    """A small chain can afford the long paths that lead to its least likely states."""
    return 20 + (int(size) if size <= 150 else 0)


def _by_steps(step: Any, start: np.ndarray, events: float, negligible: float) -> tuple[np.ndarray, np.ndarray]:
    chances = poisson.pmf(np.arange(_most_events(events, negligible) + 2), events)
    weights = np.array([chances[:-1], np.cumsum(chances[:0:-1])[::-1] / events])
    forward = step.T if isinstance(step, np.ndarray) else step.T.tocsr()
    sums, batch, probs = np.zeros((2, len(start))), np.empty((_BATCH, len(start))), start
    for begin in range(0, weights.shape[1], _BATCH):
        part = weights[:, begin : begin + _BATCH]
        for row in range(part.shape[1]):
            batch[row], probs = probs, forward @ probs
        sums += part @ batch[: part.shape[1]]
        probs[probs < 1e-305] = 0  # arithmetic on subnormal numbers is very slow
    return sums[0], sums[1]


def _by_squares(step: Any, start: np.ndarray, events: float) -> tuple[np.ndarray, np.ndarray]:
    """The matrix for the whole time, and weights in proportion to the time in each state from `start`."""
    size = len(start)
    doublings = max(0, math.ceil(math.log2(events)) + 1)
    chances = poisson.pmf(np.arange(_series_terms(size) + 1.0), math.ldexp(events, -doublings))
    walked, matrix, visits = np.eye(size), np.zeros((size, size)), np.zeros(size)
    for chance, later in zip(chances[:-1], np.cumsum(chances[:0:-1])[::-1], strict=True):
        matrix += chance * walked
        visits += later * (start @ walked)
        walked = step @ walked
    for left in range(doublings, 0, -1):
        before, matrix = matrix, _squared(matrix)
        if (abs(matrix - before) <= 1e-15 * matrix).all():
            share = math.ldexp(1, -left)
            return matrix, share * visits + (1 - share) * (visits @ matrix)
        visits = (visits + visits @ before) / 2
    return matrix, visits


def _squared(matrix: np.ndarray) -> np.ndarray:
    """Rows are rescaled, or their rounding errors would double with each squaring."""
    if len(matrix) > 150:
        matrix = np.where(matrix < 1e-150, 0, matrix)  # keeps slow subnormal numbers out of the product
    square = matrix @ matrix
    return square / square.sum(axis=1, keepdims=True)
