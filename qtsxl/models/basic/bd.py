from typing import Annotated, Any

import numpy as np

from qtsxl.core import STATES, Choice, Columns, Curve, Number, QueueError, cached, like, model, show, vector
from qtsxl.core.units import RATE, Axis
from qtsxl.models.birth_death import BirthDeath, listed
from qtsxl.models.kinds import Servers
from qtsxl.models.queue import is_stable
from qtsxl.numerics.birth_death import MAX_STATES
from qtsxl.numerics.counts import Counts

LEVEL = Axis("state", first=0, room=50)

# fmt: off
Births = Annotated[np.ndarray, vector(Number("Rate up, from n to n + 1", "λn", RATE,
    "The total arrival rate with 0, 1, 2, … present."), LEVEL, repeats=False)]
Deaths = Annotated[np.ndarray, vector(Number("Rate down, from n + 1 to n", "μn+1", RATE,
    "The total departure rate with 1, 2, 3, … present.", above=True), LEVEL, repeats=False)]
InService = Annotated[int, like(Servers, help="Only says how many of those present count as being served.")]
Ending = Annotated[str, Choice("After the last rates, stop or repeat them", options=("stop", "repeat"),
    help="stop: there are no more states. repeat: the last pair of rates goes on for ever.")]
# fmt: on


@model(
    "Birth-death process with any rates",
    source="Shortle §3.1; Kleinrock §3.1; Bolch §3.1; Cinlar",
    rank=8,
    measures="Means, PWAIT, LAMEFF, States, Tails, QN, LQ_VAR",
    example={"births": [5, 4, 3, 2], "deaths": [2, 4, 4, 5], "c": 2},
    views=(
        Curve(STATES.title, "PN", stop=f'IF({{tail}}="repeat", {STATES.stop}, MIN(COUNT({{births}}), {STATES.stop}))'),
        Columns("Rates up and down", "births; deaths", style="bars"),
    ),
    limits=f"Up to {MAX_STATES:,} states.",
)
class BD(BirthDeath):
    """The number present, n, is the state. It rises and falls by one at a time, at rates that you list for each n.
    Most queues with exponential times are a case of this, so use it for a rule that no named model has. The step
    probabilities of a chain in discrete time may stand for the rates. For jumps of more than one use CTMC.
    """

    births: Births
    deaths: Deaths
    c: InService = 1
    tail: Ending = "stop"

    def check(self) -> None:
        if self.tail == "repeat" and not is_stable(self.births[-1], self.deaths[-1]):
            raise QueueError(
                f"The last of births ({show(self.births[-1])}) is not below the last of deaths "
                f'({show(self.deaths[-1])}), so repeating them grows for ever: lower it, or set tail to "stop".'
            )

    @cached
    def lam(self) -> float:  # type: ignore[override]
        """`joining` carries the rates. If all are 0, the limit is a stream too thin ever to meet a queue."""
        return float(self.births.any())

    def joining(self, n: Any) -> Any:
        if not self.lam:
            return 1.0
        return listed(self.births, n) * ((n < len(self.births)) | (self.tail == "repeat"))

    def leaving(self, n: Any) -> Any:
        return listed(self.deaths, n - 1)

    @cached
    def counts(self) -> Counts:
        size = len(self.births)
        return self.solve(size, repeats=self.tail == "repeat", irregular=size)
