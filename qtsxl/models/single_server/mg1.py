"""M/G/1 itself, from a distribution or from two moments, and its case of constant service."""

from typing import Annotated

import numpy as np

from qtsxl.core import STATES, WAITS, Beside, Number, SpecialCase, WhatIf, cached, measure, model
from qtsxl.core.units import MIXED, PROBABILITY, TIME, TIME_SQUARED
from qtsxl.distributions import Constant
from qtsxl.distributions.compound import RandomTime
from qtsxl.distributions.kinds import ServiceTime
from qtsxl.distributions.tails import Tail
from qtsxl.models.kinds import ArrivalRate, Count, Level, MomentOrder, ServiceRate, Time
from qtsxl.models.multi_server.mdc import MDC
from qtsxl.models.queue import Queue, is_stable
from qtsxl.models.single_server.busy_period import BusyPeriod, busy_variance
from qtsxl.models.single_server.general_service import (
    ACCURACY,
    MORE_ARRIVALS,
    STATE_LIMIT,
    GeneralService,
    chance_of_arrivals,
    left_behind,
    mean_wait,
    moment_of,
    moment_series,
    plain_wait,
    require_spare_time,
    state_sequence,
)
from qtsxl.numerics import series


@model(
    "M/G/1 from a mean and a variance",
    source="Shortle §6.1.1, Table 6.1",
    rank=9,
    measures="Means, P0, PWAIT, RESIDUAL_MEAN, BUSY_MEAN, BUSY_VAR",
    vectorised="Means, P0, PWAIT, RESIDUAL_MEAN, BUSY_MEAN, BUSY_VAR",
    example={"lam": 10, "mean": 0.08, "var": 0.0025},
    views=(
        MORE_ARRIVALS,
        WhatIf("What if service times vary more or less", "WQ; W", vary="var", start="0", stop="2*({mean}^2 + {var})"),
    ),
    limits="Exact, in constant time.",
)
class MG1PK(Queue):
    """The Pollaczek-Khinchine formula. With random arrivals and one server, the mean wait depends only on the
    mean and the variance of the service time, whatever its shape. For percentiles, or the chance of each queue
    length, give the whole distribution to MG1.
    """

    lam: ArrivalRate
    mean: Annotated[float, Number("Mean service time", "E[S]", TIME, "The average length of a service.", above=True)]
    var: Annotated[
        float, Number("Variance of the service time", "σ²", TIME_SQUARED, "The square of its standard deviation.")
    ]

    def check(self) -> None:
        require_spare_time(self.lam, self.mean)

    def admits(self) -> bool:
        return is_stable(self.lam * self.mean, 1.0)

    @property
    def mean_service(self) -> float:
        return self.mean

    @measure
    def WQ(self) -> float:
        return mean_wait(self.lam, self.mean, self.var)

    @measure
    def P0(self) -> float:
        return 1 - self.RHO

    @measure
    def PWAIT(self) -> float:
        return self.RHO

    @measure("Mean service left, seen by an arrival", "", TIME)
    def RESIDUAL_MEAN(self) -> float:
        """The average time that the service in progress still needs when somebody arrives to a busy server."""
        return (self.var / self.mean + self.mean) / 2

    @measure
    def BUSY_MEAN(self) -> float:
        return self.mean / self.P0

    @measure
    def BUSY_VAR(self) -> float:
        return busy_variance(self.lam, self.mean, self.var)


@model(
    "M/G/1: one server, any service time",
    source="Shortle §6.1; Kleinrock §5.3-5.9",
    rank=8,
    measures="""Means, Waits, States, RESIDUAL_MEAN, WQ_MOMENT, W_MOMENT, ARRIVALS_PN,
        BUSY_MEAN, BUSY_VAR, BUSY_CDF, BUSY_SERVED, DEPART_CDF, DEPART_SCV""",
    example={"lam": 0.35, "service": "erlang(k=3, mean=2)", "t": 5},
    views=(
        STATES,
        WAITS,
        MORE_ARRIVALS,
        Beside("WQ", "With constant service of the same mean", "MD1_WQ({lam}, 1/DIST_MEAN({service}))"),
        Beside("WQ", "With exponential service of the same mean", "MM1_WQ({lam}, 1/DIST_MEAN({service}))"),
    ),
    limits=f"{ACCURACY} {STATE_LIMIT}",
    errata=(
        "Shortle's Example 6.5 prints 14.50 for the second factorial moment of the number present; it is 14.51.",
        "Shortle's Example 7.2 rounds its coefficients to two figures, so its waiting times differ slightly.",
        "Kleinrock §5.5 cuts a mean number of 1.667 short, to 1.66.",
    ),
)
class MG1(GeneralService):
    """Customers arrive at random and one server takes them in turn. Service times may have any distribution, or
    be a sample that you measured: the more they vary, the longer the waits. If you know only their mean and
    variance use MG1PK, and if the room is limited use MG1K.
    """

    lam: ArrivalRate
    service: ServiceTime

    @cached
    def _means(self) -> MG1PK:
        return MG1PK._of({"lam": self.lam, "mean": self.service.mean, "var": self.service.var})

    @cached
    def wait(self) -> RandomTime:
        return plain_wait(self.lam, self.service)

    @cached
    def states(self) -> series.Sequence:
        return state_sequence(
            self.lam, lambda count: (1 - self.load) * left_behind(self.lam, self.service, count), self.service
        )

    @cached
    def _busy_tail(self) -> Tail:
        period = BusyPeriod(self.lam, self.service)
        return Tail(period, enough=period.enough)

    def _wait_series(self, n: int) -> np.ndarray:
        """Takács's recurrence for E[waitᵏ]/k! up to k = n, in units of the mean service time."""
        if not self.lam:
            return series.padded(np.ones(1), n + 1)
        residual = moment_series(self.service, self.service.mean, n + 2)[1:]
        return series.renewal(np.array([1 - self.load]), self.load * residual, 1 - self.load, n + 1)

    def stay_moment(self, n: int, per: float = 1.0) -> float:
        """E[(per·T)ⁿ] for the time T in the system."""
        service = moment_series(self.service, self.service.mean, n + 1)
        return moment_of(self._wait_series(n) @ service[::-1], per * self.service.mean, n)

    @measure
    def WQ(self) -> float:
        return self._means.WQ

    @measure
    def P0(self) -> float:
        return self._means.P0

    @measure("Moment n of the wait", "E[Tqⁿ]", MIXED)
    def WQ_MOMENT(self, n: MomentOrder) -> float:
        """The average of the nth power of the wait: its mean for n = 1, and its mean square for n = 2."""
        return moment_of(self._wait_series(n)[n], self.service.mean, n)

    @measure("Moment n of the time in the system", "E[Tⁿ]", MIXED)
    def W_MOMENT(self, n: MomentOrder) -> float:
        """The average of the nth power of the time in the system: its mean for n = 1."""
        return self.stay_moment(n)

    @measure("Mean service left, seen by an arrival", "", TIME)
    def RESIDUAL_MEAN(self) -> float:
        """The average time that the service in progress still needs when somebody arrives to a busy server."""
        return self._means.RESIDUAL_MEAN

    @measure("Chance of n arrivals during a service", "kn", PROBABILITY)
    def ARRIVALS_PN(self, n: Count) -> float:
        """The chance that exactly n customers arrive while one customer is being served."""
        return chance_of_arrivals(self.service, self.lam, n)

    @measure
    def BUSY_MEAN(self) -> float:
        return self._means.BUSY_MEAN

    @measure
    def BUSY_VAR(self) -> float:
        return self._means.BUSY_VAR

    @measure
    def BUSY_CDF(self, t: Time) -> float:
        return self._busy_tail.cdf(t)

    @measure
    def BUSY_SERVED(self) -> float:
        return 1 / self.P0

    @measure
    def DEPART_CDF(self, t: Time) -> float:
        # A gap is a service, which follows an idle period if the last departure left nobody behind.
        spans = t - np.array([0, 0.5, 1, 2, 4, 8, 14, 22, 32, 44]) / self.lam if self.lam else [t]
        values, probs = self.service.quadrature(breaks=spans, negligible=1e-100)
        arrived = -np.expm1(-self.lam * np.maximum(t - values, 0))
        return self.load * self.service.cdf(t) + self.P0 * (probs @ arrived)

    @measure
    def DEPART_SCV(self) -> float:
        return 1 + self.load**2 * (self.service.scv - 1) if self.lam else 1.0


@model(
    "M/D/1: one server, constant service time",
    source="Shortle §6.1.2",
    rank=10,
    measures="Means, Waits, States, BUSY_MEAN, BUSY_VAR, BUSY_CDF",
    like=MG1,
    example={"lam": 0.8, "mu": 1, "t": 3},
    views=(STATES, WAITS, MORE_ARRIVALS, Beside("WQ", "With exponential service", "MMC_WQ({lam}, {mu}, 1)")),
    limits="Exact, far into the tails.",
)
class MD1(SpecialCase):
    """Customers arrive at random and one server takes exactly the same time over each, like a car wash or a
    machine with a fixed cycle. The mean wait is half that of MM1. If the times vary use MG1, and for several
    servers MDC.
    """

    lam: ArrivalRate
    mu: ServiceRate

    @cached
    def solver(self) -> MG1:
        return MG1._of({"lam": self.lam, "service": Constant(1 / self.mu)})

    @cached
    def _waits(self) -> MDC:
        return MDC._of({"lam": self.lam, "mu": self.mu, "c": 1})

    @measure
    def WQ_SF(self, t: Time) -> float:
        return self._waits.WQ_SF(t)

    @measure
    def WQ_CDF(self, t: Time) -> float:
        return self._waits.WQ_CDF(t)

    @measure
    def W_CDF(self, t: Time) -> float:
        return self._waits.W_CDF(t)

    @measure
    def WQ_INV(self, p: Level) -> float:
        return self._waits.WQ_INV(p)

    @measure
    def W_INV(self, p: Level) -> float:
        return self._waits.W_INV(p)
