import math
from typing import Annotated

import scipy

from qtsxl.core import Beside, Curve, Model, Number, QueueError, WhatIf, measure, model, show
from qtsxl.core.units import PLAIN, PROBABILITY, TIME, TIME_SQUARED
from qtsxl.models.kinds import ArrivalRate, ArrivalScv, Scv, ServiceRate, Time

Place = Annotated[
    int, Number("Which customer", "n", PLAIN, "Counted after customer 0, who finds no queue.", low=1, whole=True)
]

_EXACT = "GG1IDLE_WQ_NTH({n}, DIST_EXP(1/{lam}), DIST_EXP(1/{mu}))"


@model(
    "Overloaded G/G/1: the wait of the nth customer",
    source="Shortle §8.2.3.1",
    rank=3,
    measures="WQ, WQ_VAR, WQ_CDF, PNOWAIT, PNOWAIT_CHEBYSHEV",
    example={"lam": 1.5, "mu": 1, "scv_a": 1, "scv_s": 1, "n": 100, "t": 40},
    views=(
        Curve("Wait of customer n", "WQ_CDF", stop="{WQ} + 4*SQRT({WQ_VAR})"),
        WhatIf(
            "Later customers wait longer",
            "WQ; PNOWAIT",
            vary="n",
            start="ROUNDUP({n}/5, 0)",
            stop="13*ROUNDUP({n}/5, 0)",
        ),
        Beside("WQ", "Exact", f'IF(AND({{scv_a}} = 1, {{scv_s}} = 1), {_EXACT}, "")'),
    ),
    approximate=True,
)
class OVERLOAD(Model):
    """Customers arrive faster than one server can serve them, so waits keep growing and there is no steady state.
    This takes the server as never idle, which gives a late customer's wait nearly a normal distribution. It is poor
    for early customers or a slight overload: then use DIFFUSION, GG1NTH, or SIM in terminating mode.
    """

    lam: ArrivalRate
    mu: ServiceRate
    scv_a: ArrivalScv
    scv_s: Scv
    n: Place

    def check(self) -> None:
        if self.lam <= self.mu:
            raise QueueError(
                f"Arrivals ({show(self.lam)}) do not exceed what the server can serve ({show(self.mu)}), so there is "
                "no overload: use GGAPPROX for the steady state, or DIFFUSION."
            )

    @measure("Mean wait of customer n", "Wq", TIME)
    def WQ(self) -> float:
        """Each customer adds the mean service time less the mean gap between arrivals."""
        return self.n * ((self.lam - self.mu) / self.lam / self.mu)

    @measure("Variance of that wait", "Var Tq", TIME_SQUARED)
    def WQ_VAR(self) -> float:
        """Each customer adds the variances of one service time and one gap."""
        return self.n * (self.scv_a / self.lam**2 + self.scv_s / self.mu**2)

    @measure("Chance of waiting at most t", "P(Tq ≤ t)", PROBABILITY)
    def WQ_CDF(self, t: Time) -> float:
        """From the normal distribution with that mean and variance."""
        if not self.WQ_VAR:
            return float(t >= self.WQ * (1 - 1e-12))
        return scipy.special.ndtr((t - self.WQ) / math.sqrt(self.WQ_VAR))

    @measure("Chance that customer n does not wait", "", PROBABILITY)
    def PNOWAIT(self) -> float:
        """The normal distribution's share below 0. Trust the approximation only where this is small."""
        return self.WQ_CDF(0)

    @measure("Chebyshev's cautious figure for that chance", "", PROBABILITY)
    def PNOWAIT_CHEBYSHEV(self) -> float:
        """A cautious figure for the chance of no wait, which takes the wait as symmetric but not as normal."""
        return min(1.0, self.WQ_VAR / self.WQ / self.WQ / 2)
