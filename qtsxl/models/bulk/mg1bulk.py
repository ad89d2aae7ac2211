import math
from typing import Annotated

import numpy as np

from qtsxl.core import Curve, Number, QueueError, WhatIf, cached, measure, model, require_size, show
from qtsxl.core.units import CUSTOMERS, PROBABILITY
from qtsxl.distributions.compound import Residual
from qtsxl.distributions.kinds import ServiceTime
from qtsxl.models.kinds import ArrivalRate, Count
from qtsxl.models.queue import Queue, is_stable
from qtsxl.models.single_server.general_service import arrivals_in, excess_moments, settles_after
from qtsxl.numerics import series
from qtsxl.numerics.ladder import Ladder

_LARGEST_BATCH = 2000

# fmt: off
Fewest = Annotated[int, Number("Smallest batch that is served", "a", CUSTOMERS,
    "The server waits until this many are there. With 0 it also runs empty, like a shuttle.", whole=True)]
Most = Annotated[int, Number("Largest batch", "b", CUSTOMERS,
    "The largest number that the server can take at once.", low=1, whole=True)]
# fmt: on


@model(
    "M/G(a,b)/1: batch service, any service time",
    source="Kleinrock Exercises 5.13-5.15",
    rank=8,
    measures="Means, BATCH, END_MEAN, END_PN",
    example={"lam": 4, "service": "erlang(k=3, mean=1)", "a": 3, "b": 8},
    views=(
        Curve("Number waiting as a service ends", "END_PN", stop="5*{END_MEAN} + 3"),
        WhatIf("What if the smallest batch changes", "WQ; BATCH; RHO", vary="a", start="0", stop="{b}"),
    ),
    limits="Batches of up to 2,000. With lognormal, Weibull or Pareto times, END_PN reaches to n = 32,767.",
)
class MG1BULK(Queue):
    """Customers arrive one by one, at random, and are served in batches, as by a lift, a ferry or an oven. A service
    starts once a least number (a) are waiting, and has room for only so many (b); latecomers wait for the next. Its
    length may have any distribution, but does not depend on the size of the batch. If customers arrive in batches,
    use MXG1.
    """

    lam: ArrivalRate
    service: ServiceTime
    a: Fewest
    b: Most

    def check(self) -> None:
        if self.a > self.b:
            raise QueueError(f"The smallest batch, a = {self.a:,}, is above the largest, b = {self.b:,}: lower a.")
        if not is_stable(self._arrivals, 1.0, self.b):
            raise QueueError(
                f"On average {show(self._arrivals)} customers arrive during a service, which takes at most "
                f"b = {self.b:,}, so the queue grows for ever: raise b, or use faster service."
            )
        require_size(self.b, _LARGEST_BATCH, "places in a batch", "count the customers in larger units")

    @property
    def mean_service(self) -> float:
        return self.service.mean

    @property
    def _arrivals(self) -> float:
        return self.lam * self.service.mean

    @cached
    def _terms(self) -> int:
        """Enough for a light tail to have died away, or a heavy one to be smooth over many batches."""
        light = settles_after(self.lam, self.service)
        return int(min(light, 2**17)) + 4 * self.b + 64 if light < math.inf else 2048 + 32 * self.b

    @cached
    def _ladder(self) -> Ladder:
        """The number left waiting as a service starts follows r′ = max(r + arrivals − b, 0), whatever a is."""
        arrivals = arrivals_in(self.service, self.lam, self._terms)
        return Ladder(arrivals.pmf, arrivals.sf[-1], self.b, self.b - self._arrivals)

    @cached
    def _left_mean(self) -> float:
        if self.lam and self.service.var == math.inf:
            return math.inf
        excess, later, _ = excess_moments(self.service, self.lam, self._terms)
        beyond = later[-1] if excess[-1] > 1e-20 * excess[0] else 0.0
        return self._ladder.rises(2, np.append(0.0, excess), beyond)[1] / self._ladder.empty

    @cached
    def _at_end(self) -> series.Sequence:
        def solve(count: int) -> np.ndarray:
            arrivals = arrivals_in(self.service, self.lam, self._terms + count)
            rises = self._ladder.rises(count, arrivals.pmf, arrivals.sf[-1])
            return series.renewal(self._ladder.empty * arrivals.pmf, rises, 1.0, count)

        settled = settles_after(self.lam, self.service)
        return series.Sequence(solve, settled, most=2**15, fewest=int(2 * self._arrivals))

    @cached
    def _while_idle(self) -> np.ndarray:
        """The mean number of arrivals per service who find the server idle and 0, 1, … a − 1 waiting."""
        return np.cumsum(self._at_end.at(np.arange(self.a))) if self.a else np.zeros(0)

    @measure("Mean size of a batch", "", CUSTOMERS)
    def BATCH(self) -> float:
        """The average number of customers taken by one service, empty runs included."""
        return self._arrivals + self._while_idle.sum()

    @measure
    def RHO(self) -> float:
        return self._arrivals / self.BATCH if self.a else 1.0

    @measure
    def LQ(self) -> float:
        if not self.lam:
            return max(self.a - 1, 0) / 2
        while_busy = self._left_mean + self.lam * Residual(self.service).mean
        return self.RHO * while_busy + np.arange(self.a) @ self._while_idle / self.BATCH

    @measure
    def L(self) -> float:
        return self.LQ + self._arrivals

    @measure
    def WQ(self) -> float:
        return self.LQ / self.lam if self.lam else (Residual(self.service).mean, 0.0, math.inf)[min(self.a, 2)]

    @measure("Mean number waiting as a service ends", "", CUSTOMERS)
    def END_MEAN(self) -> float:
        """The average number in the queue at the moment when a service ends, before the next batch is taken."""
        return self._left_mean + self._arrivals

    @measure("Chance of n waiting as a service ends", "", PROBABILITY)
    def END_PN(self, n: Count) -> float:
        """The fraction of services that end with exactly n customers in the queue."""
        return self._at_end.at(n)
