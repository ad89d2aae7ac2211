"""M/M/c when the next customer is not the one who has waited longest.

While all servers are busy the queue is that of M/M/1 at their joint rate, so only the chance of waiting depends on c.
"""

from qtsxl.core import WAITS, Beside, Curve, WhatIf, cached, measure, model
from qtsxl.models.kinds import ArrivalRate, Servers, ServiceRate
from qtsxl.models.multi_server.mmc import MMC
from qtsxl.models.waits import Delay, Waiting
from qtsxl.numerics import mm1_spectrum
from qtsxl.numerics.exponential_mixture import ExponentialMixture

_VIEWS = (
    Curve(WAITS.title, WAITS.shows, stop="{W_INV(0.99)}"),
    WhatIf("What if there are more servers", "WQ_INV(0.99); WQ; PWAIT", vary="c", start="{c}"),
    Beside("WQ_VAR", "In order of arrival", "MMC_WQ_VAR({lam}, {mu}, {c})"),
)
_EXAMPLE = {"lam": 6, "mu": 3, "c": 3, "t": 0.5}


class Reordered(Waiting):
    mu: float

    def check(self) -> None:
        _ = self._in_order

    @cached
    def _in_order(self) -> MMC:
        return MMC(self.lam, self.mu, self.c)

    @property
    def mean_service(self) -> float:
        return 1 / self.mu

    @property
    def _delayed(self) -> ExponentialMixture:
        """The wait of those who do wait."""
        raise NotImplementedError

    @cached
    def wait(self) -> ExponentialMixture:
        delayed = self._delayed
        return ExponentialMixture(self.PWAIT * delayed.weights, delayed.rates)

    @cached
    def stay(self) -> Delay:
        return self.wait.plus_exponential(self.mu)

    @measure
    def PWAIT(self) -> float:
        return self._in_order.PWAIT

    @measure
    def WQ(self) -> float:
        return self._in_order.WQ


@model(
    "M/M/c, last come first served",
    source="Omahen §4.1",
    rank=10,
    measures="Means, Waits",
    example=_EXAMPLE,
    views=_VIEWS,
    errata=("Omahen's transform of the wait has γ in its denominator where η belongs.",),
)
class MMCLCFS(Reordered):
    """An M/M/c queue (random arrivals, c servers, exponential service times) in which a free server takes the newest
    arrival, as from the top of a pile; nobody is interrupted. The means are those of MMC, but waits vary far more:
    most are short, and a few are very long. For one server with any service time, use MG1LCFS.
    """

    lam: ArrivalRate
    mu: ServiceRate
    c: Servers

    @property
    def _delayed(self) -> ExponentialMixture:
        return mm1_spectrum.busy_period(self.lam, self.c * self.mu)


@model(
    "M/M/c, service in random order",
    source="Shortle §7.5",
    rank=11,
    measures="Means, Waits",
    example=_EXAMPLE,
    views=_VIEWS,
)
class MMCRSS(Reordered):
    """An M/M/c queue (random arrivals, c servers, exponential service times) in which a free server picks any waiting
    customer with equal chance, as at a crowded bar. The means are those of MMC. Waits vary more than in order of
    arrival, and less than when the newest goes first (MMCLCFS).
    """

    lam: ArrivalRate
    mu: ServiceRate
    c: Servers

    @property
    def _delayed(self) -> ExponentialMixture:
        return mm1_spectrum.random_order_wait(self.lam, self.c * self.mu)
