import math

from qtsxl.core import Beside, Compare, Model, QueueError, WhatIf, cached, measure, model
from qtsxl.core.units import CUSTOMERS, TIME
from qtsxl.distributions.kinds import Interarrival, ServiceTime
from qtsxl.distributions.overtime import overtime_moment
from qtsxl.models.kinds import Servers
from qtsxl.models.queue import require_stable
from qtsxl.numerics.roots import find_crossing

_EXACT = 'IF(LEFT(QUEUE_METHOD({arrival}, {service}, {c}), 5) = "exact", QUEUE_WQ({arrival}, {service}, {c}), "")'


@model(
    "G/G/c: bounds on the mean wait",
    source="Shortle §8.1",
    rank=1,
    measures="WQ_LOWER, WQ_UPPER, W_LOWER, W_UPPER, LQ_LOWER, LQ_UPPER, L_LOWER, L_UPPER, RHO, R0, WQ_LOWER_MOMENTS",
    example={"arrival": "erlang(k=2, mean=10)", "service": "erlang(k=3, mean=9)"},
    views=(
        Compare("Bounds on the mean wait", "WQ_LOWER; WQ_UPPER"),
        WhatIf("What if there are more servers", "WQ_UPPER; WQ_LOWER", vary="c", start="{c}", stop="{c} + 4"),
        Beside("WQ_UPPER", "Exact mean wait", _EXACT),
    ),
    approximate=True,
    errata=("The summary that closes Shortle §8.1.3 divides σB² by c in the upper bound; this is the bound proved.",),
)
class GGBOUND(Model):
    """Limits between which the means must lie, for any independent arrival gaps and service times served in order
    of arrival. The upper bound is close under heavy load and loose under light load. For one best guess use
    GGAPPROX, and for the value itself QUEUE.
    """

    arrival: Interarrival
    service: ServiceTime
    c: Servers = 1

    def check(self) -> None:
        require_stable(1 / self.arrival.mean, 1 / self.service.mean, self.c)
        for name, law in ("arrival", self.arrival), ("service", self.service):
            if law.var == math.inf:
                raise QueueError(f"The bounds need a finite variance, and {name} has none: use a pareto shape above 2.")

    @property
    def _slack(self) -> float:
        """How much sooner, on average, one server c times as fast finishes than the next customer comes."""
        return self.arrival.mean - self.service.mean / self.c

    def _with_c_servers(self, wait: float) -> float:
        """A lower bound for that one fast server gives one for the c slow ones."""
        return max(wait - (1 - 1 / self.c) * self.service.mean * (1 + self.service.scv) / 2, 0)

    @cached
    def _from_moments(self) -> float:
        fast = self.service.mean / self.c
        return (self.service.var / self.c**2 + fast * (fast - 2 * self.arrival.mean)) / (2 * self._slack)

    @measure
    def RHO(self) -> float:
        return self.service.mean / self.arrival.mean / self.c

    @measure("Least wait at one server c times as fast", "r0", TIME)
    def R0(self) -> float:
        """The least z with z = E[max(z + S/c − T, 0)]: a lower bound on the wait at one server c times as fast."""
        gap, work = self.arrival, self.service.scaled(1 / self.c)
        if work.support[1] <= gap.support[0] or not (overrun := overtime_moment(gap, work)):
            return 0
        # The two forms are equal. Each is free of cancellation at its own end of the loads.
        if self.RHO < 0.5:
            return find_crossing(lambda z: z - overtime_moment(gap, work, over=-z), overrun, rtol=1e-12)
        return find_crossing(lambda z: self._slack - overtime_moment(work, gap, over=z), overrun, rtol=1e-12)

    @measure("Least wait, from means and variances alone", "", TIME)
    def WQ_LOWER_MOMENTS(self) -> float:
        """A lower bound on the mean wait that needs only the means and the variance of service."""
        return self._with_c_servers(self._from_moments)

    @measure("Mean wait is at least", "Wq", TIME)
    def WQ_LOWER(self) -> float:
        """The better of the two lower bounds on the mean time in the queue."""
        return self._with_c_servers(max(self._from_moments, self.R0))

    @measure("Mean wait is at most", "Wq", TIME)
    def WQ_UPPER(self) -> float:
        """Kingman's upper bound on the mean time in the queue, from means and variances alone."""
        return (self.arrival.var + self.service.var / self.c) / (2 * self._slack)

    @measure("Mean time in the system is at least", "W", TIME)
    def W_LOWER(self) -> float:
        """The lower bound on the wait, plus the mean service time."""
        return self.WQ_LOWER + self.service.mean

    @measure("Mean time in the system is at most", "W", TIME)
    def W_UPPER(self) -> float:
        """The upper bound on the wait, plus the mean service time."""
        return self.WQ_UPPER + self.service.mean

    @measure("Mean number waiting is at least", "Lq", CUSTOMERS)
    def LQ_LOWER(self) -> float:
        """The lower bound on the wait, times the arrival rate."""
        return self.WQ_LOWER / self.arrival.mean

    @measure("Mean number waiting is at most", "Lq", CUSTOMERS)
    def LQ_UPPER(self) -> float:
        """The upper bound on the wait, times the arrival rate."""
        return self.WQ_UPPER / self.arrival.mean

    @measure("Mean number in the system is at least", "L", CUSTOMERS)
    def L_LOWER(self) -> float:
        """The lower bound on the time in the system, times the arrival rate."""
        return self.W_LOWER / self.arrival.mean

    @measure("Mean number in the system is at most", "L", CUSTOMERS)
    def L_UPPER(self) -> float:
        """The upper bound on the time in the system, times the arrival rate."""
        return self.W_UPPER / self.arrival.mean
