from typing import Annotated

from qtsxl.core import Choice, Compare, Number, QueueError, measure, model, show
from qtsxl.core.units import MIXED, PROBABILITY
from qtsxl.models.kinds import ArrivalRate, Servers, ServiceRate
from qtsxl.models.queue import Queue, is_stable

# fmt: off
Known = Annotated[str, Choice("Which mean is known", options=("L", "LQ", "W", "WQ"),
    help="The number in the system (L) or the queue (LQ), or the time in the system (W) or the queue (WQ).")]
Value = Annotated[float, Number("Value of that mean", "", MIXED,
    "A number of customers, or a time in the unit of the rates.")]
Blocked = Annotated[float, Number("Share of arrivals turned away", "Pb", PROBABILITY,
    "The fraction who never get in.", high=1)]
# fmt: on


@model(
    "All the means of any queue from one of them",
    source="Shortle §1.5",
    rank=2,
    measures="Means, LAMEFF",
    example={"lam": 10, "mu": 4, "c": 3, "known": "W", "value": 0.6, "pblock": 0.2},
    views=(Compare("Mean numbers", "L; LQ"), Compare("Mean times", "W; WQ")),
)
class LITTLEQ(Queue):
    """If you have measured the mean number in the system (L) or waiting (LQ), or the mean time in the system (W) or
    waiting (WQ), Little's law gives the other three. It assumes nothing about the distributions of arrivals and
    service, only that everybody who gets in is served. To predict a mean that you have not measured, use a model such
    as MMC.
    """

    lam: ArrivalRate
    mu: ServiceRate
    c: Servers
    known: Known
    value: Value
    pblock: Blocked = 0

    def check(self) -> None:
        if not is_stable(self.LAMEFF, self.mu, self.c):
            raise QueueError(
                f"The arrivals who get in ({show(self.LAMEFF)}) are at least what the servers can serve "
                f"({show(self.c * self.mu)}), so the queue grows for ever and has no means: check lam, mu, c and "
                "pblock, and that both rates use one unit of time."
            )
        _ = self.WQ

    @property
    def mean_service(self) -> float:
        return 1 / self.mu

    @measure
    def LAMEFF(self) -> float:
        return self.lam * (1 - self.pblock)

    @measure
    def WQ(self) -> float:
        per_time = self.LAMEFF if self.known.startswith("L") else 1
        if not per_time and self.value:
            raise QueueError(f"Nobody gets in, so {self.known} cannot be {show(self.value)}: check lam and pblock.")
        least = 0 if self.known.endswith("Q") else per_time * self.mean_service
        if self.value < least * (1 - 1e-14):
            raise QueueError(
                f"Service alone makes {self.known} {show(least)}, so a value of {show(self.value)} would mean a "
                "negative wait: check the value, and that it uses the rates' unit of time."
            )
        return (self.value - least) / per_time if self.value > least * (1 + 1e-15) else 0.0
