import math
from typing import Annotated, Any

import numpy as np

from qtsxl.core import WAITS, Number, WhatIf, cached, like, measure, model
from qtsxl.core.units import PROBABILITY, Unit
from qtsxl.models.birth_death import STATE_LIMIT, SharedLine, average, likely_states, require_room
from qtsxl.models.kinds import ArrivalRate, Capacity, Population, Servers, ServiceRate
from qtsxl.models.wording import MACHINES, REPAIR_SHOP, reworded
from qtsxl.numerics.counts import Counts

# fmt: off
FailureRate = Annotated[float, like(ArrivalRate, "Failure rate, one machine",
    help="Failures of one running machine per unit time: 1 over its mean running time.")]
RepairRate = Annotated[float, like(ServiceRate, "Repair rate, one repairer",
    help="Repairs that one busy repairer finishes per unit time: 1 over the mean repair time.")]
Repairers = Annotated[int, like(Servers, "Repairers", unit=Unit("repairers"),
    help="The number of repairers working side by side.",
    hint="so that no machine ever waits, give as many as there are machines and spares")]
Machines = Annotated[int, like(Population, "Machines", unit=MACHINES,
    help="The number that run when all is well, not counting spares.")]
Spares = Annotated[int, Number("Spares", "Y", MACHINES,
    "Machines that stand by, and cannot fail, until one is needed.", whole=True)]
ShopRoom = Annotated[float, like(Capacity, "Room in the repair shop", unit=MACHINES,
    help="The most machines down at once. A failure beyond that is ignored, and the machine runs on.")]
# fmt: on

_LABELS = REPAIR_SHOP | {
    "PWAIT": "Chance that a failed machine has to wait",
    "W_CDF": "Chance of being repaired within t",
    "W_INV": "Time in which a share p are repaired",
    "W_VAR": "Variance of the time down",
    "PN": "Chance of n machines down",
    "PN_CDF": "Chance of at most n down",
    "PN_ATLEAST": "Chance of at least n down",
    "L_VAR": "Variance of the number down",
    "QN": "Chance that a failure finds n already down",
    "PBLOCK": "Share of failures that find the shop full",
}


@reworded(_LABELS, counting=MACHINES)
@model(
    "M/M/c//M: machine repair, with spares",
    source="Shortle §3.8, Appendix E; Kleinrock §3.8-3.10; Cinlar",
    rank=7,
    measures="Means, LAMEFF, RUNNING, AVAILABILITY, Waits, States, Tails, QN, FILL_RATE, PBLOCK",
    example={"lam": 1 / 30, "mu": 1 / 5, "c": 1, "m": 10, "t": 20},  # the printout of Shortle's Appendix E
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
    """Each of M running machines fails at random and waits for one of c repairers, whose repair times are
    exponential. A spare, if one is left, takes over at once. The more machines are down, the fewer are left to fail,
    so the queue settles at any load. It suits any small population of customers: read “down” as waiting or being
    served. For a large one use MMC.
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

    @measure("Mean number of machines running", "", MACHINES)
    def RUNNING(self) -> float:
        """The average number of machines at work, not counting spares that stand by."""
        return average(self.running, self.counts)

    @measure("Availability: share of machines running", "", PROBABILITY)
    def AVAILABILITY(self) -> float:
        """The mean number of machines running, as a fraction of the m that should be."""
        return self.RUNNING / self.m

    @measure("Share of failures that find a spare", "", PROBABILITY)
    def FILL_RATE(self) -> float:
        """The fraction of admitted failures for which a spare is ready at once."""
        return self.found.at_most(self.spares - 1)
