"""Quasi-birth-death processes: chains on (level, phase) that move one level at a time, alike at every level.

G comes from the logarithmic reduction of Latouche and Ramaswami (1993). Every inverse is a GTH elimination,
so nothing is subtracted, and the diagonals of the blocks within a level are never read.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from qtsxl.core.errors import QueueError
from qtsxl.numerics.gth import Absorbing, stationary

_DOUBLINGS = 64  # each doubles the number of levels that a path may climb


class Boundary(NamedTuple):
    """The rates of a level below the repeating ones: within it, up from it, and down into it from the next."""

    local: np.ndarray
    up: np.ndarray
    back: np.ndarray


@dataclass(frozen=True, eq=False)
class MatrixGeometric:
    """A count with P(N = n) = head[n], and from there on P(N = len(head) + k) = start·Rᵏ·end."""

    head: np.ndarray
    start: np.ndarray
    R: np.ndarray
    end: np.ndarray

    def row(self, k: int) -> np.ndarray:
        """start·Rᵏ, by squares of R that later calls share."""
        row, squares = self.start, self._squares
        for bit in range(int(k).bit_length()):
            if not squares[-1].any() and bit >= len(squares):
                return np.zeros_like(row)
            if bit == len(squares):
                squares.append(squares[-1] @ squares[-1])
            if k >> bit & 1:
                row = row @ squares[bit]
        return row

    def pmf(self, n: int) -> float:
        return self.head[n] if n < len(self.head) else self.row(n - len(self.head)) @ self.end

    def at_least(self, n: int) -> float:
        return self.head[n:].sum() + self.row(max(n - len(self.head), 0)) @ self._sums[0]

    def mean(self, over: int = 0) -> float:
        """E[max(N − over, 0)]: with `over` servers, the mean queue."""
        size = len(self.head)
        listed = np.maximum(np.arange(size) - over, 0) @ self.head
        return listed + self.row(max(over - size, 0)) @ (max(size - over, 0) * self._sums[0] + self._sums[1])

    def variance(self) -> float:
        size, mean = len(self.head), self.mean()
        mass, steps, pairs = self._sums @ self.start
        tail = (size - mean) ** 2 * mass + (2 * (size - mean) + 1) * steps + 2 * pairs
        return (np.arange(size) - mean) ** 2 @ self.head + tail

    def summed(self, row: np.ndarray) -> np.ndarray:
        """row·(I − R)⁻¹: from the first repeating level's probabilities, those of all such levels together."""
        return scipy.linalg.lu_solve(self._factors, row, trans=1, check_finite=False)

    @cached_property
    def _squares(self) -> list[np.ndarray]:
        return [self.R]

    @cached_property
    def _factors(self) -> tuple[np.ndarray, np.ndarray]:
        factors, pivots, singular = scipy.linalg.lapack.dgetrf(np.eye(len(self.R)) - self.R)
        if singular:
            raise np.linalg.LinAlgError("the probabilities do not fall")
        return factors, pivots

    @cached_property
    def _sums(self) -> np.ndarray:
        """Σ C(k, j)·Rᵏ·end over all k, for j = 0, 1, 2."""
        sums: list[np.ndarray] = []
        for _ in range(3):
            sums.append(scipy.linalg.lu_solve(self._factors, self.R @ sums[-1] if sums else self.end, 0, False, False))
        return np.array(sums)


@dataclass(frozen=True, eq=False)
class Solution:
    """The steady state: `levels` is the distribution of the level, and `boundary` holds the first levels' phases."""

    levels: MatrixGeometric
    boundary: list[np.ndarray]
    G: np.ndarray

    @property
    def R(self) -> np.ndarray:
        return self.levels.R

    def phases(self, n: int) -> np.ndarray:
        """The joint probabilities of level n and each of its phases."""
        return self.boundary[n] if n < len(self.boundary) else self.levels.row(n - len(self.boundary))


def first_passage(up: np.ndarray, local: np.ndarray, down: np.ndarray) -> np.ndarray:
    """G[i, j]: the chance, from phase i, of first reaching the level below in phase j. The drift must be downward."""
    rise, fall = _next_move(up, local, down)
    passage, climbed = fall, rise
    for _ in range(_DOUBLINGS):
        if climbed.max() < 1e-25:
            return passage
        # Watch the chain on every second level only.
        rise, fall = _next_move(rise @ rise, rise @ fall + fall @ rise, fall @ fall)
        passage, climbed = passage + climbed @ fall, climbed @ rise
    raise QueueError("The load is too close to what can be served for a steady state to be computed: lower it.")


def solve(
    up: np.ndarray, local: np.ndarray, down: np.ndarray, boundary: Callable[[int], Boundary], count: int = 1
) -> Solution:
    """The steady state, where `boundary(n)` gives the rates of level n < `count` and the later levels repeat.

    The drift must be downward, and the chain must have one closed class. Levels may differ in size.
    """
    G = first_passage(up, local, down)
    within = local + up @ G  # a level's rates, with every trip above it cut out
    R = Absorbing(within, down.sum(axis=1)).solve_left(up)
    steps = []
    for n in reversed(range(count)):
        level = boundary(n)
        steps.append(Absorbing(within, level.back.sum(axis=1)).solve_left(level.up))
        within = level.local + steps[-1] @ level.back

    closed, *others = closed_classes(within)
    if others:
        raise QueueError(
            "The states fall into groups that never reach each other, so the long run depends on the start: "
            "add rates that link them, or solve each group by itself."
        )
    shapes, sizes = [np.zeros(len(within))], [(1.0, 0)]
    shapes[0][closed] = stationary(within[np.ix_(closed, closed)])
    for step in reversed(steps):  # Levels may differ by more than a double's range, so each has its power of 2.
        row = shapes[-1] @ step
        digits, power = math.frexp(sizes[-1][0] * row.sum())
        shapes.append(row / (row.sum() or 1))
        sizes.append((digits, sizes[-1][1] + power))
    top = max(power for _, power in sizes)
    weights = np.array([math.ldexp(digits, power - top) for digits, power in sizes])
    ones = np.ones(len(R))
    weights /= MatrixGeometric(weights[:-1], weights[-1] * shapes[-1], R, ones).at_least(0)
    rows = [weight * shape for weight, shape in zip(weights, shapes, strict=True)]
    return Solution(MatrixGeometric(weights[:-1], rows[-1], R, ones), rows[:-1], G)


def closed_classes(rates: np.ndarray) -> list[np.ndarray]:
    """The sets of states that reach each other and nothing else."""
    links = rates > 0
    if links.all() or len(rates) == 1:
        return [np.arange(len(rates))]
    count, labels = scipy.sparse.csgraph.connected_components(links, connection="strong")
    leaky = set(labels[(links & (labels[:, None] != labels)).any(axis=1)])
    return [np.flatnonzero(labels == label) for label in range(count) if label not in leaky]


def _next_move(up: np.ndarray, local: np.ndarray, down: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The chances that the level next changes upward, and downward, into each phase."""
    stay = Absorbing(local, up.sum(axis=1) + down.sum(axis=1))
    return stay.solve(up), stay.solve(down)
