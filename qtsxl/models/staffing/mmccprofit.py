from typing import Annotated

from qtsxl.core import Curve, Model, WhatIf, like, measure, model
from qtsxl.core.units import SERVERS
from qtsxl.models.kinds import ArrivalRate, Servers, ServiceRate
from qtsxl.models.staffing.costs import EARNINGS, Reward, ServerCost
from qtsxl.models.targets import TIE, fewest_servers
from qtsxl.numerics.erlang import admitted_share, erlang_b

Lines = Annotated[int, like(Servers, low=0, hint="")]


@model(
    "M/M/c/c: the most profitable number of servers",
    source="Shortle §7.6.1",
    rank=4,
    measures="BEST_SERVERS, BEST_PROFIT, PROFIT",
    example={"lam": 12, "mu": 2, "server_cost": 5, "reward": 4, "c": 6},
    views=(
        Curve("Profit by number of servers", "PROFIT", stop="MAX(4, 2*{BEST_SERVERS})"),
        WhatIf("What if the arrival rate changes", "BEST_SERVERS; BEST_PROFIT", vary="lam"),
    ),
    limits="Up to a billion servers.",
)
class MMCCPROFIT(Model):
    """Each server, such as a phone line or a rental car, costs money, and each customer served brings a reward.
    Whoever finds them all busy is lost. This finds the number of servers with the most profit, which is 0 if even
    the first does not pay. It holds for any service times with mean 1/μ. If customers wait use MMCCOST.
    """

    lam: ArrivalRate
    mu: ServiceRate
    server_cost: ServerCost
    reward: Reward

    @measure("Profit with c servers", "", EARNINGS)
    def PROFIT(self, c: Lines) -> float:
        """The rewards per unit time from the customers who get in, less the cost of c servers."""
        return c and self.reward * self.lam * admitted_share(c, self.lam / self.mu) - c * self.server_cost

    @measure("Most profitable number of servers", "c*", SERVERS)
    def BEST_SERVERS(self) -> int:
        """The number of servers with the most profit; the smaller one at a tie."""
        load = self.lam / self.mu

        def enough(c: int) -> bool:
            # The profit is concave, so the best c is the first at which one more server does not pay.
            # Of the two forms of what it gains, the one with the smaller terms cancels less.
            if 2 * c > load:
                gained = erlang_b(c, load) - erlang_b(c + 1, load)
            else:
                gained = admitted_share(c + 1, load) - admitted_share(c, load)
            return self.reward * self.lam * gained <= self.server_cost * TIE

        return 0 if not load or enough(0) else fewest_servers(enough, load)

    @measure("Greatest profit", "", EARNINGS)
    def BEST_PROFIT(self) -> float:
        """The profit per unit time with the most profitable number of servers."""
        return self.PROFIT(self.BEST_SERVERS)
