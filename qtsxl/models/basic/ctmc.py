import math
from typing import Annotated

import numpy as np

from qtsxl.core import (
    Block,
    Column,
    Columns,
    Curve,
    Number,
    QueueError,
    cached,
    default,
    matrix,
    measure,
    model,
    show,
)
from qtsxl.core.units import MIXED, PROBABILITY, RATE, STATE, TIME
from qtsxl.models.basic.chain import MAX_STATES, SQUARE, TOLERANCE, Chain, Rewards, Start, State, off_diagonal
from qtsxl.models.kinds import Time
from qtsxl.numerics import uniformization

_WAY_OUT = "use a shorter time or fewer states, or CTMC_LIMIT for the long run"

# fmt: off
Generator = Annotated[np.ndarray, matrix(Number("Transition rates", "Q", RATE,
    "The rate of jumping from the row's state to the column's. The diagonal may be left blank.",
    low=-math.inf), STATE, STATE)]
# fmt: on


@model(
    "Markov chain in continuous time",
    source="Shortle §2.4; Kleinrock §2.4; Bolch §2.1-2.2",
    rank=6,
    measures="""STATIONARY, PROBS, TIME_IN, TYPE, CLASS, CLASSES, SOJOURN, RECURRENCE, HIT_PROB, HIT_TIME, HIT_CDF,
        ABSORB_TIME, EMBEDDED_STATIONARY, REWARD, REWARD_AT, REWARD_SUM, TRANSITION, LIMIT, EMBEDDED, VISITS""",
    example={"q": [[-0.2, 0.2, 0], [1, -1.1, 0.1], [0, 0.5, -0.5]], "reward": [1, 0.5, 0], "t": 2, "j": 2},
    views=(
        Columns("In the long run, and at time t", "STATIONARY; PROBS"),
        Curve("Mean reward rate over time", "REWARD_AT; REWARD_SUM", stop="5/MAX({q})", plots="REWARD_AT"),
    ),
    limits=f"Up to {MAX_STATES:,} states. Results at a time t allow any t and any spread of rates up to about 1,000 "
    "states; beyond that, a very long t is refused.",
)
class CTMC(Chain):
    """A system jumps from state to state at rates that depend only on the present state, such as two machines of
    which 0, 1 or 2 are down. This finds where it is at time t and in the long run, how long it takes to reach a
    state, and what it earns if each state pays a reward per unit time. It starts in the first state, 0, unless you
    say otherwise. For changes at fixed steps use DTMC, and for stays that are not exponential, SMP.
    """

    q: Generator
    start: Start = default(0)
    reward: Rewards | None = None

    @cached
    def moves(self) -> np.ndarray:
        moves = off_diagonal(self.q)
        for i, j in np.argwhere(moves < 0):
            raise QueueError(
                f"The rate in q from state {i} to state {j} is {show(moves[i, j])}: only the diagonal may be negative."
            )
        diagonal, outflow = self.q.diagonal(), moves.sum(axis=1)
        for i in np.flatnonzero((diagonal != 0) & (abs(diagonal + outflow) > TOLERANCE * outflow)):
            raise QueueError(
                f"The diagonal of q for state {i} (row {i + 1}) is {show(diagonal[i])}, but the rates out of it "
                f"add up to {show(outflow[i])}: make it {show(-outflow[i])}, or leave it blank."
            )
        return moves

    def _until(self, t: float) -> uniformization.Transient:
        return uniformization.transient(self.moves, self.initial, t, way_out=_WAY_OUT)

    @measure("Chance of each state at time t", "", PROBABILITY, per=STATE)
    def PROBS(self, t: Time) -> Column:
        """For each state, the probability of being there a time t after the given start."""
        return self._until(t).probs

    @measure("Mean time in each state up to t", "", TIME, per=STATE)
    def TIME_IN(self, t: Time) -> Column:
        """For each state, the expected time spent there between 0 and t, from the given start."""
        return self._until(t).time_in

    @measure("Transition matrix for a time t", "P(t)", PROBABILITY, per=SQUARE)
    def TRANSITION(self, t: Time) -> Block:
        """The probability of being in the column's state a time t after being in the row's."""
        return uniformization.transition(self.moves, t, _WAY_OUT)

    @measure("Where the next jump leads (the embedded chain)", "", PROBABILITY, per=SQUARE)
    def EMBEDDED(self) -> Block:
        """The probability that the next jump from the row's state is to the column's; 1 on the diagonal if none."""
        return np.where(self.outflow[:, None] > 0, self.moves / self.outflow[:, None], np.eye(self.size))

    @measure("Long-run share of jumps", "", PROBABILITY, per=STATE)
    def EMBEDDED_STATIONARY(self) -> Column:
        """For each state, the fraction of all jumps that lead into it, however long each stay is."""
        flows = self.STATIONARY * self.outflow
        return flows / flows.sum() if flows.any() else self.STATIONARY

    @measure("Mean stay per visit", "", TIME, per=STATE)
    def SOJOURN(self) -> Column:
        """For each state, the mean time until the next jump; inf if it is absorbing."""
        return 1 / self.outflow

    @measure("Mean time between entries", "", TIME, per=STATE)
    def RECURRENCE(self) -> Column:
        """For each state, the mean time from one entry to the next; inf if it is transient or absorbing."""
        return 1 / (self.within_class * self.outflow)

    @measure("Mean time to reach state j", "", TIME, per=STATE)
    def HIT_TIME(self, j: State) -> Column:
        """From each state, the mean time until first in j; inf unless that is certain."""
        return self.time_to_hit(j)

    @measure("Chance of reaching state j within t", "", PROBABILITY)
    def HIT_CDF(self, t: Time, j: State) -> float:
        """From the given start, the probability of being in j at some time from 0 to t."""
        stopped = self.moves * ~self.only(j)[:, None]
        return uniformization.transient(stopped, self.initial, t, way_out=_WAY_OUT).probs[j]

    @measure("Mean time in all transient states", "", TIME, per=STATE)
    def ABSORB_TIME(self) -> Column:
        """From each state, the mean time until the chain leaves the transient states for good."""
        return self.time_to_absorb

    @measure("Mean time in each transient state", "", TIME, per=SQUARE)
    def VISITS(self) -> Block:
        """From the row's state, the mean time spent in the column's before a closed class is entered."""
        return self.time_before_absorbed

    @measure("Mean reward rate at time t")
    def REWARD_AT(self, t: Time) -> float:
        """The expected reward per unit time, a time t after the given start."""
        return self.PROBS(t) @ self.rewards

    @measure("Mean total reward up to t", "", MIXED)
    def REWARD_SUM(self, t: Time) -> float:
        """The expected reward earned between 0 and t, from the given start."""
        return self.TIME_IN(t) @ self.rewards
