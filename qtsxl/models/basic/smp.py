from dataclasses import dataclass
from typing import Annotated

import numpy as np

from qtsxl.core import Block, Column, Columns, Model, Number, QueueError, cached, measure, model
from qtsxl.core.arrays import Matrix
from qtsxl.core.units import PROBABILITY, STATE, TIME
from qtsxl.models.basic.chain import MAX_STATES, SQUARE, require_states, stochastic
from qtsxl.models.basic.dtmc import Transitions
from qtsxl.numerics import gth
from qtsxl.numerics.graphs import classes_of


@dataclass(frozen=True, eq=False, kw_only=True)
class _ByOrigin(Matrix):
    """A lone row means what a lone column does: a value for each state that is left."""

    def read(self, raw: object, where: str) -> np.ndarray:
        block = super().read(raw, where)
        return block.T if np.isnan(block[1:]).all() else block


# fmt: off
HoldingTimes = Annotated[np.ndarray, _ByOrigin("Mean stay", "", TIME,
    "The mean time in the row's state before a step to the column's, or one column if it does not matter where to.",
    element=Number("Mean stay", "", TIME), rows=STATE, columns=STATE, repeats=True)]
# fmt: on


@model(
    "Semi-Markov process: a chain with any stays",
    source="Shortle §7.4",
    rank=7,
    measures="STATIONARY, EMBEDDED_STATIONARY, SOJOURN, PASSAGE",
    example={"p": [[0, 0.7, 0.3], [0.5, 0.1, 0.4], [1, 0, 0]], "hold": [[0, 2, 5], [1, 4, 3], [6, 0, 0]]},
    views=(
        Columns("Shares of time and of steps", "STATIONARY; EMBEDDED_STATIONARY"),
        Columns("How long a stay lasts", "SOJOURN"),
    ),
    limits=f"Up to {MAX_STATES:,} states, all of which must be able to reach each other.",
)
class SMP(Model):
    """A system steps from state to state like a Markov chain, but stays in each for a time of any distribution,
    which may depend on where it goes next. The long run depends only on the mean stays. States are numbered from
    0, and all must be able to reach each other. For results at a given time, with exponential stays, use CTMC.
    """

    p: Transitions
    hold: HoldingTimes

    def check(self) -> None:
        require_states(len(self.p))
        for state in np.flatnonzero(classes_of(self._step)):
            raise QueueError(
                f"In p, states 0 and {state} cannot both reach each other, and all states must: "
                "mend p, or use DTMC to see its classes."
            )
        if not self.SOJOURN.any():
            raise QueueError("Every step that p allows has a stay of 0, so no time passes: make one in hold above 0.")

    @cached
    def _step(self) -> np.ndarray:
        return stochastic(self.p)

    @measure("Long-run share of time", "", PROBABILITY, per=STATE)
    def STATIONARY(self) -> Column:
        """For each state, the fraction of time spent there in the long run."""
        times = self.EMBEDDED_STATIONARY * self.SOJOURN
        return times / times.sum()

    @measure("Long-run share of steps", "π", PROBABILITY, per=STATE)
    def EMBEDDED_STATIONARY(self) -> Column:
        """For each state, the fraction of all steps that lead into it, however long each stay is."""
        return gth.stationary(self._step)

    @measure("Mean stay per step", "", TIME, per=STATE)
    def SOJOURN(self) -> Column:
        """For each state, the mean time until the next step, which may lead back to the same state."""
        return (self._step * self.hold).sum(axis=1)

    @measure("Mean time from one state to another", "", TIME, per=SQUARE)
    def PASSAGE(self) -> Block:
        """The mean time from entering the row's state until the next step into the column's."""
        return self.SOJOURN[:, None] + self._step @ gth.passage_times(self._step, self.SOJOURN)
