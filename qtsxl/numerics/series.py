"""Power series as arrays of coefficients, the constant first.

Nothing here subtracts or uses an FFT, so with terms of one sign each coefficient keeps its relative accuracy.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from qtsxl.core.errors import require_size

UNDERFLOW = 1e-300
_BLOCK = 256


def padded(a: np.ndarray, count: int) -> np.ndarray:
    return np.append(a[:count], np.zeros(max(count - len(a), 0)))


def trimmed(a: np.ndarray) -> np.ndarray:
    """Without the terms at its end that have underflowed, but never empty."""
    return a[: np.flatnonzero(~(np.abs(a) < UNDERFLOW)).max(initial=0) + 1]


def product(a: np.ndarray, b: np.ndarray, count: int) -> np.ndarray:
    return padded(np.convolve(trimmed(a[:count]), trimmed(b[:count])), count)


def power(a: np.ndarray, exponent: int, count: int) -> np.ndarray:
    result = padded(np.ones(1), count)
    for bit in f"{exponent:b}":
        result = product(result, result, count)
        if bit == "1":
            result = product(result, a, count)
    return result


def composition(outer: np.ndarray, inner: np.ndarray, count: int) -> np.ndarray:
    """outer(inner(z)), for an inner series with no constant, in 2√n products (Paterson and Stockmeyer)."""
    outer = trimmed(outer[:count])
    stride = math.isqrt(len(outer)) + 1
    powers = [padded(np.ones(1), count)]
    for _ in range(stride):
        powers.append(product(powers[-1], inner, count))
    result, table = np.zeros(count), np.array(powers[:-1])
    for start in reversed(range(0, len(outer), stride)):
        result = product(result, powers[-1], count) + padded(outer[start:], stride) @ table
    return result


def renewal(source: np.ndarray, kernel: np.ndarray, pivot: float, count: int) -> np.ndarray:
    """Solve pivot·x[n] = source[n] + Σ kernel[k]·x[n − k], over k from 1 to n.

    This is the quotient source/(1 − kernel), with 1 − kernel[0] given as `pivot` so that it need not be
    found by subtraction. With kernel[k] = P(more than k arrivals in a service) it is the M/G/1 recursion.
    """
    source, kernel = trimmed(source[:count] / pivot), trimmed(np.append(0.0, kernel[1:count] / pivot))
    x, reach = padded(source, count), len(kernel) - 1
    if not reach:
        return x
    # A block's own terms feed each other as the response to a single unit does.
    response, kernel = np.ones(1), padded(kernel, reach + _BLOCK + 1)
    while (size := len(response)) < min(count, _BLOCK):
        carried = np.convolve(kernel[1 : 2 * size], response, "valid")
        response = np.append(response, np.convolve(carried, response)[:size])
    for start in range(0, count, size):
        block, past = x[start : start + size], x[max(start - reach, 0) : start]
        if start:
            if start >= len(source) and np.abs(past).max() < UNDERFLOW:
                break
            block += np.convolve(kernel[1 : len(past) + len(block)], past, "valid")
        block[:] = np.convolve(block, response)[: len(block)]
    return x


def evaluate(coefficients: np.ndarray, z: np.ndarray) -> np.ndarray:
    """The series at each z. A long one goes by blocks of powers, as matrix products."""
    stride = 16
    if len(coefficients) <= 2 * stride:
        return np.polyval(coefficients[::-1], z)
    powers = np.vander(z, stride + 1, increasing=True)
    low, step = np.ascontiguousarray(powers[:, :-1]), powers[:, -1]
    total = np.zeros_like(z)
    for block in padded(coefficients, -(-len(coefficients) // stride) * stride).reshape(-1, stride)[::-1]:
        total = total * step + low @ block.astype(z.dtype)
    return total


class Sequence:
    """An endless sequence of probabilities, solved only as far as it is asked for.

    `solve(count)` gives the first terms. Once the terms from `settled` on have become geometric, or have
    underflowed, the rest follow from that. A heavy tail never does: give it `settled` = inf.
    Where the first terms may underflow, `fewest` must reach past the peak.
    """

    def __init__(self, solve: Callable[[int], np.ndarray], settled: float, most: int = 2**16, fewest: int = 0) -> None:
        self._solve, self._settled, self._most, self._fewest = solve, settled, most, max(fewest, 128)
        self._state: tuple[np.ndarray, float | None] = np.empty(0), None

    def at(self, n: Any) -> Any:
        """The terms at a whole number n ≥ 0, or at an array of them."""
        terms, slope = self._through(np.max(n))
        last = np.minimum(n, len(terms) - 1)
        return terms[np.asarray(last, dtype=int)] * np.exp(slope * (n - last))

    def total(self, first: int, last: int) -> float:
        """The sum of the terms from `first` to `last`, both included."""
        terms, slope = self._through(last)
        start = max(first, len(terms))
        if last < start:
            return terms[first : last + 1].sum()
        steps = last + 1 - start
        run = math.expm1(slope * steps) / math.expm1(slope) if slope else steps
        return terms[first:].sum() + self.at(start) * run

    def _through(self, n: float) -> tuple[np.ndarray, float]:
        """The terms so far, and the log of the ratio that continues them."""
        terms, slope = self._state
        while n >= len(terms) and slope is None:
            if len(terms) >= self._most:
                require_size(n + 1, self._most, "state probabilities", "ask about a smaller number")
            # Go straight to n, unless the sequence may turn geometric well before it.
            wanted = max(self._fewest, 2 * len(terms), min(n + 1, 2 * self._settled) if n < self._most else 0)
            terms = self._solve(min(2 ** math.ceil(math.log2(wanted)), self._most))
            slope = self._slope(terms)
            self._state = terms, slope
        return terms, slope or 0.0

    def _slope(self, terms: np.ndarray) -> float | None:
        if terms[-1] < UNDERFLOW:
            return -1000.0
        if len(terms) < max(2 * self._settled, 1024):
            return None
        late = terms[len(terms) // 2 :]
        logs = np.log(late / late[-1])
        middle = len(late) // 2
        slope = min(logs[middle] / (middle + 1 - len(late)), 0.0)
        return slope if np.abs(logs - slope * np.arange(1 - len(late), 1)).max() < 1e-11 else None
