from typing import Annotated

import numpy as np

from qtsxl.core import (
    Block,
    Column,
    Columns,
    Curve,
    Model,
    Number,
    QueueError,
    cached,
    like,
    matrix,
    measure,
    model,
    require_size,
    show,
)
from qtsxl.core.units import PLAIN, PROBABILITY, RATE, Axis
from qtsxl.models.kinds import Count
from qtsxl.numerics import qbd
from qtsxl.numerics.gth import stationary

MAX_PHASES = 1000
PHASE = Axis("phase", room=8)
FIRST_PHASE = Axis("phase of level 0", room=8)

_RATE = Number("Rate", "", RATE)
_SIGNED = like(_RATE, low=-np.inf)
_DIAGONAL = "Each diagonal entry is minus the total rate out of its state."
LevelNumber = Annotated[int, like(Count, "Level", unit=PLAIN)]

# fmt: off
Up = Annotated[np.ndarray, matrix(_RATE, PHASE, PHASE, label="Rates up a level", symbol="A0",
    help="From the row's phase to the column's phase one level higher, at every level from 1 on.")]
Local = Annotated[np.ndarray, matrix(_SIGNED, PHASE, PHASE, label="Rates within a level", symbol="A1",
    help=f"Between the phases of one level, from level 1 on. {_DIAGONAL}")]
Down = Annotated[np.ndarray, matrix(_RATE, PHASE, PHASE, label="Rates down a level", symbol="A2",
    help="From the row's phase to the column's phase one level lower, at every level from 2 on.")]
FirstLocal = Annotated[np.ndarray, matrix(_SIGNED, FIRST_PHASE, FIRST_PHASE, label="Rates within level 0", symbol="B00",
    help=f"Level 0 may have its own number of phases. {_DIAGONAL}")]
FirstUp = Annotated[np.ndarray, matrix(_RATE, FIRST_PHASE, PHASE, label="Rates from level 0 to 1", symbol="B01",
    help="A row for each phase of level 0, and a column for each phase of level 1.")]
FirstDown = Annotated[np.ndarray, matrix(_RATE, PHASE, FIRST_PHASE, label="Rates from level 1 to 0", symbol="B10",
    help="A row for each phase of level 1, and a column for each phase of level 0.")]
# fmt: on


@model(
    "QBD: quasi-birth-death process",
    source="Shortle §7.1.2",
    rank=1,
    measures="L, States, DECAY, PHASES, R, G",
    example={
        "up": [[0.6, 0], [0, 0.6]],
        "local": [[-2.6, 2], [0, -2.6]],
        "down": [[0, 0], [2, 0]],
        "b00": [[-0.6]],
        "b01": [[0.6, 0]],
        "b10": [[0], [2]],
    },
    views=(
        Curve("Share of time at each level", "PN", stop="{L} + 6*SQRT({L_VAR})"),
        Columns("The phases of level 1", "PHASES(1)"),
    ),
    limits=f"Up to {MAX_PHASES:,} phases a level. Solved by logarithmic reduction, to about 1e-16/(1 − DECAY).",
)
class QBD(Model):
    """A Markov chain whose state is a level, such as the number of customers, and a phase, such as the stage of a
    service. It moves at most one level at a time, at the same rates from level 1 on. Use it to build a queue that no
    other model covers; the example is M/E2/1. For phase-type arrivals and services, PHPHC writes the blocks for you.
    """

    up: Up
    local: Local
    down: Down
    b00: FirstLocal
    b01: FirstUp
    b10: FirstDown

    def check(self) -> None:
        require_size(max(len(self.local), len(self.b00)), MAX_PHASES, "phases a level", "merge some phases")
        _require_generator("b00", self.b00, b01=self.b01)
        _require_generator("local", self.local, up=self.up, down=self.down)
        _require_generator("local", self.local, up=self.up, b10=self.b10)
        changes = self.up + self.local + self.down
        for phases in qbd.closed_classes(changes):
            shares = stationary(changes[np.ix_(phases, phases)])
            rise, fall = (shares @ block[phases].sum(axis=1) for block in (self.up, self.down))
            if not rise < fall * (1 - 1e-14):
                raise QueueError(
                    f"The level rises at a mean rate of {show(rise)} and falls at only {show(fall)}, so there is "
                    "no steady state: lower the rates in up, or raise those in down."
                )

    @cached
    def _solution(self) -> qbd.Solution:
        return qbd.solve(self.up, self.local, self.down, lambda _: qbd.Boundary(self.b00, self.b01, self.b10))

    @measure("Mean level", "L")
    def L(self) -> float:
        """The long-run average of the level."""
        return self._solution.levels.mean()

    @measure("Variance of the level")
    def L_VAR(self) -> float:
        """How widely the level spreads about its mean."""
        return self._solution.levels.variance()

    @measure("Chance of level 0", "p0", PROBABILITY)
    def P0(self) -> float:
        """The fraction of time at level 0, in any phase."""
        return self.PN(0)

    @measure("Chance of level n", "pn", PROBABILITY)
    def PN(self, n: LevelNumber) -> float:
        """The fraction of time at level n, in any phase."""
        return self._solution.levels.pmf(n)

    @measure("Chance of each phase at level n", "", PROBABILITY, per=PHASE)
    def PHASES(self, n: LevelNumber) -> Column:
        """For each phase, the fraction of all time that is spent in it at level n. They add up to PN(n)."""
        return self._solution.phases(n)

    @measure("Rate matrix", "R", per=(PHASE, PHASE))
    def R(self) -> Block:
        """The probabilities of one level, times R, give those of the next: up + R·local + R²·down = 0."""
        return self._solution.R

    @measure("First-passage matrix", "G", PROBABILITY, per=(PHASE, PHASE))
    def G(self) -> Block:
        """From the row's phase, the chance of first reaching the level below in the column's phase."""
        return self._solution.G

    @measure("Decay: far up, p(n + 1) over p(n)")
    def DECAY(self) -> float:
        """The largest eigenvalue of R. The closer it is to 1, the longer the tail of high levels."""
        return np.abs(np.linalg.eigvals(self.R)).max()


def _require_generator(name: str, within: np.ndarray, **leaving: np.ndarray) -> None:
    moves = within - np.diag(np.diag(within))
    for row, column in np.argwhere(moves < 0)[:1]:
        raise QueueError(
            f"Row {row + 1}, column {column + 1} of {name} is {show(moves[row, column])}, but a rate cannot be "
            "negative: only the diagonal may be."
        )
    out = moves.sum(axis=1) + sum(block.sum(axis=1) for block in leaving.values())
    for row in np.flatnonzero(np.abs(out + np.diag(within)) > 1e-9 * out)[:1]:
        raise QueueError(
            f"Row {row + 1} of {', '.join(leaving)} and {name} together adds up to "
            f"{show(out[row] + within[row, row])}, not 0: check its rates, which call for {show(-out[row])} "
            f"on the diagonal of {name}."
        )
