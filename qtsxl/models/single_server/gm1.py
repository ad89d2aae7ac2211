from typing import Annotated

from qtsxl.core import WAITS, Beside, WhatIf, cached, like, measure, model
from qtsxl.core.units import PROBABILITY
from qtsxl.distributions import Constant, Distribution
from qtsxl.distributions.kinds import Interarrival
from qtsxl.models.kinds import ArrivalRate, Count, ServiceRate
from qtsxl.models.multi_server.gmc import GMC
from qtsxl.models.renewal import FOUND, require_longer_gaps
from qtsxl.models.single_server.general_service import chance_of_arrivals

_MEASURES = "Means, Waits, States, QN, ROOT, L_ARRIVAL, LQ_ARRIVAL, BUSY_MEAN, SERVICES_PN"
# With nobody arriving, the gap is so many services long that every result has reached its limit.
_NEVER = 1e6


@model(
    "G/M/1: any arrival pattern, one server",
    source="Shortle §6.3.1, §7.4; Kleinrock §6.4",
    rank=22,
    measures=_MEASURES,
    example={"arrival": "discrete(values=[2, 3, 4], probs=[0.2, 0.7, 0.1])", "mu": 0.5, "t": 2},
    views=(
        FOUND,
        WAITS,
        WhatIf("What if service gets faster", "WQ; PWAIT; RHO", vary="mu", start="{mu}", stop="2*{mu}"),
        Beside("WQ", "With random arrivals at the same rate", "MM1_WQ(1/DIST_MEAN({arrival}), {mu})"),
    ),
    limits="SERVICES_PN takes n up to a million.",
    errata=(
        "Shortle's Example 6.9 stops its iteration at a root of 0.467. The root is 0.4655, so the means here "
        "are about 0.5% lower.",
    ),
)
class GM1(GMC):
    """Customers arrive at independent gaps of any distribution, and one server takes an exponential time over each.
    Regular arrivals wait less than random ones at the same load, and bursty ones wait more. What arrivals find
    differs from the average over time. For other service times use GPH1 or GG1.
    """

    arrival: Interarrival
    mu: ServiceRate
    c = 1

    def check(self) -> None:
        require_longer_gaps(self.arrival.mean, self.mean_service)

    @measure
    def BUSY_MEAN(self) -> float:
        return self.mean_service / self.QN(0)

    @measure("Chance of n services in one gap", "bn", PROBABILITY)
    def SERVICES_PN(self, n: Count) -> float:
        """The chance that a server who stays busy finishes exactly n customers between one arrival and the next."""
        return chance_of_arrivals(self.arrival, self.mu, n)


@model(
    "D/M/1: arrivals by appointment, one server",
    source="Shortle §6.3.1",
    rank=23,
    measures=_MEASURES,
    example={"lam": 8, "mu": 10, "t": 0.25},
    views=(
        FOUND,
        WAITS,
        WhatIf("What if arrivals come closer", "WQ; PWAIT", vary="lam", start="{mu}/2", stop="0.95*{mu}"),
        Beside("WQ", "With random arrivals at the same rate", "MM1_WQ({lam}, {mu})"),
    ),
    limits="SERVICES_PN takes n up to a million.",
)
class DM1(GM1):
    """Customers arrive exactly 1/λ apart, as by appointment, and one server takes an exponential time over each. A
    queue still forms, because services vary, but at high load it is about half as long as with random arrivals
    (MM1). If the gaps vary too, use GM1.
    """

    lam: Annotated[float, like(ArrivalRate, help="Customers per unit time: 1 over the fixed gap between arrivals.")]
    mu: ServiceRate

    @cached
    def arrival(self) -> Distribution:  # type: ignore[override]
        return Constant(1 / self.lam if self.lam else _NEVER / self.mu)

    @measure
    def P0(self) -> float:
        return 1 - self.RHO

    @measure
    def PN(self, n: Count) -> float:
        return self.counts.pmf(n) if n else self.P0

    @measure
    def SERVICES_PN(self, n: Count) -> float:
        return super().SERVICES_PN(n) if self.lam else 0.0
