from typing import Annotated, Any

import numpy as np

from qtsxl.core import Number, QueueError, WhatIf, cached, like, model, show
from qtsxl.core.units import PLAIN
from qtsxl.models.birth_death import STATE_LIMIT, BirthDeath, likely_states
from qtsxl.models.kinds import ArrivalRate, ServiceRate
from qtsxl.models.queue import is_stable
from qtsxl.numerics.counts import Counts

# fmt: off
LoneRate = Annotated[float, like(ServiceRate, "Service rate with one present",
    help="Customers finished per unit time when nobody is waiting.")]
Pressure = Annotated[float, Number("Response to pressure", "α", PLAIN,
    "With n present the server works at μ·n^α: 0 for a steady pace, 1 for a pace in proportion to n.")]
# fmt: on


@model(
    "One server that speeds up with the queue",
    source="Shortle §3.9",
    rank=3,
    measures="Means, States, Tails",
    example={"lam": 3, "mu": 2, "alpha": 0.5},
    views=(
        likely_states(),
        WhatIf("What if the server responds more or less", "W; WQ; RHO", vary="alpha", start="0.2", stop="1.3"),
    ),
    limits=STATE_LIMIT,
)
class SPEEDUP(BirthDeath):
    """Customers arrive at random at one server who works faster the more of them there are: at rate μ·n^α with n
    present, so α = 0.5 doubles the pace at four customers. For any α above 0 the queue settles, near the n at which
    service keeps up with arrivals. For a server with just two speeds use TWOSPEED or MM1HYST.
    """

    lam: ArrivalRate
    mu: LoneRate
    alpha: Pressure

    def check(self) -> None:
        if not self.alpha and not is_stable(self.lam, self.mu):
            raise QueueError(
                f"With alpha at 0 the server never speeds up, and arrivals ({show(self.lam)}) are not below its "
                f"rate ({show(self.mu)}), so the queue grows for ever: raise mu, or make alpha above 0."
            )
        _ = self.counts

    def leaving(self, n: Any) -> Any:
        return self.mu * np.float_power(n, self.alpha)

    @cached
    def counts(self) -> Counts:
        return self.solve() if self.alpha else self.solve(1, repeats=True)
