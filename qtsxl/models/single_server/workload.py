"""The steady workload of an M/G/1 queue in which an arrival who finds work x joins with a chance q(x).

Relative to the chance of no work, the density of the work solves Volterra's equation
f(x) = lam·P(S > x) + lam·∫ P(S > x − y)·q(y)·f(y) dy. The first term, which carries all the jumps, is integrated
exactly. The rest is continuous, and is solved on a grid whose step doubles each time that x does. Every mass is
shared between its two nearest grid points so as to keep its mean, which leaves an error of order step².
"""

import math
from functools import cached_property

import numpy as np
import scipy

from qtsxl.distributions import Distribution
from qtsxl.distributions.panels import panel_rule

_BLOCK = 128
_MOST_DOUBLINGS = 120
_ORDER = 4


class Workload:
    """One solution, with `cells` steps to each doubling. Its results are NaN if those are too few.

    `idle`, `delayed` and `balked` are in proportion to the arrivals who find no work, join behind some, and leave.
    `waiting` is the total wait of the delayed, on the same scale.
    """

    def __init__(self, lam: float, service: Distribution, patience: Distribution, cells: int) -> None:
        self._lam, self._service, self._patience, self._cells = lam, service, patience, cells
        self.idle, self.delayed, self.balked, self.waiting = 1.0, math.nan, math.nan, math.nan
        self._grid, self._rest = np.zeros(1), np.zeros(1)
        self.doublings = 0
        self._solve()

    def joined_by(self, x: float) -> float:
        """The share of those who join whose wait is at most x."""
        ends, totals = self._cumulative
        x = min(x, ends[-1])
        last = np.searchsorted(ends, x, side="right") - 1
        return (totals[last] + self._joining(np.array([ends[last], x]))[1].sum()) / totals[-1]

    @cached_property
    def _cumulative(self) -> tuple[np.ndarray, np.ndarray]:
        starts, masses = self._joining(self._grid)
        return np.r_[0.0, starts[1:], self._grid[-1]], self.idle + np.append(0.0, np.cumsum(masses))

    def _joining(self, grid: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The start of each panel of the grid, and the integral of q·f over it."""
        x, weights = panel_rule(grid, (self._service, self._patience), _ORDER)
        density = self.idle * self._lam * self._service.sf(x) + np.interp(x, self._grid, self._rest)
        return x.mean(axis=1) - weights.sum(axis=1) / 2, (weights * density * self._patience.sf(x)).sum(axis=1)

    def _first_step(self) -> float:
        """A step that resolves a service, a gap and the patience, and meets the commonest patience exactly."""
        patience = self._patience
        step = 2 * min(self._service.mean, 1 / self._lam, patience.isf(patience.sf(0.0) / 2) or math.inf)
        if patience.atoms is not None and (values := patience.atoms[0])[-1]:
            commonest = values[np.argmax(np.where(values > 0, patience.atoms[1], 0))]
            step = commonest * 2.0 ** math.floor(math.log2(step / commonest))
        return step / self._cells

    def _solve(self) -> None:
        size, step = self._cells + 2, self._first_step()
        load = self._lam * self._service.mean
        # At each grid point, the mass of those who join and of those who leave, the atom at 0 apart.
        masses, known = np.zeros((2, size)), 0
        for self.doublings in range(1, _MOST_DOUBLINGS + 1):
            kernel, beyond, shares, first = self._coefficients(step, size)
            if not self._advance(masses, known, step, kernel, shares, first):
                return
            joined, x = masses[0], step * np.arange(size)
            outside = beyond[::-1] @ joined + self.idle * beyond[-1]
            patient, impatient = self._patience.sf(x[-1]), self._patience.cdf(x[-1])
            self.delayed, self.balked = joined.sum(), masses[1].sum() + impatient * outside
            # All that lies further out can add no more than this.
            missing = patient * outside / (1 - load * patient) if load * patient < 1 else math.inf
            settled = missing * x[-1] <= 1e-11 * (x @ joined)
            if settled and (missing <= 1e-10 * self.balked or missing < 1e-280):
                self.waiting = x @ joined
                return
            inner = masses[:, 0:-1:2] + (masses[:, 1::2] + np.pad(masses[:, 1:-1:2], ((0, 0), (1, 0)))) / 2
            known, step = inner.shape[1], 2 * step
            masses = np.pad(inner, ((0, 0), (0, size - known)))
        if settled:
            self.waiting = x @ joined
        if not missing <= 1e-10 * self.delayed:
            self.delayed = self.balked = math.nan

    def _coefficients(self, step: float, size: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Integrals against the hat function of each grid point.

        They are of lam·P(S > x), with its sums past each point; of q and 1 − q, as averages; and of their products.
        """
        x, weights = panel_rule(step * np.arange(size + 1), (self._service, self._patience), _ORDER)
        cell = np.minimum(x.mean(axis=1) // step, size - 1).astype(int)
        along = x / step - cell[:, None]

        def hats(values: np.ndarray) -> np.ndarray:
            left, right = (weights * values * (1 - along)).sum(axis=1), (weights * values * along).sum(axis=1)
            return np.bincount(cell, left, size + 1) + np.bincount(cell + 1, right, size + 1)

        flow, choices = self._lam * self._service.sf(x), (self._patience.sf(x), self._patience.cdf(x))
        kernel, shares = hats(flow), np.array([hats(choice)[:-1] for choice in choices])
        beyond = np.cumsum(kernel[:0:-1])[::-1] + self._lam * self._service.excess(step * size)
        return kernel[:-1], beyond, shares / shares.sum(axis=0), np.array([hats(flow * c)[:-1] for c in choices])

    def _advance(
        self, masses: np.ndarray, known: int, step: float, kernel: np.ndarray, shares: np.ndarray, first: np.ndarray
    ) -> bool:
        """Fill in the masses past the known ones, scaling all down as they grow. False if the step is too long."""
        if kernel[0] * shares[0, known:].max() > (0.5 if self._lam * self._service.mean * shares[0, known] > 1 else 1):
            return False
        size, reach = len(kernel), np.flatnonzero(kernel).max(initial=0) + 1
        within = np.tril(scipy.linalg.toeplitz(kernel[:_BLOCK]))
        rest = np.zeros(size)
        for start in range(known, size, _BLOCK):
            block = slice(start, min(start + _BLOCK, size))
            own, past = within[: block.stop - start, : block.stop - start], masses[0, max(start - reach, 0) : start]
            source = self.idle * own @ first[0, block]
            if start:
                source += np.convolve(kernel[1 : len(past) + len(own)], past, "valid")
            system = np.eye(len(own)) - own * shares[0, block]
            rest[block] = scipy.linalg.solve_triangular(system, source, lower=True, check_finite=False)
            masses[:, block] = self.idle * first[:, block] + shares[:, block] * rest[block]
            if (top := masses[0, block].max()) > 1e30:
                for part in (masses, rest, self._rest):
                    part /= top
                self.idle /= top
        new = max(known, 1)
        self._grid = np.append(self._grid, step * np.arange(new, size))
        self._rest = np.append(self._rest, rest[new:] / step)
        return True
