from typing import Annotated

from qtsxl.core import Beside, Curve, Model, Number, QueueError, WhatIf, like, measure, model, show
from qtsxl.core.units import CUSTOMERS, PROBABILITY, TIME
from qtsxl.models.kinds import ArrivalRate, ArrivalScv, InitialCount, Scv, ServiceRate, Time
from qtsxl.models.queue import is_stable
from qtsxl.numerics.brownian import Reflected

Amount = Annotated[float, Number("Number in the system", "x", CUSTOMERS, "It need not be whole.", example=10)]
Wait = Annotated[float, like(Time, "Wait", "x")]

_MG1 = "({lam}, 1/{mu}, {scv_s}/{mu}^2)"
_WORK = "MG1WORK_MEAN_AT({t}, {lam}, DIST_EXP(1/{mu}), {w0})"


@model(
    "G/G/1 at time t: diffusion approximation",
    source="Shortle §8.2.3.2",
    rank=4,
    measures="L, N_CDF, N_PDF, L_LIMIT, V, V_CDF, V_LIMIT",
    example={"lam": 0.95, "mu": 1, "scv_a": 1, "scv_s": 1, "t": 100, "n0": 5, "w0": 5, "x": 10},
    views=(
        WhatIf("The mean number as time passes", "L; V", vary="t", start="0", stop="3*{t}"),
        Curve("Number in the system at time t", "N_PDF; N_CDF", stop="5*{L}", plots="N_PDF"),
        Curve("Wait of someone arriving at time t", "V_CDF", stop="5*{V}"),
        Beside("L", "Exact", 'IF(AND({scv_a} = 1, {scv_s} = 1), MM1T_L({lam}, {mu}, {t}, {n0}), "")'),
        Beside("L_LIMIT", "Exact", f'IF({{scv_a}} = 1, MG1PK_L{_MG1}, "")'),
        Beside("V", "Exact", f'IF(AND({{scv_a}} = 1, {{scv_s}} = 1), {_WORK}, "")'),
        Beside("V_LIMIT", "Exact", f'IF({{scv_a}} = 1, MG1PK_WQ{_MG1}, "")'),
    ),
    approximate=True,
    errata=("In Shortle's (8.30) the drift has the wrong sign in the last two terms; this uses the right one.",),
)
class DIFFUSION(Model):
    """Treats the queue at one busy server as a smooth random drift that bounces off zero, to show how it grows or
    settles over time from a given start. It needs only rates and variabilities (0 for constant times, 1 for
    exponential ones). It takes any load, and is good near or above 100%. For exponential times MM1T is exact.
    """

    lam: ArrivalRate
    mu: ServiceRate
    scv_a: ArrivalScv
    scv_s: Scv
    t: Annotated[float, like(Time, "Time since the start")]
    n0: Annotated[float, like(InitialCount, whole=False)] = 0
    w0: Annotated[float, like(Time, "Work present at time 0", "w0", help="The wait of someone arriving then.")] = 0

    @property
    def _number(self) -> Reflected:
        return Reflected(self.n0, self.lam - self.mu, self.lam * self.scv_a + self.mu * self.scv_s, self.t)

    @property
    def _work(self) -> Reflected:
        variance = self.lam / self.mu * (self.scv_a + self.scv_s) / self.mu
        return Reflected(self.w0, (self.lam - self.mu) / self.mu, variance, self.t)

    def _limit(self, motion: Reflected) -> float:
        if not is_stable(self.lam, self.mu):
            raise QueueError(
                f"Arrivals ({show(self.lam)}) are not below what the server can serve ({show(self.mu)}), so the "
                "queue never settles: use L or V, which are for time t."
            )
        return motion.variance / (-2 * motion.drift)

    @measure("Mean number in the system at time t", "L(t)", CUSTOMERS)
    def L(self) -> float:
        """The expected number present at time t, from n0 at the start."""
        return self._number.mean()

    @measure("Chance of at most x present at time t", "", PROBABILITY)
    def N_CDF(self, x: Amount) -> float:
        """The chance that the number present at time t, taken as a continuous amount, is x or less."""
        return self._number.cdf(x)

    @measure("Density of the number present at x")
    def N_PDF(self, x: Amount) -> float:
        """Roughly the chance that the number present at time t lies within a half of x."""
        return self._number.pdf(x)

    @measure("Mean number in the long run", "L", CUSTOMERS)
    def L_LIMIT(self) -> float:
        """Where L settles as t grows, if arrivals are slower than service."""
        return self._limit(self._number)

    @measure("Mean wait of someone arriving at time t", "V(t)", TIME)
    def V(self) -> float:
        """The expected unfinished work at time t, from w0 at the start; also called the virtual wait."""
        return self._work.mean()

    @measure("Chance of waiting at most x", "", PROBABILITY)
    def V_CDF(self, x: Wait) -> float:
        """The chance that the unfinished work at time t is x or less."""
        return self._work.cdf(x)

    @measure("Mean wait in the long run", "V", TIME)
    def V_LIMIT(self) -> float:
        """Where V settles as t grows, if arrivals are slower than service."""
        return self._limit(self._work)
