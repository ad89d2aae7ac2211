import math
from typing import Annotated

import numpy as np

from qtsxl.core import Compare, Curve, Model, like, measure, model, require_size
from qtsxl.core.units import CUSTOMERS
from qtsxl.models.birth_death import STATE_LIMIT, average
from qtsxl.models.kinds import ArrivalRate, Capacity, Servers, ServiceRate
from qtsxl.models.multi_server.mmck import MMCK
from qtsxl.models.staffing.costs import EARNINGS, Reward, WaitCost
from qtsxl.models.targets import TIE
from qtsxl.numerics.roots import first_whole


@model(
    "M/M/c/K: the best limit on admission",
    source="Shortle §7.6, §7.6.1",
    rank=5,
    measures="BEST_K, BEST_PROFIT, SELFISH_K, PROFIT",
    example={"lam": 0.9, "mu": 1, "c": 1, "reward": 10.5, "wait_cost": 1, "k": 6},
    views=(
        Curve(
            "Profit at each limit on the number present",
            "PROFIT",
            start="{c}",
            stop="3*{BEST_K} - 2*{c} + 4",
            style="line",
        ),
        Compare("The best limit and the selfish one", "BEST_K; SELFISH_K"),
    ),
    limits=STATE_LIMIT,
)
class MMCADMIT(Model):
    """Each customer served brings a reward, but time in the system costs money, so it pays to turn arrivals away
    when the line is long. For an M/M/c queue this finds the limit that is best for everybody together. Customers
    who decide for themselves join a longer line, because they ignore the delay that they cause to others.
    """

    lam: ArrivalRate
    mu: ServiceRate
    c: Servers
    reward: Reward
    wait_cost: Annotated[float, like(WaitCost, above=True)]

    @measure("Profit with room for K", "", EARNINGS)
    def PROFIT(self, k: Capacity) -> float:
        """The rewards per unit time from the customers who get in, less the cost of their time."""
        queue = MMCK(self.lam, self.mu, self.c, k)
        return self.reward * queue.LAMEFF - self.wait_cost * queue.L

    @measure("Best limit on the number present", "K*", CUSTOMERS)
    def BEST_K(self) -> int:
        """The room, those in service included, with the most profit; the smaller one at a tie."""

        def enough(k: int) -> bool:
            # One more place pays if its state earns more than the average one. Comparing the two, and not the
            # profits, keeps the answer exact when the place is almost never used.
            counts = MMCK(self.lam, self.mu, self.c, k).counts
            idle = average(lambda n: np.maximum(self.c - n, 0), counts)
            return self.reward * self.mu * idle <= self.wait_cost * average(lambda n: k + 1 - n, counts) * TIE

        best = first_whole(enough, self.c, 1e15) if self.lam else self.c
        require_size(best or math.inf, 1e15, "places", "check the units of reward and wait_cost")
        return best or 0

    @measure("Greatest profit", "", EARNINGS)
    def BEST_PROFIT(self) -> float:
        """The profit per unit time with the best limit."""
        return self.PROFIT(self.BEST_K)

    @measure("Limit that customers set themselves", "", CUSTOMERS)
    def SELFISH_K(self) -> int:
        """The most ever present if each arrival joins only when the reward covers their own expected cost."""
        services = self.reward * self.mu / self.wait_cost * TIE
        require_size(services * self.c, 1e13, "places", "check the units of reward and wait_cost")
        return math.floor(services * self.c) if services >= 1 else 0
