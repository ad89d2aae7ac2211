"""The time until a Markov chain leaves its phases."""

from collections.abc import Callable
from functools import cached_property
from math import comb, inf
from typing import ClassVar

import numpy as np

from qtsxl.core.arrays import frozen
from qtsxl.core.errors import QueueError, require_size
from qtsxl.distributions.base import Rule
from qtsxl.distributions.continuous import Continuous
from qtsxl.distributions.parameters import LARGEST, Parameter, normalized
from qtsxl.distributions.special import in_blocks
from qtsxl.numerics import gth
from qtsxl.numerics.graphs import reachable
from qtsxl.numerics.matrix_exponential import TERMS, Finishing

MOST_PHASES = 200
"""Of a full matrix, which costs a factorization for each argument of the transform."""


class PhaseType(Continuous):
    family = "ph"
    title = "Phase type"
    parameters: ClassVar[tuple[Parameter, ...]] = (
        Parameter("alpha", "Probability of starting in each phase", [1, 0], rank=1, low=0, high=1),
        Parameter("t", "Rates between the phases", [[-2, 2], [0, -3]], time=-1, rank=2, low=-LARGEST),
    )
    alpha: np.ndarray
    t: np.ndarray

    def _check(self) -> None:
        _ = self._chain

    def _layout(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The starting probabilities, the rates between different phases, and the rates of leaving."""
        size = len(self.alpha)
        require_size(size, MOST_PHASES, "phases", "use fewer, or coxian(…)")
        if self.t.shape != (size, size):
            raise QueueError(f"In ph(…), t must be {size} by {size}, a row and a column for each entry of alpha.")
        moves, exits = self.t - np.diag(np.diag(self.t)), -self.t.sum(axis=1)
        rates = -np.diag(self.t)
        if (moves < 0).any() or (rates < 1 / LARGEST).any() or (exits < -1e-9 * rates).any():
            raise QueueError("In ph(…), t must be negative on its diagonal only, and no row may add to more than 0.")
        return normalized("ph", "alpha", self.alpha), moves, np.where(exits > 1e-15 * rates, exits, 0.0)

    @cached_property
    def _chain(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The layout, less the phases that are never entered."""
        start, moves, exits = self._layout()
        used = reachable(moves, start > 0)
        if not reachable(moves.T, exits > 0)[used].all():
            raise QueueError("In ph(…), the time may never end: some row of t within reach must add to less than 0.")
        return start[used], moves[np.ix_(used, used)], exits[used]

    @cached_property
    def phase_type(self) -> Rule:
        start, moves, exits = self._chain
        return frozen(start), frozen(moves - np.diag(moves.sum(axis=1) + exits))

    @property
    def phases(self) -> int:
        return len(self.exit_rates)

    @property
    def exit_rates(self) -> np.ndarray:
        """−T·1, without its rounding."""
        return self._chain[2]

    @cached_property
    def decay_rate(self) -> float:
        t = self.phase_type[1]
        return float(-(np.diag(t) if self._one_way else np.linalg.eigvals(t).real).max())

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        start, moves, exits = self._chain
        m, rates = self.phases, -np.diag(self.phase_type[1])
        if start @ self._sojourns @ rates > 2 * m + 200:  # A walk through the phases would be too long.
            return super().sample(rng, size)
        # Row i's cumulative probabilities are shifted by i, so that one search serves every phase.
        steps = np.cumsum(np.c_[moves, exits], axis=1)
        ladder = (steps / steps[:, -1:] + np.arange(m)[:, None]).ravel()
        phase, inside, times = rng.choice(m, size, p=start), np.arange(size), np.zeros(size)
        while len(inside):
            times[inside] += rng.standard_exponential(len(inside)) / rates[phase]
            phase = np.searchsorted(ladder, phase + rng.random(len(inside)), side="right") - phase * (m + 1)
            inside, phase = inside[phase < m], phase[phase < m]
        return times

    @cached_property
    def _one_way(self) -> bool:
        return not np.tril(self._chain[1]).any()

    @cached_property
    def _sojourns(self) -> np.ndarray:
        """(−T)⁻¹: the mean time spent in each phase, from each."""
        return self.sojourns(0.0)

    def sojourns(self, rate: float) -> np.ndarray:
        """(rate·I − T)⁻¹: the same until an independent event of this rate, found without subtraction."""
        return gth.Absorbing(self._chain[1], self.exit_rates + rate).solve(np.eye(self.phases))

    def _remaining(self, n: int) -> np.ndarray:
        """E[Xⁿ] from each phase."""
        moments = np.ones(self.phases)
        for j in range(1, n + 1):
            moments = j * self._sojourns @ moments
        return moments

    def _moment(self, n: int) -> float:
        moment = float(self.phase_type[0] @ self._remaining(n))
        return moment if moment < inf else inf  # An overflow times a zero is NaN.

    def _skew(self) -> float:
        unit = self.scaled(1 / self.mean)
        return (unit.moment(3) - 3 * unit.var - 1) / unit.var**1.5

    @cached_property
    def _propagator(self) -> Finishing:
        return Finishing(self.phase_type[1], self.exit_rates)

    @cached_property
    def _path(self) -> Callable[[np.ndarray], np.ndarray]:
        return self._propagator.path(np.append(self.phase_type[0], 0.0))

    def _observe(
        self, x: np.ndarray, reward: np.ndarray, finished: float = 0.0, start: np.ndarray | None = None
    ) -> np.ndarray:
        """The mean reward of the phase in which the chain is at time x."""
        path = self._path if start is None else self._propagator.path(np.append(start, 0.0))
        return in_blocks(lambda x: path(x) @ np.append(reward, finished), x, self.phases + TERMS)

    def _cdf(self, x: np.ndarray) -> np.ndarray:
        return self._observe(x, np.zeros(self.phases), finished=1.0)

    def _sf(self, x: np.ndarray) -> np.ndarray:
        return self._observe(x, np.ones(self.phases))

    def _pdf(self, x: np.ndarray) -> np.ndarray:
        return self._observe(x, self.exit_rates)

    def _limited_mean(self, t: np.ndarray) -> np.ndarray:
        visits = self.phase_type[0] @ self._sojourns
        return np.minimum(t, 0) + self._observe(t, np.zeros(self.phases), 1.0, start=visits)

    def _excess(self, t: np.ndarray, k: int) -> np.ndarray:
        return self._shifted_moment(k, t, np.maximum(-t, 0))

    def _moment_above(self, k: int, t: np.ndarray) -> np.ndarray:
        return self._shifted_moment(k, t, np.clip(t, 0, 1e300 ** (1 / max(k, 1))))

    def _shifted_moment(self, k: int, t: np.ndarray, shift: np.ndarray) -> np.ndarray:
        """E[(shift + the time still to go)ᵏ; X > t]."""
        orders = range(0 if shift.any() else k, k + 1)
        return np.sum([comb(k, j) * shift ** (k - j) * self._observe(t, self._remaining(j)) for j in orders], axis=0)

    def _resolve(self, s: np.ndarray, column: np.ndarray) -> np.ndarray:
        """alpha·(sI − T)⁻¹·column."""
        (alpha, t), moves, m = self.phase_type, self._chain[1], self.phases

        def substitute(s: np.ndarray) -> np.ndarray:
            solved = np.zeros((m, len(s)), s.dtype)
            for i in reversed(range(m)):
                ahead = np.flatnonzero(moves[i])
                solved[i] = (column[i] + moves[i, ahead] @ solved[ahead]) / (s - t[i, i])
            return alpha @ solved

        def factorize(s: np.ndarray) -> np.ndarray:
            return np.linalg.solve(s[:, None, None] * np.eye(m) - t, column[None, :, None])[..., 0] @ alpha

        return in_blocks(substitute, s, m) if self._one_way else in_blocks(factorize, s, m * m)

    def _lst(self, s: np.ndarray) -> np.ndarray:
        return self._resolve(s, self.exit_rates)

    def _sf_lst(self, s: np.ndarray) -> np.ndarray:
        return self._resolve(s, np.ones(self.phases))
