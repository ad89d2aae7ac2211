from typing import Annotated, Any

import numpy as np

from qtsxl.core import Number, QueueError, WhatIf, cached, like, measure, model, show
from qtsxl.core.units import COST_RATE, CUSTOMERS, PROBABILITY
from qtsxl.models.birth_death import BirthDeath, average, likely_states
from qtsxl.models.kinds import ArrivalRate, Servers, ServiceRate
from qtsxl.models.queue import is_stable
from qtsxl.numerics.birth_death import MAX_STATES
from qtsxl.numerics.counts import Counts

# fmt: off
SlowRate = Annotated[float, like(ServiceRate, "Slow service rate", "μ1",
    help="Customers that one busy server finishes per unit time while the queue is short.")]
FastRate = Annotated[float, like(ServiceRate, "Fast service rate", "μ2",
    help="Customers that one busy server finishes per unit time while the queue is long.")]
Threshold = Annotated[int, Number("Threshold: fast from this many present", "", CUSTOMERS,
    "The number present, those in service included, from which the fast rate applies.", low=1, whole=True)]
SlowCost = Annotated[float, Number("Cost of running slow", "C1", COST_RATE, "Per unit time.")]
FastCost = Annotated[float, Number("Cost of running fast", "C2", COST_RATE, "Per unit time.")]
# fmt: on


def require_fast_enough(lam: float, mu2: float, c: int = 1) -> None:
    if not is_stable(lam, mu2, c):
        raise QueueError(
            f"Arrivals ({show(lam)}) are not below what can be served at the fast rate ({show(c * mu2)}), "
            f"so the queue grows for ever: make mu2 above {show(lam / c)}."
        )


@model(
    "Service rate that switches at a threshold",
    source="Shortle §3.9",
    rank=9,
    measures="Means, PSLOW, PFAST, COST, States, Tails",
    example={"lam": 2, "mu1": 1.5, "mu2": 3, "threshold": 2, "cost1": 10, "cost2": 30},
    views=(likely_states(), WhatIf("What if the threshold changes", "W; PSLOW; PFAST; COST", vary="threshold")),
    limits=f"The threshold, and the number present, may reach about {MAX_STATES:,}.",
)
class TWOSPEED(BirthDeath):
    """Customers arrive at random at c servers with exponential service times. The servers work at a slow rate
    while fewer than a threshold are present, and at a fast rate otherwise, changing even in mid-service. Only the
    fast rate has to keep up with arrivals. If the pace drops back at a lower level than it rose, use MM1HYST.
    """

    lam: ArrivalRate
    mu1: SlowRate
    mu2: FastRate
    threshold: Threshold
    c: Servers = 1

    def check(self) -> None:
        require_fast_enough(self.lam, self.mu2, self.c)
        _ = self.counts

    def leaving(self, n: Any) -> Any:
        return np.minimum(n, self.c) * np.where(n < self.threshold, self.mu1, self.mu2)

    @cached
    def counts(self) -> Counts:
        return self.solve(max(self.threshold, self.c), repeats=True, irregular=self.threshold - 1)

    @measure("Share of time working slowly", "", PROBABILITY)
    def PSLOW(self) -> float:
        """The fraction of time with somebody present, but fewer than the threshold."""
        return average(lambda n: (n > 0) & (n < self.threshold), self.counts)

    @measure("Share of time working fast", "", PROBABILITY)
    def PFAST(self) -> float:
        """The fraction of time with the threshold number or more present."""
        return self.counts.at_least(self.threshold)

    @measure("Mean running cost", "", COST_RATE)
    def COST(self, cost1: SlowCost, cost2: FastCost) -> float:
        """The cost per unit time, at cost1 while working slowly, cost2 while working fast and 0 while idle."""
        return cost1 * self.PSLOW + cost2 * self.PFAST
