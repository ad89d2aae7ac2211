"""exp(T·t) at many t for the price of one, and waiting times with P(X > t) = start·exp(T·t)·1.

Time is cut into steps in which about one jump is expected. A part of a step is a short series in the jump
matrix, and whole steps use its repeated squares. For a phase-type T every term is positive, so far tails
keep their digits. The relative error is about 1e-16 times the number of steps.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qtsxl.numerics.roots import find_crossing, quantile

TERMS = 30
"""Of the series for a part of a step; the rest weigh under 1e-32."""
_FACTORIALS = np.cumprod(np.maximum(np.arange(TERMS, dtype=float), 1))
_BLOCK = 4_000_000  # numbers held at once
_SMALL = 1e-5  # a probability whose digits 1 − sf would not keep


class Propagator:
    """Multiplies rows by exp(T·t), for a T whose exponential dies away."""

    most_steps = 2.0**62  # by then rounding has taken every digit

    def __init__(self, generator: np.ndarray) -> None:
        self.rate = float(max(-np.diag(generator).min(), np.abs(generator).sum(axis=1).max() / 2))
        self.jump = np.eye(len(generator)) + generator / self.rate
        self._squares: list[np.ndarray] = []

    def path(self, row: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """The function from times to row·exp(T·t), a row for each t."""
        after_jumps = self._after_jumps(row)

        def at(times: np.ndarray) -> np.ndarray:
            steps, series = self._split(times)
            rows, level = series @ after_jumps, 0
            while steps.any():
                square = self._square(level)
                # Once the squares have settled, any number of further steps is as good as one.
                steps, odd = np.divmod(steps if level < len(self._squares) else np.minimum(steps, 1), 2)
                if odd.any():
                    rows[odd > 0] = rows[odd > 0] @ square
                level += 1
            return rows

        return at

    def average(self, rows: np.ndarray, times: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Σ weight·rows·exp(T·t) over rising times. Times in one step, then in one pair of steps, share the work."""
        steps, series = self._split(times)
        steps, series = _merged(steps, series * weights[:, None])
        height = max(_BLOCK // (len(steps) * rows.shape[1]), 1)
        return np.vstack([self._fold(rows[i : i + height], steps, series) for i in range(0, len(rows), height)])

    def _fold(self, rows: np.ndarray, steps: np.ndarray, series: np.ndarray) -> np.ndarray:
        terms = np.tensordot(series, self._after_jumps(rows), axes=1)
        for level in range(int(steps[-1]).bit_length()):
            odd = steps % 2 == 1
            terms[odd] = np.tensordot(terms[odd], self._square(level), axes=1)
            steps, terms = _merged(steps // 2, terms)
        return terms[0]

    def _split(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The whole steps in each time, and the Poisson chances of 0, 1, … jumps in what is left."""
        whole, part = np.divmod(np.clip(times * self.rate, 0, self.most_steps), 1.0)
        return whole, np.exp(-part)[:, None] * np.vander(part, TERMS, True) / _FACTORIALS

    def _after_jumps(self, rows: np.ndarray) -> np.ndarray:
        terms = [rows]
        for _ in range(1, TERMS):
            terms.append(terms[-1] @ self.jump)
        return np.array(terms)

    def _square(self, level: int) -> np.ndarray:
        squares = self._squares
        if not squares:
            step = identity = np.eye(len(self.jump))
            for j in range(TERMS - 1, 0, -1):
                step = identity + self.jump @ step / j
            squares.append(self._tidied(step / np.e))
        while len(squares) <= level and not self._has_settled(squares[-1]):
            squares.append(self._tidied(squares[-1] @ squares[-1]))
        return squares[min(level, len(squares) - 1)]

    def _tidied(self, square: np.ndarray) -> np.ndarray:
        return np.where(np.abs(square) < 1e-305, 0.0, square)  # subnormal numbers are slow

    def _has_settled(self, square: np.ndarray) -> bool:
        return not square.any()


class Finishing(Propagator):
    """The same with one more state, the last, which is entered at the rates `exits` and never left.

    Its chance is P(X ≤ t) without subtraction. Rows now add up to 1, which keeps errors from growing with the steps.
    """

    most_steps = 2.0**1000

    def __init__(self, generator: np.ndarray, exits: np.ndarray) -> None:
        super().__init__(np.pad(np.c_[generator, exits], ((0, 1), (0, 0))))

    def _tidied(self, square: np.ndarray) -> np.ndarray:
        # A slow phase's chance of staying rounds towards 1; its chances of moving are exact.
        stay = np.diag(square).copy()
        np.fill_diagonal(square, 0.0)
        np.fill_diagonal(square, np.where(stay > 0.5, 1 - square.sum(axis=1), stay))
        return super()._tidied(square)

    def _has_settled(self, square: np.ndarray) -> bool:
        return not square[:, :-1].any()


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
        return self._path(times).sum(axis=1)

    def cdf(self, t: float) -> float:
        cdf = 1 - self.sf(t)
        return cdf if cdf > _SMALL else float(self._path_to_the_end(np.array([t], dtype=float))[0, -1])

    def quantile(self, p: float) -> float:
        if p * (1 - 1e-14) <= self._at_zero:
            return 0.0
        if p < _SMALL:
            return find_crossing(lambda t: self.cdf(t) - p, self.mean, 1e-13)
        return quantile(self.sf, p, self.mean / self.start.sum())

    def plus(self, start: np.ndarray, generator: np.ndarray) -> "MatrixExponential":
        """This time and then an independent phase-type one."""
        handover = np.outer(-self.generator.sum(axis=1), start)
        return MatrixExponential(
            np.append(self.start, self._at_zero * start),
            np.block([[self.generator, handover], [np.zeros(handover.T.shape), generator]]),
        )

    @property
    def _at_zero(self) -> float:
        return rest if (rest := 1 - self.start.sum()) > 1e-14 else 0.0

    @cached_property
    def _path(self) -> Callable[[np.ndarray], np.ndarray]:
        return self.propagator.path(self.start)

    @cached_property
    def _path_to_the_end(self) -> Callable[[np.ndarray], np.ndarray]:
        exits = -self.generator.sum(axis=1)
        exits[np.abs(exits) < -1e-14 * np.diag(self.generator)] = 0  # the rounding of a row that adds up to 0
        return Finishing(self.generator, exits).path(np.append(self.start, self._at_zero))

    @cached_property
    def _sojourns(self) -> np.ndarray:
        return np.linalg.inv(-self.generator)
