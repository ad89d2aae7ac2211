"""What Markov chains in discrete and in continuous time have in common.

Leave out the diagonal, and step probabilities obey the same equations as rates, with time counted in steps.
"""

from typing import Annotated

import numpy as np

from qtsxl.core import Block, Column, Model, Number, QueueError, cached, measure, require_size, show, vector
from qtsxl.core.units import PLAIN, PROBABILITY, STATE
from qtsxl.numerics import gth
from qtsxl.numerics.graphs import classes_of, reachable

MAX_STATES = 2000
TOLERANCE = 1e-6  # typed probabilities, such as 0.3333333, may miss a sum of 1 by this much
SQUARE = (STATE, STATE)

# fmt: off
State = Annotated[int, Number("Target state", "j", PLAIN, "States are numbered from 0.", whole=True, example=1)]
Start = Annotated[np.ndarray, vector(Number("Start: one state's number, or all the chances", "", PLAIN,
    "One state's number, counting from 0, or a probability for each state."), STATE, aligned=False)]
Rewards = Annotated[np.ndarray, vector(Number("Reward", "r", PLAIN,
    "What each state earns per step or per unit time. Left out, it is the state's number.", low=-np.inf), STATE)]
# fmt: on


def require_states(size: int) -> None:
    require_size(size, MAX_STATES, "states", "merge states, or use BD for a chain that moves one state at a time")


def stochastic(p: np.ndarray) -> np.ndarray:
    """The matrix with its rows scaled to a sum of exactly 1, or a refusal if one is far from that."""
    sums = p.sum(axis=1)
    for state in np.flatnonzero(abs(sums - 1) > TOLERANCE * (1 + 1e-9)):
        raise QueueError(
            f"The row of p for state {state} (row {state + 1}) adds up to {show(sums[state])}, not 1: "
            "each row must hold the chances of all the next states, staying put included."
        )
    return p / sums[:, None]


def off_diagonal(matrix: np.ndarray) -> np.ndarray:
    return matrix - np.diag(matrix.diagonal())


def _leaving(moves: np.ndarray, states: np.ndarray) -> gth.Absorbing:
    return gth.Absorbing(moves[np.ix_(states, states)], moves[np.ix_(states, ~states)].sum(axis=1))


class Chain(Model):
    """A subclass gives `moves`, the rates or probabilities with 0 on the diagonal, and declares the measures
    whose unit depends on how it counts time.
    """

    start: np.ndarray
    reward: np.ndarray | None

    @property
    def moves(self) -> np.ndarray:
        raise NotImplementedError

    def check(self) -> None:
        require_states(self.size)
        _ = self.initial

    @property
    def size(self) -> int:
        return len(self.moves)

    @cached
    def outflow(self) -> np.ndarray:
        return self.moves.sum(axis=1)

    @cached
    def initial(self) -> np.ndarray:
        start = self.start
        if len(start) == self.size and abs(start.sum() - 1) <= TOLERANCE * (1 + 1e-9):
            return start / start.sum()
        if len(start) == 1:
            return self.only(start[0], "start").astype(float)
        raise QueueError(
            f"The {len(start)} values of start add up to {show(start.sum())}: give one state's number, "
            f"or {self.size} probabilities that add up to 1."
        )

    @property
    def rewards(self) -> np.ndarray:
        return np.arange(self.size) if self.reward is None else self.reward

    def only(self, state: float, name: str = "j") -> np.ndarray:
        """A mask of one state."""
        mask = np.arange(self.size) == state
        if not mask.any():
            raise QueueError(
                f"There is no state {show(state)}: give {name} as a whole number from 0 to {self.size - 1}."
            )
        return mask

    @cached
    def transient(self) -> np.ndarray:
        leaks = (self.moves * (self.CLASS[:, None] != self.CLASS)).any(axis=1)
        return np.isin(self.CLASS, self.CLASS[leaks])

    @cached
    def _closed(self) -> np.ndarray:
        """A row for each closed class: the mask of its states."""
        return np.unique(self.CLASS[~self.transient])[:, None] == self.CLASS

    @cached
    def _passing(self) -> gth.Absorbing:
        return _leaving(self.moves, self.transient)

    @cached
    def within_class(self) -> np.ndarray:
        """Each state's share of the time once the chain is in its class; 0 if transient."""
        shares = np.zeros(self.size)
        for states in self._closed:
            shares[states] = gth.stationary(self.moves[np.ix_(states, states)])
        return shares

    @cached
    def time_to_absorb(self) -> np.ndarray:
        times = np.zeros(self.size)
        times[self.transient] = self._passing.solve(np.ones(self.transient.sum()))
        return times

    @cached
    def time_before_absorbed(self) -> np.ndarray:
        times = np.zeros((self.size, self.size))
        times[np.ix_(self.transient, self.transient)] = self._passing.solve(np.eye(self.transient.sum()))
        return times

    def _prospects(self, target: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The other states from which the target is certain, and those from which it is only possible."""
        moves = (self.moves > 0) & ~target[:, None]
        possible = reachable(moves.T, target)
        doubtful = reachable(moves.T, ~possible)
        return ~doubtful & ~target, possible & doubtful

    def time_to_hit(self, j: int) -> np.ndarray:
        target = self.only(j)
        certain, _ = self._prospects(target)
        times = np.where(target, 0.0, np.inf)
        times[certain] = _leaving(self.moves, certain).solve(np.ones(certain.sum()))
        return times

    @measure("Long-run share of time", "π", PROBABILITY, per=STATE)
    def STATIONARY(self) -> Column:
        """For each state, the fraction of time spent there in the long run, wherever the chain starts."""
        if len(self._closed) > 1:
            first, second = self._closed[:2].argmax(axis=1)
            raise QueueError(
                f"The chain has {len(self._closed)} closed classes (states {first} and {second} never reach each "
                f"other), so the long run depends on the start: use {self.spec.id}_LIMIT."
            )
        return self.within_class

    @measure("Long-run share of time, from each start", "", PROBABILITY, per=SQUARE)
    def LIMIT(self) -> Block:
        """Starting in the row's state, the fraction of time spent in the column's in the long run."""
        ending = self._closed.T.astype(float)
        if len(self._closed) == 1:
            ending[:] = 1
        else:
            ending[self.transient] = self._passing.solve(self.moves[self.transient] @ ending)
        return ending @ (self._closed * self.within_class)

    @measure("Class, named by its lowest state", per=STATE)
    def CLASS(self) -> Column:
        """For each state, the lowest state of its class: of those that it can reach and be reached from."""
        return classes_of(self.moves)

    @measure("Classes of states that can reach each other")
    def CLASSES(self) -> int:
        """How many groups of states can all reach each other; 1 means that the chain is irreducible."""
        return len(np.unique(self.CLASS))

    @measure("Type of state", per=STATE)
    def TYPE(self) -> Column:
        """For each state: absorbing if it is never left, recurrent if a return is certain, else transient."""
        return np.select([self.transient, self.outflow > 0], ["transient", "recurrent"], "absorbing")

    @measure("Chance of ever reaching state j", "", PROBABILITY, per=STATE)
    def HIT_PROB(self, j: State) -> Column:
        """From each state, the probability of ever being in j. If j is absorbing, that of ending there."""
        target = self.only(j)
        certain, possible = self._prospects(target)
        chances = (certain | target).astype(float)
        chances[possible] = _leaving(self.moves, possible).solve(self.moves[possible] @ chances)
        return chances

    @measure("Long-run average reward")
    def REWARD(self) -> float:
        """The reward per step or per unit time in the long run, from the given start."""
        return self.initial @ self.LIMIT @ self.rewards
