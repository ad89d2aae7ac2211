import math
from typing import Annotated

from qtsxl.core import Curve, Number, QueueError, WhatIf, cached, measure, model
from qtsxl.core.units import COST, COST_RATE, CUSTOMERS
from qtsxl.distributions.kinds import ServiceTime
from qtsxl.models.kinds import ArrivalRate, Count
from qtsxl.models.queue import Queue
from qtsxl.models.single_server.general_service import (
    STATE_LIMIT,
)
from qtsxl.models.single_server.mg1 import MG1
from qtsxl.numerics.roots import first_whole

# fmt: off
Threshold = Annotated[int, Number("Number present at which work starts", "N", CUSTOMERS,
    "Once the system has emptied, the server stays off until this many wait.", low=1, whole=True)]
StartCost = Annotated[float, Number("Cost of one start", "", COST, "What it costs to switch the server on and off.")]
HoldingCost = Annotated[float, Number("Cost of a customer's time", "", COST_RATE,
    "What one customer in the system costs per unit time.")]
# fmt: on


@model(
    "M/G/1 that starts when N are waiting",
    source="Shortle §7.6.2",
    rank=14,
    measures="Means, COST, BEST_THRESHOLD, BEST_COST, CYCLE_MEAN, P0, PN",
    example={"lam": 0.7, "service": "erlang(k=2, mean=1)", "threshold": 4, "start_cost": 50, "wait_cost": 1},
    views=(
        WhatIf("What if the threshold changes", "COST; W; CYCLE_MEAN", vary="threshold", start="1"),
        Curve("Number in the system", "PN", stop="{threshold} + 4*{L}"),
    ),
    limits=STATE_LIMIT,
)
class MG1N(Queue):
    """The N-policy. Starting the server costs money, so once the system empties it stays off until a threshold
    number of customers wait, and then works until nobody is left. A higher threshold means fewer starts and
    longer waits, and the model finds the cheapest. Arrivals are random, and service times have any distribution.
    """

    lam: ArrivalRate
    service: ServiceTime
    threshold: Threshold
    start_cost: StartCost = 0
    wait_cost: HoldingCost = 1

    def check(self) -> None:
        _ = self._plain

    @cached
    def _plain(self) -> MG1:
        """The number present is this queue's, plus an independent number equally likely to be 0 … N − 1."""
        return MG1._of({"lam": self.lam, "service": self.service})

    @property
    def mean_service(self) -> float:
        return self.service.mean

    @measure
    def LQ(self) -> float:
        return self._plain.LQ + (self.threshold - 1) / 2

    @measure
    def L(self) -> float:
        return self.LQ + self.RHO

    @measure
    def WQ(self) -> float:
        if not self.lam:
            return math.inf if self.threshold > 1 else 0.0
        return self.LQ / self.lam

    @measure
    def PN(self, n: Count) -> float:
        return self._plain.states.total(max(n + 1 - self.threshold, 0), n) / self.threshold

    @measure
    def CYCLE_MEAN(self) -> float:
        return self.threshold / (self.lam * self._plain.P0) if self.lam else math.inf

    @property
    def _cost_of_starting_at_once(self) -> float:
        return self.start_cost * self.lam * self._plain.P0

    def _cost(self, threshold: int) -> float:
        waiting = self.wait_cost and self.wait_cost * (self._plain.L + (threshold - 1) / 2)
        return waiting + self._cost_of_starting_at_once / threshold

    @measure("Cost per unit time", "", COST_RATE)
    def COST(self) -> float:
        """The cost of the customers' time in the system and of the starts, per unit time."""
        return self._cost(self.threshold)

    @measure("Cheapest threshold", "N*", CUSTOMERS, drops="threshold")
    def BEST_THRESHOLD(self) -> int:
        """The threshold with the lowest cost per unit time; of two equally good, the smaller."""
        saving = 2 * self._cost_of_starting_at_once * (1 - 1e-13)
        best = first_whole(lambda n: self.wait_cost * n * (n + 1) >= saving, 1, 1e15)
        if best is None:
            raise QueueError("Waiting costs next to nothing, so a higher threshold is always cheaper: raise wait_cost.")
        return best

    @measure("Cost at the cheapest threshold", "", COST_RATE, drops="threshold")
    def BEST_COST(self) -> float:
        """The lowest cost per unit time that any threshold gives."""
        return self._cost(self.BEST_THRESHOLD)
