from typing import Annotated

import numpy as np

from qtsxl.core import Beside, Choice, Curve, QueueError, WhatIf, measure, model
from qtsxl.models.approximations.two_moment import allen_cunneen, departure_line, klb
from qtsxl.models.kinds import ArrivalRate, ArrivalScv, Level, Scv, Servers, ServiceRate, Time
from qtsxl.models.queue import Queue, is_stable, require_stable
from qtsxl.numerics.erlang import erlang_c

# fmt: off
Method = Annotated[str, Choice("Approximation (ac is Allen-Cunneen)", options=("ac", "klb", "marchal", "heavy"),
    help="ac: Allen-Cunneen, or Kingman for one server. klb: corrected for regular arrivals. "
    "marchal: for one server. heavy: for servers that are nearly always busy.")]
# fmt: on

# Except in M/G/1 the wait depends on more than two moments, so distributions are matched, where that solves quickly.
_EXACT = (
    "IF(AND({c}=1, {scv_a}=1), MG1PK_WQ({lam}, 1/{mu}, {scv_s}/{mu}^2), IF(AND({c}<=5, MIN({scv_a}, {scv_s})>=0.2), "
    'PHPHC_WQ(DIST_MATCH(1/{lam}, {scv_a}), DIST_MATCH(1/{mu}, {scv_s}), {c}), ""))'
)


@model(
    "G/G/c: quick answers from means and variances",
    source="Shortle §8.2, §8.4.2-8.4.3",
    rank=2,
    measures="Means, PWAIT, WQ_CDF, WQ_SF, WQ_INV, DEPART_SCV",
    vectorised="Means, PWAIT, WQ_CDF, WQ_SF, WQ_INV, DEPART_SCV",
    approximate=True,
    example={"lam": 8, "mu": 3, "scv_a": 0.5, "scv_s": 0.25, "c": 3, "method": "ac", "t": 0.5},
    views=(
        Beside("WQ", "Exact, for typical times that vary this much", _EXACT),
        Curve("Waiting time", "WQ_CDF", stop="{WQ_INV(0.999)}"),
        WhatIf("What if service times vary more or less", "WQ; W", vary="scv_s", start="0", stop="MAX(2, 2*{scv_s})"),
        WhatIf(
            "What if the number of servers changes",
            "WQ; PWAIT; RHO",
            vary="c",
            start="INT({lam}/{mu}) + 1",
            stop="MAX({c}, INT({lam}/{mu}) + 1) + 4",
        ),
    ),
    limits="Approximate: best with busy servers and variabilities near 1. The methods ac, klb and marchal give the "
    "exact means of M/G/1.",
)
class GGAPPROX(Queue):
    """Estimates the wait at c servers when you know only the rates and variabilities of arrivals and service.
    Variability is a time's variance over its mean squared: 0 if constant, 1 if exponential. The estimate is best when
    the servers are busy, and can be far out when they are mostly idle. If you know the whole distributions, QUEUE
    will do better.
    """

    lam: ArrivalRate
    mu: ServiceRate
    scv_a: ArrivalScv
    scv_s: Scv
    c: Servers = 1
    method: Method = "ac"

    def check(self) -> None:
        if self.method == "marchal" and self.c > 1:
            raise QueueError(f"The method marchal is for one server, but c is {self.c:,}: use ac, klb or heavy.")
        require_stable(self.lam, self.mu, self.c)
        if self.method == "heavy" and self.lam == 0:
            raise QueueError("The method heavy is for busy servers, but lam is 0: raise lam, or use ac.")

    def admits(self) -> bool:
        suits = {"marchal": self.c == 1, "heavy": self.lam > 0}.get(self.method, True)
        return is_stable(self.lam, self.mu, self.c) & suits

    @property
    def mean_service(self) -> float:
        return 1 / self.mu

    @property
    def _delay(self) -> float:
        """The mean wait of those who wait, which is taken to be exponential."""
        rho, a, s = self.RHO, self.scv_a, self.scv_s
        match self.method:
            case "ac":
                factor = allen_cunneen(a, s)
            case "klb":
                factor = klb(rho, a, s)
            case "marchal":
                factor = (a + rho**2 * s) / (1 + rho**2 * s) * (1 + s) / 2
            case _:
                factor = (a / rho + rho * s) / 2
        return factor / (self.c * self.mu - self.lam)

    @measure
    def PWAIT(self) -> float:
        """The chance of waiting in M/M/c, which stands in for the true one; 1 for the method heavy."""
        return self.RHO**0 if self.method == "heavy" else erlang_c(self.c, self.lam / self.mu)

    @measure
    def WQ(self) -> float:
        return self.PWAIT * self._delay

    @measure
    def WQ_SF(self, t: Time) -> float:
        # With no delay the exponent is −inf or NaN, and nobody waits.
        return self.PWAIT * np.nan_to_num(np.exp(-np.divide(t, self._delay)))

    @measure
    def WQ_INV(self, p: Level) -> float:
        return np.maximum(np.log(self.PWAIT) - np.log1p(-p), 0) * self._delay

    @measure
    def DEPART_SCV(self) -> float:
        slope, intercept = departure_line(self.RHO, self.scv_s, self.c)
        return slope * self.scv_a + intercept
