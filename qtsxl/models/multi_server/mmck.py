import math
from typing import Any

from qtsxl.core import WAITS, WhatIf, cached, measure, model
from qtsxl.models.birth_death import STATE_LIMIT, SharedLine, likely_states, require_room
from qtsxl.models.kinds import ArrivalRate, Capacity, Level, Servers, ServiceRate, Time
from qtsxl.models.multi_server.mmc import MMC
from qtsxl.models.queue import require_stable
from qtsxl.models.wording import ADMITTED, reworded
from qtsxl.numerics.counts import Counts

MEASURES = "Means, PBLOCK, LAMEFF, Waits, States, Tails, QN, LQ_VAR"


@reworded(ADMITTED)
@model(
    "M/M/c/K: several servers, limited room",
    source="Shortle §3.5",
    rank=2,
    measures=MEASURES,
    example={"lam": 25, "mu": 10, "c": 3, "k": 7, "t": 0.1, "n": 5},
    views=(
        likely_states(most="{k}"),
        WAITS,
        WhatIf("What if the room changes", "PBLOCK; RHO; WQ", vary="k", start="{c}"),
    ),
    limits=STATE_LIMIT,
    errata=(
        "In Shortle's Example 3.6, L is 6918/1141 (printed 9606/1141), W is 12.24 minutes (printed 12.3), "
        "and 30.29 cars an hour are lost (printed 30.4).",
    ),
)
class MMCK(SharedLine):
    """Customers arrive at random at c identical servers with exponential service times, and there is room for K in
    all, those in service included. Whoever finds it full is lost, so the queue settles at any load. Waits are those
    of the customers who get in. With no waiting room use MMCC, and if people give up waiting use ERLANGA.
    """

    lam: ArrivalRate
    mu: ServiceRate
    c: Servers
    k: Capacity

    def check(self) -> None:
        require_room(self.k, self.c)
        if self.k == math.inf:
            require_stable(self.lam, self.mu, self.c, "a limit on the room k")
        _ = self.counts

    def joining(self, n: Any) -> Any:
        return n < self.k

    @cached
    def counts(self) -> Counts:
        return self.solve(self.c, repeats=True) if self.k == math.inf else self.solve(self.k)

    @cached
    def _unlimited(self) -> MMC | None:
        return MMC(self.lam, self.mu, self.c) if self.k == math.inf else None

    @measure
    def W_CDF(self, t: Time) -> float:
        return self._unlimited.W_CDF(t) if self._unlimited else self.stay.cdf(t)

    @measure
    def W_INV(self, p: Level) -> float:
        return self._unlimited.W_INV(p) if self._unlimited else self.stay.quantile(p)
