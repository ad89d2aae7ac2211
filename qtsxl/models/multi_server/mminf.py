import math
from typing import Annotated

import numpy as np

from qtsxl.core import Curve, Number, QueueError, measure, model, require_size
from qtsxl.core.units import COST, COST_RATE, PLAIN
from qtsxl.models.birth_death import likely_states
from qtsxl.models.kinds import ArrivalRate, Count, Level, ServiceRate, Time
from qtsxl.models.queue import Queue
from qtsxl.numerics import poisson
from qtsxl.numerics.roots import first_whole

# fmt: off
Stock = Annotated[int, Number("Base stock", "S", PLAIN, "Units on the shelf plus units on order.", whole=True)]
Holding = Annotated[float, Number("Holding cost, one unit", "h", COST_RATE, "Per unit on the shelf, per unit time.")]
Penalty = Annotated[float, Number("Cost of one shortage", "p", COST, "Per demand that finds the shelf empty.")]
# fmt: on


@model(
    "M/M/∞: a server for everybody",
    source="Shortle §3.7, Problem 3.59; Kleinrock §3.4; Bolch §6.2.2",
    rank=6,
    measures="L, LQ, W, WQ, States, Tails, W_CDF, W_INV, STOCK_COST, BEST_STOCK",
    vectorised="L, LQ, W, WQ, L_VAR, W_CDF, W_INV",
    example={"lam": 6, "mu": 1.5, "n": 4, "s": 8, "h": 2, "STOCK_COST.p": 5, "BEST_STOCK.p": 5},
    views=(likely_states(), Curve("Time in the system", "W_CDF", stop="{W_INV(0.999)}")),
)
class MMINF(Queue):
    """Customers arrive at random and are all served at once, as with self-service or viewers of a channel. Nobody
    waits, and the number present is Poisson. It also describes stock that is reordered one for one: the customers
    are then the open orders, and 1/μ is the lead time. For other service times use MGINF.
    """

    lam: ArrivalRate
    mu: ServiceRate

    @property
    def mean_service(self) -> float:
        return 1 / self.mu

    @measure
    def WQ(self) -> float:
        return 0.0

    @measure
    def L(self) -> float:
        return self.lam / self.mu

    @measure
    def L_VAR(self) -> float:
        return self.L

    @measure
    def PN(self, n: Count) -> float:
        return poisson.pmf(n, self.L)

    @measure
    def PN_CDF(self, n: Count) -> float:
        return poisson.below(n + 1, self.L)

    @measure
    def PN_ATLEAST(self, n: Count) -> float:
        return poisson.at_least(n, self.L)

    @measure
    def W_CDF(self, t: Time) -> float:
        return -np.expm1(-self.mu * t)

    @measure
    def W_INV(self, p: Level) -> float:
        return -np.log1p(-p) / self.mu

    @measure("Cost of a base stock S", "", COST_RATE)
    def STOCK_COST(self, s: Stock, h: Holding, p: Penalty) -> float:
        """The cost per unit time of reordering one for one: h for each unit on the shelf, p for each shortage."""
        on_shelf = (s - self.L) * poisson.below(s, self.L) + s * self.PN(s)
        return h * max(on_shelf, 0) + p * self.lam * self.PN_ATLEAST(s)

    @measure("Cheapest base stock", "S*", PLAIN)
    def BEST_STOCK(self, h: Holding, p: Penalty) -> int:
        """The base stock whose holding and shortage costs together are least."""
        if not p * self.lam:
            return 0
        if not h:
            raise QueueError("With a holding cost h of 0, more stock is always better: make h above 0.")
        # One more unit costs h·P(N ≤ s) and saves p·λ·P(N = s).
        best = first_whole(lambda s: h * (1 + poisson.odds_below(s, self.L)) >= p * self.lam * (1 - 1e-14), 0, 1e15)
        require_size(math.inf if best is None else best, 1e15, "units of stock", "count in larger units")
        return best or 0
