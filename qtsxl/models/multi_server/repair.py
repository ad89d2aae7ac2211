import math
from typing import Annotated, Any

import numpy as np

from qtsxl.core import WAITS, Number, WhatIf, cached, like, measure, model
from qtsxl.core.units import CUSTOMERS, PROBABILITY
from qtsxl.models.birth_death import STATE_LIMIT, SharedLine, average, likely_states, require_room
from qtsxl.models.kinds import ArrivalRate, Capacity, Population, Servers, ServiceRate
from qtsxl.numerics.counts import Counts

# fmt: off
FailureRate = Annotated[float, like(ArrivalRate, "Failure rate, one machine",
    help="Failures of one running machine per unit time: 1 over its mean running time.")]
RepairRate = Annotated[float, like(ServiceRate, "Repair rate, one repairer",
    help="Repairs that one busy repairer finishes per unit time: 1 over the mean repair time.")]
Repairers = Annotated[int, like(Servers, "Repairers", help="The number of repairers working side by side.",
    hint="so that no machine ever waits, give as many as there are machines and spares")]
Machines = Annotated[int, like(Population, "Machines",
    help="The number that run when all is well, not counting spares.")]
Spares = Annotated[int, Number("Spares", "Y", CUSTOMERS,
    "Machines that stand by, and cannot fail, until one is needed.", whole=True)]
ShopRoom = Annotated[float, like(Capacity, "Room in the repair shop",
    help="The most machines down at once. A failure beyond that is ignored, and the machine runs on.")]
# fmt: on


@model(
    "M/M/c//M: machine repair, with spares",
    source="Shortle §3.8, Appendix E; Kleinrock §3.8-3.10; Cinlar",
    rank=7,
    measures="Means, LAMEFF, RUNNING, AVAILABILITY, Waits, States, Tails, QN, FILL_RATE, PBLOCK",
    example={"lam": 1 / 30, "mu": 1 / 5, "c": 1, "m": 10, "t": 20},
    views=(
        likely_states("Machines down", "PN; PN_CDF", most="{m} + SUM({spares})", plots="PN"),
        WAITS,
        WhatIf("What if the number of repairers changes", "AVAILABILITY; RHO; WQ", vary="c"),
    ),
    limits=STATE_LIMIT,
    errata=(
        "In Shortle's Example 3.9 the fraction for W lacks a digit: it is 901650/293260.",
        "Cinlar's product m(m − 1)…(m − j) has one factor too many: it should end at m − j + 1.",
    ),
)
class REPAIR(SharedLine):
    """A fixed group of machines fail at random and wait for c repairers, whose repair times are exponential. The
    more that are down, the fewer are left to fail, so any load has a steady state. A spare takes over at once
    from a failed machine. The customers of the results are the machines that are down. It suits any small
    population of callers; for a large one use MMC.
    """

    lam: FailureRate
    mu: RepairRate
    c: Repairers
    m: Machines
    spares: Spares = 0
    k: ShopRoom = math.inf

    def check(self) -> None:
        require_room(self.k, self.c)
        _ = self.counts

    def running(self, n: Any) -> Any:
        return np.clip(self.m + self.spares - n, 0, self.m)

    def joining(self, n: Any) -> Any:
        return self.running(n) * (n < self.k)

    def lost(self, n: Any) -> Any:
        return self.running(n) * (n >= self.k)

    @cached
    def counts(self) -> Counts:
        return self.solve(min(self.k, self.m + self.spares))

    @measure("Mean number of machines running", "", CUSTOMERS)
    def RUNNING(self) -> float:
        """The average number of machines at work, not counting spares that stand by."""
        return average(self.running, self.counts)

    @measure("Availability", "", PROBABILITY)
    def AVAILABILITY(self) -> float:
        """The mean number of machines running, as a fraction of the m that should be."""
        return self.RUNNING / self.m

    @measure("Share of failures that find a spare", "", PROBABILITY)
    def FILL_RATE(self) -> float:
        """The fraction of admitted failures for which a spare is ready at once."""
        return self.found.at_most(self.spares - 1)
