from qtsxl.core import Curve, Model, WhatIf, measure, model
from qtsxl.core.units import COST_RATE, SERVERS
from qtsxl.models.kinds import ArrivalRate, Servers, ServiceRate
from qtsxl.models.multi_server.mmc import MMC
from qtsxl.models.queue import is_stable
from qtsxl.models.staffing.costs import ServerCost, WaitCost
from qtsxl.models.targets import TIE, fewest_servers


@model(
    "M/M/c: the cheapest number of servers",
    source="Shortle §7.6.1",
    rank=3,
    measures="BEST_SERVERS, BEST_COST, COST, IDLE_COST",
    example={"lam": 10, "mu": 3, "server_cost": 20, "wait_cost": 35, "c": 4},
    views=(
        Curve(
            "Cost by number of servers",
            "COST; IDLE_COST",
            start="INT({lam}/{mu}) + 1",
            stop="2*{BEST_SERVERS} - INT({lam}/{mu}) + 4",
            style="line",
        ),
        WhatIf("What if the arrival rate changes", "BEST_SERVERS; BEST_COST", vary="lam"),
    ),
    limits="Up to a billion servers.",
)
class MMCCOST(Model):
    """Servers cost money, and so does the time of customers. For an M/M/c queue this finds the number of servers
    with the least total cost. Both costs are per unit time, in the same unit as the rates. To meet a service level
    instead use MMC or STAFF, and if customers who find no server are lost use MMCCPROFIT.
    """

    lam: ArrivalRate
    mu: ServiceRate
    server_cost: ServerCost
    wait_cost: WaitCost

    def _queue(self, c: int) -> MMC:
        return MMC(self.lam, self.mu, c)

    @measure("Total cost with c servers", "", COST_RATE)
    def COST(self, c: Servers) -> float:
        """The cost per unit time of c servers, plus that of all the customers in the system."""
        return c * self.server_cost + self.wait_cost * self._queue(c).L

    @measure("Cost of idleness and waiting with c servers", "", COST_RATE)
    def IDLE_COST(self, c: Servers) -> float:
        """The cost per unit time of the idle servers and the waiting customers only. It has the same best c."""
        queue = self._queue(c)
        return queue.spare_rate / self.mu * self.server_cost + self.wait_cost * queue.LQ

    @measure("Cheapest number of servers", "c*", SERVERS)
    def BEST_SERVERS(self) -> int:
        """The number of servers with the least total cost; the smaller one at a tie."""

        def enough(c: int) -> bool:
            # The cost is convex, so the best c is the first at which one more server does not pay.
            if not is_stable(self.lam, self.mu, c):
                return False
            return self.wait_cost * (self._queue(c).LQ - self._queue(c + 1).LQ) <= self.server_cost * TIE

        return fewest_servers(enough, self.lam / self.mu)

    @measure("Least total cost", "", COST_RATE)
    def BEST_COST(self) -> float:
        """The total cost per unit time with the cheapest number of servers."""
        return self.COST(self.BEST_SERVERS)
