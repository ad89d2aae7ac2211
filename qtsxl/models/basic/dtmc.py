from typing import Annotated

import numpy as np
import scipy

from qtsxl.core import Block, Column, Columns, Curve, Number, cached, default, matrix, measure, model
from qtsxl.core.units import PLAIN, PROBABILITY, STATE, Unit
from qtsxl.models.basic.chain import MAX_STATES, SQUARE, Chain, Rewards, Start, State, off_diagonal, stochastic
from qtsxl.models.kinds import Probability
from qtsxl.numerics.uniformization import after_steps, power

STEPS = Unit("steps")

# fmt: off
Transitions = Annotated[np.ndarray, matrix(Probability, STATE, STATE, row_sums=True, label="Transition matrix",
    symbol="P", help="The chance of stepping from the row's state to the column's. Each row adds up to 1.")]
Steps = Annotated[int, Number("Number of steps", "n", STEPS, whole=True, example=3)]
# fmt: on


@model(
    "Markov chain in discrete time",
    source="Shortle §2.3; Kleinrock §2.3; Bolch §2.1-2.2",
    rank=5,
    measures="""STATIONARY, PROBS, TYPE, CLASS, CLASSES, PERIOD, SOJOURN, RECURRENCE, RETURN_PROB, HIT_PROB, HIT_TIME,
        HIT_CDF, ABSORB_TIME, REWARD, REWARD_AT, REWARD_SUM, POWER, LIMIT, VISITS""",
    example={"p": [[0, 0.75, 0.25], [0.25, 0, 0.75], [0.25, 0.25, 0.5]], "n": 3, "j": 2},
    views=(
        Columns("In the long run, and after n steps", "STATIONARY; PROBS"),
        Curve("Mean reward at each step", "REWARD_AT; REWARD_SUM", stop="20", plots="REWARD_AT", style="line"),
    ),
    limits=f"Up to {MAX_STATES:,} states. Rows may miss a sum of 1 by 1e-6, and are then rescaled.",
    errata=("Kleinrock §2.3 prints 0.454 for 29/64 = 0.4531 after three steps, so that the figures add up to 1.",),
)
class DTMC(Chain):
    """A system steps from state to state, and the chance of each next state depends only on the present one: weather,
    brand switching, a board game. This finds where it is after n steps and in the long run, and how long it takes to
    reach a state. Unless you say otherwise it starts in the first state, 0, and the reward for a step in a state is
    that state's number. If changes can come at any moment use CTMC.
    """

    p: Transitions
    start: Start = default(0)
    reward: Rewards | None = None

    @cached
    def step(self) -> np.ndarray:
        return stochastic(self.p)

    @cached
    def moves(self) -> np.ndarray:
        return off_diagonal(self.step)

    @measure("Chance of each state after n steps", "", PROBABILITY, per=STATE)
    def PROBS(self, n: Steps) -> Column:
        """For each state, the probability of being there n steps after the given start."""
        return after_steps(self.step, self.initial, n).probs

    @measure("Transition matrix for n steps", "Pⁿ", PROBABILITY, per=SQUARE)
    def POWER(self, n: Steps) -> Block:
        """The probability of being in the column's state n steps after being in the row's."""
        return power(self.step, n)

    @measure("Period", "", STEPS, per=STATE)
    def PERIOD(self) -> Column:
        """For each state, the number of steps that every return is a multiple of; 0 if there is no return."""
        periods = np.zeros(self.size, dtype=np.int64)
        for lowest in np.unique(self.CLASS):
            states = lowest == self.CLASS
            links = scipy.sparse.coo_array(self.step[np.ix_(states, states)] > 0)
            depth = scipy.sparse.csgraph.dijkstra(links.tocsr(), indices=0, unweighted=True).astype(int)
            periods[states] = np.gcd.reduce(depth[links.row] + 1 - depth[links.col])
        return periods

    @measure("Mean stay per visit", "", STEPS, per=STATE)
    def SOJOURN(self) -> Column:
        """For each state, the mean number of steps in a row spent there; inf if it is absorbing."""
        return 1 / self.outflow

    @measure("Chance of ever returning", "", PROBABILITY, per=STATE)
    def RETURN_PROB(self) -> Column:
        """For each state, the probability of being there again after one step or more."""
        visits = self.time_before_absorbed
        return np.where(self.transient, (self.step * visits.T).sum(axis=1) / visits.diagonal(), 1)

    @measure("Mean steps between visits", "", STEPS, per=STATE)
    def RECURRENCE(self) -> Column:
        """For each state, the mean number of steps until the chain is next there; inf if it is transient."""
        return 1 / self.within_class

    @measure("Mean steps to reach state j", "", STEPS, per=STATE)
    def HIT_TIME(self, j: State) -> Column:
        """From each state, the mean number of steps until first in j; inf unless that is certain."""
        return self.time_to_hit(j)

    @measure("Chance of reaching state j within n steps", "", PROBABILITY)
    def HIT_CDF(self, n: Steps, j: State) -> float:
        """From the given start, the probability of being in j at some step from 0 to n."""
        target = self.only(j)
        return after_steps(np.where(target[:, None], target, self.step), self.initial, n).probs[j]

    @measure("Mean steps in transient states", "", STEPS, per=STATE)
    def ABSORB_TIME(self) -> Column:
        """From each state, the mean number of steps until the chain leaves the transient states for good."""
        return self.time_to_absorb

    @measure("Mean visits to each transient state", "", STEPS, per=SQUARE)
    def VISITS(self) -> Block:
        """From the row's state, the mean steps spent in the column's before a closed class, step 0 included."""
        return self.time_before_absorbed

    @measure("Mean reward at step n", "", PLAIN)
    def REWARD_AT(self, n: Steps) -> float:
        """The expected reward of the state that the chain is in n steps after the given start."""
        return self.PROBS(n) @ self.rewards

    @measure("Mean total reward of the first n steps", "", PLAIN)
    def REWARD_SUM(self, n: Steps) -> float:
        """The expected sum of the rewards at steps 0 to n − 1, from the given start."""
        return after_steps(self.step, self.initial, n).time_in @ self.rewards
