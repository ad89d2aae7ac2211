"""exp(T·t) at many t for the price of one, and waiting times with P(X > t) = start·exp(T·t)·1.

Time is cut into steps in which about one jump is expected. A part of a step is a short series in the jump
matrix, and whole steps use its repeated squares. For a phase-type T every term is positive, so far tails
keep their digits. The relative error is about 1e-16 times the number of steps.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qtsxl.numerics.roots import quantile

_TERMS = 24
_FACTORIALS = np.cumprod(np.maximum(np.arange(_TERMS, dtype=float), 1))
_MOST_SQUARES = 64  # by then rounding has taken every digit
_BLOCK = 4_000_000  # numbers held at once


class Propagator:
    """Multiplies rows by exp(T·t), for a T whose exponential dies away."""

    def __init__(self, generator: np.ndarray) -> None:
        self.rate = float(max(-np.diag(generator).min(), np.abs(generator).sum(axis=1).max() / 2))
        self.jump = np.eye(len(generator)) + generator / self.rate
        self._squares: list[np.ndarray] = []

    def each(self, row: np.ndarray, times: np.ndarray) -> np.ndarray:
        """row·exp(T·t), a row for each t."""
        steps, series = self._split(times)
        rows = series @ self._after_jumps(row)
        for level in range(int(steps.max(initial=0)).bit_length()):
            odd = steps >> level & 1 == 1
            rows[odd] = rows[odd] @ self._square(level)
        return rows

    def average(self, rows: np.ndarray, times: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Σ weight·rows·exp(T·t) over rising times. Times in one step, then in one pair of steps, share the work."""
        steps, series = self._split(times)
        steps, series = _merged(steps, series * weights[:, None])
        height = max(_BLOCK // (len(steps) * rows.shape[1]), 1)
        return np.vstack([self._fold(rows[i : i + height], steps, series) for i in range(0, len(rows), height)])

    def _fold(self, rows: np.ndarray, steps: np.ndarray, series: np.ndarray) -> np.ndarray:
        terms = np.tensordot(series, self._after_jumps(rows), axes=1)
        for level in range(int(steps[-1]).bit_length()):
            odd = steps & 1 == 1
            terms[odd] = np.tensordot(terms[odd], self._square(level), axes=1)
            steps, terms = _merged(steps >> 1, terms)
        return terms[0]

    def _split(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The whole steps in each time, and the Poisson chances of 0, 1, … jumps in what is left."""
        whole, part = np.divmod(np.minimum(times * self.rate, 2.0 ** (_MOST_SQUARES - 2)), 1.0)
        return whole.astype(np.int64), np.exp(-part)[:, None] * np.vander(part, _TERMS, True) / _FACTORIALS

    def _after_jumps(self, rows: np.ndarray) -> np.ndarray:
        terms = [rows]
        for _ in range(1, _TERMS):
            terms.append(terms[-1] @ self.jump)
        return np.array(terms)

    def _square(self, level: int) -> np.ndarray:
        squares = self._squares
        if not squares:
            step = identity = np.eye(len(self.jump))
            for j in range(_TERMS - 1, 0, -1):
                step = identity + self.jump @ step / j
            squares.append(step / np.e)
        while len(squares) <= level and squares[-1].any():
            square = squares[-1] @ squares[-1]
            squares.append(np.where(np.abs(square) < 1e-305, 0.0, square))  # subnormal numbers are slow
        return squares[min(level, len(squares) - 1)]


def _merged(keys: np.ndarray, terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    firsts = np.flatnonzero(np.diff(keys, prepend=-1))
    return keys[firsts], np.add.reduceat(terms, firsts)


@dataclass(frozen=True, eq=False)
class MatrixExponential:
    """A time with P(X > t) = start·exp(generator·t)·1, as a phase-type time has. What `start` lacks of 1 is at 0."""

    start: np.ndarray
    generator: np.ndarray

    @cached_property
    def propagator(self) -> Propagator:
        return Propagator(self.generator)

    @cached_property
    def mean(self) -> float:
        return self.moment(1)

    @cached_property
    def variance(self) -> float:
        return self.moment(2) - self.mean**2

    def moment(self, n: int) -> float:
        remaining = np.ones(len(self.start))
        for order in range(1, n + 1):
            remaining = order * self._sojourns @ remaining
        return float(self.start @ remaining)

    def sf(self, t: float) -> float:
        return float(self.sf_each(np.array([t], dtype=float))[0])

    def sf_each(self, times: np.ndarray) -> np.ndarray:
        return self.propagator.each(self.start, times).sum(axis=1)

    def cdf(self, t: float) -> float:
        return 1 - self.sf(t)

    def quantile(self, p: float) -> float:
        if p <= 1 - min(self.start.sum(), 1):
            return 0.0
        return quantile(self.sf, p, self.mean / self.start.sum())

    def plus(self, start: np.ndarray, generator: np.ndarray) -> "MatrixExponential":
        """This time and then an independent phase-type one."""
        handover = np.outer(-self.generator.sum(axis=1), start)
        return MatrixExponential(
            np.append(self.start, (1 - self.start.sum()) * start),
            np.block([[self.generator, handover], [np.zeros(handover.T.shape), generator]]),
        )

    @cached_property
    def _sojourns(self) -> np.ndarray:
        return np.linalg.inv(-self.generator)
