from typing import Annotated

import numpy as np

from qtsxl.core import Curve, Model, Number, WhatIf, cached, like, measure, model
from qtsxl.core.units import COST_RATE, MIXED, PLAIN, RATE
from qtsxl.models.kinds import ArrivalRate, Scv, ServiceRate
from qtsxl.models.single_server.general_service import require_spare_time
from qtsxl.numerics.roots import find_crossing

# fmt: off
RateCost = Annotated[float, Number("Cost of a unit of service rate", "", MIXED,
    "A server of rate μ costs this times μ to the power below, per unit time.", above=True)]
WaitCost = Annotated[float, Number("Cost of one customer's time", "", COST_RATE,
    "What one customer in the system costs per unit time.", above=True)]
Power = Annotated[float, Number("Cost grows as the rate to this power", "", PLAIN,
    "1 if twice the speed costs twice as much; more if it costs more than that.", low=1)]
Rate = Annotated[float, like(ServiceRate, "Service rate")]
# fmt: on


@model(
    "Cheapest service rate for M/G/1",
    source="Shortle §7.6.1",
    rank=6,
    measures="BEST_MU, BEST_COST, COST",
    example={"lam": 4, "rate_cost": 2, "wait_cost": 18, "mu": 8},
    views=(
        Curve("Cost at each service rate", "COST", start="(4*{lam} + {BEST_MU})/5", stop="3*{BEST_MU} - 2*{lam}"),
        WhatIf("What if the arrival rate changes", "BEST_MU; BEST_COST", vary="lam"),
    ),
    limits="Exact. With no arrivals the best rate and its cost are their limits, 0.",
)
class MG1RATE(Model):
    """How fast a single server should you buy? A faster one costs more to run, and a slower one costs more in
    customers' time. This finds the service rate with the lowest total, for random arrivals and service times of
    any variability. To choose a number of servers use MMCCOST.
    """

    lam: ArrivalRate
    rate_cost: RateCost
    wait_cost: WaitCost
    scv: Scv = 1
    power: Power = 1

    def _cost(self, spare: float) -> float:
        """In terms of mu − lam, which keeps its digits when waiting is cheap."""
        mu = self.lam + spare
        present = self.lam / mu * (1 + (1 + self.scv) / 2 * self.lam / spare)
        return self.rate_cost * mu**self.power + self.wait_cost * present

    @cached
    def _best_spare(self) -> float:
        def log_slopes(spare: float) -> float:
            """The rise in the server's cost over the fall in the customers'. The total is convex."""
            mu, ratio = self.lam + spare, np.float64(self.lam) / spare
            fall = np.log(self.wait_cost * self.lam) + np.log1p((1 + self.scv) / 2 * ratio * (2 + ratio))
            rise = np.log(self.rate_cost) + np.log(self.power) + (self.power + 1) * np.log(mu)
            return np.clip(rise - fall, -1e300, 1e300)

        return find_crossing(log_slopes, self.lam)

    @measure("Cheapest service rate", "μ*", RATE)
    def BEST_MU(self) -> float:
        """The service rate at which the server and the customers' time together cost least."""
        return self.lam and self.lam + self._best_spare

    @measure("Cost at the cheapest rate", "", COST_RATE)
    def BEST_COST(self) -> float:
        """The lowest total cost per unit time that any service rate gives."""
        return self.lam and self._cost(self._best_spare)

    @measure("Cost at a service rate of μ", "", COST_RATE)
    def COST(self, mu: Rate) -> float:
        """The cost per unit time of a server of this rate, and of the customers' time in the system."""
        require_spare_time(self.lam, 1 / mu, "a mu above lam")
        return self._cost(mu - self.lam)
