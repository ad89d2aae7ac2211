import contextlib
import math
from collections.abc import Callable
from functools import lru_cache
from typing import Annotated

from qtsxl.core import WAITS, Beside, Curve, Model, Number, QueueError, cached, measure, model, require_size
from qtsxl.core.units import PROBABILITY, TIME, TIME_SQUARED
from qtsxl.distributions import Distribution
from qtsxl.distributions.kinds import Interarrival, ServiceTime
from qtsxl.distributions.overtime import are_waits_lone, overtime_sf
from qtsxl.models.kinds import Time
from qtsxl.models.renewal import Renewal, require_longer_gaps
from qtsxl.models.single_server.lindley import (
    NeverWaits,
    OneLattice,
    PhaseService,
    PoissonArrivals,
    RarelyWaits,
    Solved,
)
from qtsxl.models.single_server.nth_wait import NthWait
from qtsxl.models.single_server.phase_ladder import MAX_PHASES
from qtsxl.models.single_server.rounded_queue import Rounded
from qtsxl.models.waits import Delay
from qtsxl.numerics.wiener_hopf import TooFine

MAX_CUSTOMER = 10_000
_KINGMAN = "(DIST_VAR({arrival}) + DIST_VAR({service}))/(2*(DIST_MEAN({arrival}) - DIST_MEAN({service})))"
_ACCURACY = (
    f"Exact for Poisson arrivals, for service of up to {MAX_PHASES} phases, and for two discrete times on one lattice. "
    "Otherwise good to 1e-4, and usually to 1e-6; a small WQ_SF is good to 1% of itself, "
    "or to 1e-7 of PWAIT if that is under 1e-7. What cannot reach that is refused."
)

# fmt: off
Customer = Annotated[int, Number("Customer's number", "n", help="Customer 0 finds the system empty.", whole=True,
    example=10)]
# fmt: on


def solve(arrival: Distribution, service: Distribution) -> Solved:
    """By the most exact method that applies."""
    require_longer_gaps(arrival.mean, service.mean)
    if 0 < service.phases <= MAX_PHASES:
        return PhaseService(arrival, service)
    if arrival.phases == 1:
        return PoissonArrivals(arrival, service)
    if not overtime_sf(arrival, service, 0.0):
        return NeverWaits(arrival, service)
    if arrival.atoms and service.atoms:
        with contextlib.suppress(TooFine):
            return OneLattice(arrival, service)
    return (RarelyWaits if are_waits_lone(arrival, service) else Rounded)(arrival, service)


@model(
    "G/G/1: any arrivals and any service",
    source="Shortle §7.2; Kleinrock §8.2",
    rank=27,
    measures="Means, Waits, P0, BUSY_MEAN, IDLE_MEAN",
    example={"arrival": "gamma(mean=1.3, scv=0.4)", "service": "uniform(low=0.5, high=1.5)"},
    views=(WAITS, Beside("WQ", "Kingman's upper bound", _KINGMAN)),
    limits=_ACCURACY,
    errata=(
        "Shortle's Example 8.1 sums a series with rounded constants to a mean wait of 0.37724; it is 0.37719.",
        "In Kleinrock's §8.2, Example 3, √2 − 1 is the chance of not waiting.",
    ),
)
class GG1(Renewal):
    """One server, with independent gaps between arrivals and independent services, each of any distribution: a
    formula, a table, or a sample of your own data. It solves Lindley's equation, so it uses their whole shapes. If you
    know only means and variances use GGAPPROX; for several servers, PHPHC or the simulator SIM.
    """

    arrival: Interarrival
    service: ServiceTime

    def check(self) -> None:
        require_longer_gaps(self.arrival.mean, self.mean_service)

    @property
    def mean_service(self) -> float:
        return self.service.mean

    @cached
    def _solved(self) -> Solved:
        return solve(self.arrival, self.service)

    @property
    def wait(self) -> Delay:
        return self._solved.wait

    @property
    def stay(self) -> Delay:
        return self._solved.stay

    @measure
    def W(self) -> float:
        return self.stay.mean

    @measure
    def PWAIT(self) -> float:
        return self._solved.waiting

    @measure
    def P0(self) -> float:
        return 1 - self.RHO

    @measure
    def BUSY_MEAN(self) -> float:
        """The average time from an arrival who need not wait until the system is next empty."""
        return self.mean_service / self._solved.at_once

    @measure("Mean idle period", "", TIME)
    def IDLE_MEAN(self) -> float:
        """The average time from the system's emptying to the next arrival, counting those of length 0."""
        return self._solved.slack / self._solved.at_once


@model(
    "G/G/1 idle periods, and the first customers",
    source="Kleinrock §8.3-8.4",
    rank=28,
    measures="PEMPTY, IDLE_MEAN, IDLE_VAR, IDLE_CDF, BUSY_MEAN, BUSY_SERVED, LADDER_MEAN, DEPART_VAR, WQ_NTH",
    example={"arrival": "hyperexp(probs=[0.3, 0.7], means=[4, 1])", "service": "erlang(k=3, mean=1.2)"},
    views=(
        Curve("Length of an idle period", "IDLE_CDF", stop="{IDLE_MEAN} + 4*SQRT({IDLE_VAR})"),
        Curve("Mean wait of each customer, from an empty start", "WQ_NTH", stop="50", style="line"),
    ),
    limits=f"As GG1. WQ_NTH is good to 1e-4, and usually to 1e-7, for n up to {MAX_CUSTOMER:,}.",
)
class GG1IDLE(Model):
    """One server, with gaps between arrivals and services of any distribution, seen from the server's side: how often
    it falls idle and for how long, and how regular the departures are. It also shows waits building up from an empty
    start, the one result that holds at any load. For the long-run waits use GG1.
    """

    arrival: Interarrival
    service: ServiceTime

    @cached
    def _solved(self) -> Solved:
        return solve(self.arrival, self.service)

    @cached
    def _early(self) -> Callable[[int], NthWait]:
        arrival, service = self.arrival, self.service
        return lru_cache(maxsize=4)(lambda count: NthWait(arrival, service, count))

    @measure("Share of arrivals who end an idle period", "", PROBABILITY)
    def PEMPTY(self) -> float:
        """The fraction of arrivals who find that the server has been idle for some time."""
        return 1 - self._solved.unbroken

    @measure("Mean idle period", "", TIME)
    def IDLE_MEAN(self) -> float:
        """The average length of a spell with nobody present."""
        return self._solved.slack / self.PEMPTY

    @measure("Variance of the idle period", "", TIME_SQUARED)
    def IDLE_VAR(self) -> float:
        """How widely the lengths of idle periods spread about their mean."""
        return max(self._solved.idle_variance / self.PEMPTY - self._solved.unbroken * self.IDLE_MEAN**2, 0)

    @measure("Chance that an idle period ends within t", "", PROBABILITY)
    def IDLE_CDF(self, t: Time) -> float:
        """The fraction of idle periods that last t or less."""
        share = self.PEMPTY
        return t and max(1 - self._solved.idle_sf(t) / share, 0)

    @measure
    def BUSY_MEAN(self) -> float:
        return self.service.mean / self.PEMPTY

    @measure
    def BUSY_SERVED(self) -> float:
        return 1 / self.PEMPTY

    @measure("Mean ladder height", "", TIME)
    def LADDER_MEAN(self) -> float:
        """A wait is a geometric number of these. It is the mean idle period when gaps and services swap roles."""
        waiting = self._solved.waiting
        if not waiting:
            raise QueueError("Nobody ever waits with these times, so there is no ladder height: shorten the gaps.")
        return self._solved.wait.mean * self._solved.at_once / waiting

    @measure
    def DEPART_VAR(self) -> float:
        # A gap between departures is any idle time, and then an independent service.
        solved = self._solved
        return math.inf if self.service.var == math.inf else self.service.var + max(solved.idle_variance, 0)

    @measure("Mean wait of customer n", "", TIME)
    def WQ_NTH(self, n: Customer) -> float:
        """The average time in the queue of customer n, when customer 0 finds the system empty. Any load is allowed."""
        require_size(n, MAX_CUSTOMER, "customers", "ask about an earlier one, or use GG1_WQ for the long run")
        return n and self._early(min(4 ** max(math.ceil(math.log(n, 4)), 2), MAX_CUSTOMER)).mean(n)
