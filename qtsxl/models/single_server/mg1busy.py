import math
from typing import Annotated

import numpy as np

from qtsxl.core import Curve, Model, Number, WhatIf, cached, like, measure, model, require_size
from qtsxl.core.units import CUSTOMERS, MIXED, PLAIN, PROBABILITY, RATE, TIME, TIME_SQUARED
from qtsxl.distributions import Distribution
from qtsxl.distributions.kinds import Duration, ServiceTime
from qtsxl.models.kinds import ArrivalRate, Count, MomentOrder
from qtsxl.models.renewal import arrival_root
from qtsxl.models.single_server.busy_period import BusyPeriod
from qtsxl.models.single_server.general_service import arrivals_in, moment_of, moment_series, require_spare_time
from qtsxl.numerics import series
from qtsxl.numerics.roots import find_crossing

_MOST_SERVED = 20_000

# fmt: off
Opening = Annotated[Distribution, like(Duration, "First service time", "S0",
    help="The distribution of the service, or other delay, that opens the period. By default, an ordinary service.")]
Discount = Annotated[float, Number("Transform variable", "s", RATE, "A rate of discounting.", example=0.5)]
# fmt: on


@model(
    "M/G/1 busy period: its length and the number served",
    source="Kleinrock §5.8-5.11",
    rank=19,
    measures="MEAN, VAR, SERVED, SERVED_VAR, PEND, SERVED_PN, MOMENT, LST",
    example={"lam": 0.35, "service": "erlang(k=2, mean=2)"},
    views=(
        Curve("Number served in a busy period", "SERVED_PN", start="1", stop="20"),
        WhatIf(
            "What if the arrival rate changes", "MEAN; SERVED", vary="lam", start="0", stop="0.9/DIST_MEAN({service})"
        ),
    ),
    limits="SERVED_PN reaches to n = 20,000. PEND, SERVED_PN and LST hold at any load; the rest need one below 1.",
)
class MG1BUSY(Model):
    """A busy period of an M/G/1 queue starts when a customer arrives to an empty system, and lasts until it is
    next empty. This gives its length and the number served in it, whatever the order of service. The first service
    may be of another kind, such as a breakdown. For the chance that it ends by a given time, use MG1.
    """

    lam: ArrivalRate
    service: Annotated[Distribution, like(ServiceTime, finite=False)]
    first: Opening | None = None

    @property
    def _opening(self) -> Distribution:
        return self.first or self.service

    @cached
    def _period(self) -> BusyPeriod:
        """The period that each arrival during the first service gives rise to."""
        if self.lam:
            require_spare_time(self.lam, self.service.mean, "PEND, SERVED_PN or LST, which hold at any load")
        return BusyPeriod(self.lam, self.service)

    def _with_descendants(self, own: float, mean: float, var: float) -> float:
        """The variance of own·F plus a term of this mean and variance for each arrival during the first service F."""
        first = self._opening
        if not self.lam or not first.mean:
            return own and first.var
        return self.lam * first.mean * (var + mean**2) + (own + self.lam * mean) ** 2 * first.var

    @measure("Mean length of a busy period", "", TIME)
    def MEAN(self) -> float:
        """The average time from the start of the first service until the system is next empty."""
        return self._opening.mean / (self._period.spare if self.lam else 1)

    @measure("Variance of the length", "", TIME_SQUARED)
    def VAR(self) -> float:
        """How widely the lengths of busy periods spread about their mean."""
        return self._with_descendants(1, self._period.mean, self._period.var)

    @measure("Mean number served", "", CUSTOMERS)
    def SERVED(self) -> float:
        """The average number of customers served in a busy period, the first included."""
        return 1 + (self.lam and self.lam * self.MEAN)

    @measure("Variance of the number served", "", PLAIN)
    def SERVED_VAR(self) -> float:
        """How widely the number served in a busy period spreads about its mean."""
        spare = self._period.spare
        arrivals_var = self.lam * (self.service.mean + self.lam * self.service.var)
        return self._with_descendants(0, 1 / spare, arrivals_var / spare**3)

    @measure("Chance that the period ever ends", "", PROBABILITY)
    def PEND(self) -> float:
        """The chance that the system ever empties again. It is 1 unless arrivals outrun the server."""
        return self.LST(0)

    @measure("Chance of serving exactly n", "", PROBABILITY)
    def SERVED_PN(self, n: Count) -> float:
        """The chance that the busy period ends after exactly n customers, the first included."""
        require_size(n, _MOST_SERVED, "customers in a busy period", "ask about a smaller n")
        opening = arrivals_in(self._opening, self.lam, n + 1).pmf
        if n < 2:
            return n * opening[0]
        # The ballot theorem: j who wait are cleared in k services with chance j/k·P(k − j arrivals in k services).
        k = n - 1
        during = series.power(arrivals_in(self.service, self.lam, k).pmf, k, k)
        return (np.arange(1, n) * opening[1:n]) @ during[::-1] / k

    @measure("Moment n of the length", "", MIXED)
    def MOMENT(self, n: MomentOrder) -> float:
        """The average of the nth power of the length: its mean for n = 1, and its mean square for n = 2."""
        spare, first = self._period.spare, self._opening
        if not (n and self.lam and first.mean) or first.mean == math.inf:
            return first.moment(n)
        # Lagrange's inversion of s = η·(1 − lam·(1 − B(η))/η), scaled so that no coefficient overflows early.
        unit = max(self.service.mean / spare, first.mean)
        residual = self.lam * unit * moment_series(self.service, unit, n + 1)[1:]
        stretch = series.power(series.renewal(np.array([spare]), residual, spare, n), n, n)
        slopes = np.arange(1, n + 1) * moment_series(first, unit, n + 1)[1:]
        return moment_of(slopes @ stretch[::-1] / n, unit / spare, n)

    @measure("Transform of the length at s", "G*(s)", PLAIN)
    def LST(self, s: Discount) -> float:
        """The Laplace-Stieltjes transform: the average of exp(−s·length), in which an endless period counts as 0."""
        lam, service = self.lam, self.service
        if s and lam:
            eta = find_crossing(lambda eta: 1 - lam * service.sf_lst(eta) - s / eta, s + lam)
        else:
            eta = lam * arrival_root(service, lam)[1] if lam and lam * service.mean > 1 + 1e-14 else s
        return self._opening.lst(eta)
