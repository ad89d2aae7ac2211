"""Disciplines of M/G/1 under which the time that a job takes depends on its length."""

import math
from typing import Annotated, Any

import numpy as np

from qtsxl.core import STATES, Beside, Curve, Infinite, Number, QueueError, WhatIf, cached, like, measure, model, show
from qtsxl.core.units import CUSTOMERS, PLAIN, TIME
from qtsxl.distributions import Distribution
from qtsxl.distributions.kinds import ServiceTime
from qtsxl.models.kinds import ArrivalRate
from qtsxl.models.queue import Counted, Queue, is_stable
from qtsxl.numerics.counts import Counts

Length = Annotated[float, Number("Length of the job", "x", TIME, "The service time that it needs.", example=1)]
PositiveLength = Annotated[float, like(Length, above=True)]

_EXAMPLE = {"lam": 0.8, "service": "exp(mean=1)", "x": 2}
_MEAN_LENGTH = "{RHO}/{lam}"
_IN_ORDER = Beside("W", "If first come, first served", "MG1_W({lam}, {service})")


def _more_arrivals(shows: str) -> WhatIf:
    return WhatIf("What if the arrival rate changes", shows, vary="lam", start="0", stop="{lam}*MAX(1, 0.9/{RHO})")


class SizedJobs(Queue):
    service: Distribution

    def check(self) -> None:
        if not is_stable(load := self.lam * self.service.mean, 1):
            raise QueueError(
                f"The jobs bring work for {show(load)} servers (lam times the mean of service), so the queue at one "
                "grows for ever: lower lam or shorten the jobs until that is below 1."
            )

    @property
    def mean_service(self) -> float:
        return self.service.mean

    @cached
    def _residual(self) -> float:
        """The mean work left in the service that an arrival finds under way."""
        if self.lam and self.service.moment(2) == math.inf:
            raise Infinite(
                "The distribution for service has an infinite variance, so the mean wait behind a job under way is "
                "infinite: give pareto a shape above 2, or use MG1PS."
            )
        return self.lam and self.lam * self.service.moment(2) / 2

    def _shortest_first_wait(self, x: Any) -> Any:
        """Jobs as long as x go ahead only if they came earlier, so at an atom the two spare shares differ."""
        spare = 1 - self.RHO + self.lam * self.service.moment_above(1, x)
        equals = 0 if self.service.atoms is None else self.lam * x * self.service.pdf(x)
        return self._residual / (spare * (spare + equals))


@model(
    "M/G/1, shortest job first",
    source="Shortle §4.4.2.2",
    rank=6,
    measures="Means, WQ_SIZE, W_SIZE",
    example=_EXAMPLE,
    views=(
        Curve("Time taken, by length of job", "WQ_SIZE; W_SIZE", stop=f"6*{_MEAN_LENGTH}"),
        _more_arrivals("W; WQ; RHO"),
        _IN_ORDER,
    ),
    errata=("Shortle's squared denominator holds only if no length has a chance of its own; this handles ties too.",),
)
class MG1SJF(SizedJobs):
    """Jobs arrive at random at one server, and their lengths are known. A free server takes the shortest job waiting,
    and finishes it without interruption; equal jobs go in order of arrival. No other order that keeps the server
    working and never interrupts has a lower mean wait, but long jobs pay for it: SLOWDOWN shows how much.
    """

    lam: ArrivalRate
    service: ServiceTime

    def check(self) -> None:
        super().check()
        _ = self._residual

    @measure
    def WQ(self) -> float:
        # Under a heavy load the wait climbs steeply far out in the tail, so the integral is cut finely there.
        breaks = self.service.isf(0.5 ** np.arange(1, 30 - 2 * math.log2(1 - self.RHO)))
        return self.service.expect(self._shortest_first_wait, breaks)

    @measure("Mean wait of a job of length x", "Wq(x)", TIME)
    def WQ_SIZE(self, x: Length) -> float:
        """The average time in the queue of a job that needs a service time of x."""
        return self._shortest_first_wait(x)

    @measure("Mean time in the system of a job of length x", "W(x)", TIME)
    def W_SIZE(self, x: Length) -> float:
        """The average time from arriving to leaving of a job that needs a service time of x."""
        return self.WQ_SIZE(x) + x


@model(
    "M/G/1, processor sharing",
    source="Shortle §4.4.4",
    rank=7,
    measures="Means, States, W_SIZE",
    example={"lam": 0.35, "service": "lognormal(mean=2, sd=5)", "x": 3},
    views=(STATES, _more_arrivals("W; WQ; RHO"), _IN_ORDER),
)
class MG1PS(Counted, SizedJobs):
    """Jobs arrive at random at one server that works on all of them at once, each getting an equal share, like a
    web server or a shared link. Only the mean length of a job matters, not its variability. Nobody stands in a
    line, so the wait here is the extra time that sharing costs.
    """

    lam: ArrivalRate
    service: ServiceTime

    @cached
    def counts(self) -> Counts:
        return Counts(np.array([1 - self.RHO]), ratio=self.RHO)

    @measure("Mean extra time from sharing", "Wq", TIME)
    def WQ(self) -> float:
        """The average time in the system beyond what the job would take alone."""
        return self.mean_service * self.RHO / (1 - self.RHO)

    @measure("Mean number present beyond the first", "Lq", CUSTOMERS)
    def LQ(self) -> float:
        """The average number of jobs present, less the one job's worth that the server is working on."""
        return self.lam * self.WQ

    @measure("Mean time in the system of a job of length x", "W(x)", TIME)
    def W_SIZE(self, x: Length) -> float:
        """The average time from arriving to leaving of a job that would take x if it had the server alone."""
        return x / (1 - self.RHO)


@model(
    "M/G/1 slowdown: how fair three disciplines are",
    source="Shortle §4.4.4",
    rank=8,
    measures="RHO, PS, FCFS, SJF",
    example=_EXAMPLE,
    views=(
        Curve(
            "Slowdown by length of job",
            "FCFS; SJF; PS",
            start=f"0.2*{_MEAN_LENGTH}",
            stop=f"10*{_MEAN_LENGTH}",
            y_title="Slowdown",
        ),
        _more_arrivals("PS; RHO"),
    ),
    errata=("Shortle writes the test of fairness with Wq where W, the whole time in the system, is meant.",),
)
class SLOWDOWN(SizedJobs):
    """A job's slowdown is its mean time in the system divided by its own length. This compares three ways to run
    one server with random arrivals: first come first served, shortest job first, and processor sharing, which slows
    every job alike. A discipline is called fair to a job if it slows it no more than processor sharing does.
    """

    lam: ArrivalRate
    service: ServiceTime

    @measure("Slowdown, processor sharing", "", PLAIN)
    def PS(self) -> float:
        """The mean time in the system over the job's length, the same for all lengths: the yardstick of fairness."""
        return 1 / (1 - self.RHO)

    @measure("Slowdown, first come first served", "", PLAIN)
    def FCFS(self, x: PositiveLength) -> float:
        """The mean time in the system over x, for a job of length x, when jobs are served in order of arrival."""
        return 1 + self._residual * self.PS / x

    @measure("Slowdown, shortest job first", "", PLAIN)
    def SJF(self, x: PositiveLength) -> float:
        """The mean time in the system over x, for a job of length x, when the shortest waiting job goes next."""
        return 1 + self._shortest_first_wait(x) / x
