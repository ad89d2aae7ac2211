import math

from qtsxl.core import STATES, WAITS, WhatIf, measure, model
from qtsxl.models.kinds import ArrivalRate, ServiceRate, Time
from qtsxl.models.multi_server.mmc import MMC
from qtsxl.models.single_server.capacity import require_keeping_up
from qtsxl.numerics.mm1_spectrum import busy_period


@model(
    "M/M/1: one server, one line",
    source="Shortle §3.2, §3.12; Kleinrock §3.2; Bolch §6.2.1",
    rank=1,
    measures="""Means, Waits, WQ_DELAYED, States, Tails, LQ_VAR, LQ_NONEMPTY,
        BUSY_MEAN, BUSY_VAR, BUSY_CDF, BUSY_SERVED, CYCLE_MEAN""",
    vectorised=" ".join(MMC.spec.vectorised) + ", BUSY_MEAN, BUSY_VAR, BUSY_SERVED",
    example={"lam": 7, "mu": 10, "t": 0.5},
    views=(
        STATES,
        WAITS,
        WhatIf("What if arrivals change", "WQ; W; RHO", vary="lam", start="0", stop="0.95*{mu}"),
    ),
)
class MM1(MMC):
    """The simplest queue: customers arrive at random and wait in an unlimited line for one server. Service times are
    exponential: mostly short, now and then long. The results are long-run averages, and show how sharply waits grow
    as the server nears full use. For several servers use MMC, for limited room MM1K, and for other service times MG1.
    """

    lam: ArrivalRate
    mu: ServiceRate
    c = 1

    def check(self) -> None:
        require_keeping_up(self.lam, self.mu, "MMC", "MM1K")

    @measure
    def PWAIT(self) -> float:
        return self.load

    @measure
    def BUSY_MEAN(self) -> float:
        return 1 / self.spare_rate

    @measure
    def BUSY_VAR(self) -> float:
        return (self.lam + self.mu) / self.spare_rate * self.BUSY_MEAN**2

    @measure
    def BUSY_SERVED(self) -> float:
        return self.mu / self.spare_rate

    @measure
    def CYCLE_MEAN(self) -> float:
        return self.BUSY_SERVED / self.lam if self.lam else math.inf

    @measure
    def BUSY_CDF(self, t: Time) -> float:
        return busy_period(self.lam, self.mu).cdf(t)
