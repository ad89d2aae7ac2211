import math
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np

from qtsxl.core import Beside, Curve, QueueError, WhatIf, cached, like, measure, model
from qtsxl.core.units import PROBABILITY, RATE, SERVERS, TIME
from qtsxl.models.birth_death import likely_states, require_room
from qtsxl.models.impatience import ImpatientWait, Reneging
from qtsxl.models.kinds import AbandonRate, ArrivalRate, Capacity, Level, Servers, ServiceRate, Target, Time
from qtsxl.models.multi_server.mmc import AcceptableWait, ShareInTime
from qtsxl.models.queue import is_stable, require_stable
from qtsxl.models.targets import TIE, fewest_servers
from qtsxl.models.wording import ADMITTED, reworded
from qtsxl.numerics.birth_death import MAX_STATES, steady_state
from qtsxl.numerics.call_centre import Impatient
from qtsxl.numerics.counts import Counts
from qtsxl.numerics.erlang_mixture import excess
from qtsxl.numerics.roots import quantile_of

ShareGivingUp = Annotated[float, like(Target, "Target: share who give up")]


@reworded(ADMITTED)
@model(
    "M/M/c+M: customers who give up (Erlang A)",
    source="Shortle §3.10.2, Problem 3.76; Kleinrock Exercise 3.13",
    rank=5,
    measures="""Means, PABANDON, SL, PWAIT, WQ_SERVED, WQ_ABANDONED, THROUGHPUT, WQ_CDF, WQ_SF, WQ_INV, OFFERED_CDF,
        PBLOCK, LAMEFF, States, Tails, QN, SERVERS_SL, SERVERS_PABANDON""",
    example={"lam": 5, "mu": 0.25, "c": 21, "theta": 0.5, "t": 0.5, "n": 20, "SERVERS_PABANDON.p": 0.02},
    views=(
        likely_states(most="{k}"),
        Curve("Waiting time", "SL; WQ_CDF; OFFERED_CDF", stop="MAX({WQ_INV(0.999)}, 0.1/{mu})", plots="SL; WQ_CDF"),
        WhatIf("What if the number of servers changes", "SL; PABANDON; RHO; WQ", vary="c", plots="SL; PABANDON"),
        Beside(
            "WQ", "If nobody gave up", "IF(ISNUMBER({k}), MMCK_WQ({lam}, {mu}, {c}, {k}), MMC_WQ({lam}, {mu}, {c}))"
        ),
    ),
    limits=f"The states whose chance is above 1e-307 may number up to {MAX_STATES:,}. That allows a billion "
    "servers, and in overload a λ/θ of up to a billion.",
)
class ERLANGA(Reneging):
    """A call centre in which callers hang up. Customers arrive at random at c servers with exponential service times.
    Each one who has to wait gives up after an exponential time, the patience: θ is 1 over its mean. So the queue
    settles even in overload. Waits include those who give up, until they do. If nobody gives up use MMC, and to staff
    a whole day use STAFF.
    """

    lam: ArrivalRate
    mu: ServiceRate
    c: Servers
    theta: AbandonRate
    k: Capacity = math.inf

    def check(self) -> None:
        require_room(self.k, self.c)
        if self._unchecked_growth:
            require_stable(self.lam, self.mu, self.c, "an abandonment rate theta above 0")
        _ = self.counts

    @property
    def _unchecked_growth(self) -> bool:
        return not self.theta and self.k == math.inf

    def joining(self, n: Any) -> Any:
        return n < self.k

    @cached
    def counts(self) -> Counts:
        return self.solve(self.c, repeats=True) if self._unchecked_growth else self.solve(self.k)

    @cached
    def _wait(self) -> ImpatientWait:
        return ImpatientWait(excess(self.found, self.c - 1), self.c * self.mu, self.theta)

    @measure("Rate of completed services", "", RATE)
    def THROUGHPUT(self) -> float:
        """The number of customers served per unit time: admitted arrivals, less those who give up."""
        return self.RHO * self.c * self.mu

    @measure
    def SL(self, t: Time) -> float:
        return self._wait.served_within(t)

    @measure("Chance that a patient caller waits at most t", "", PROBABILITY)
    def OFFERED_CDF(self, t: Time) -> float:
        """The chance that a customer who never gives up would start service within t."""
        return self._wait.offered.cdf(t)

    @measure
    def WQ_SF(self, t: Time) -> float:
        patient = math.exp(-self.theta * t)
        return patient and patient * self._wait.offered.sf(t)

    @measure
    def WQ_CDF(self, t: Time) -> float:
        return -math.expm1(-self.theta * t) + math.exp(-self.theta * t) * self.OFFERED_CDF(t)

    @measure
    def WQ_INV(self, p: Level) -> float:
        return quantile_of(self.WQ_CDF, self.WQ_SF, p, scale=self.WQ / (self.PWAIT or 1))

    @measure("Mean wait of those served", "ASA", TIME)
    def WQ_SERVED(self) -> float:
        """The average speed of answer: the mean wait of customers who are served, at once or later."""
        return self._wait.mean_if_served

    @measure("Mean wait of those who give up", "", TIME)
    def WQ_ABANDONED(self) -> float:
        """The average time that a customer who leaves unserved has spent in the queue."""
        if not self.theta or self.k == self.c:
            raise QueueError("Nobody gives up, so there is no such wait: make theta above 0, and k above c.")
        # Solved given that there is a wait, which may itself be too rare for a double.
        ahead = steady_state(lambda j: self.lam / self.leaving(self.c + j + 1), self.k - self.c - 1)
        return ImpatientWait(Counts(ahead.probs, ahead.first + 1), self.c * self.mu, self.theta).mean_if_abandoned

    @measure("Servers needed to serve a share p within t", "", SERVERS, drops="c")
    def SERVERS_SL(self, p: ShareInTime, t: AcceptableWait) -> int:
        """The fewest servers with which at least a fraction p of admitted customers are served within t."""

        def level(c: int) -> float:
            centre = self._closed_form(c)
            return centre.service_level(np.array([t * self.mu]))[0] if centre else self._with(c).SL(t)

        return self._fewest_servers(lambda c: level(c) * TIE >= p)

    @measure("Servers needed so that only a share p give up", "", SERVERS, drops="c")
    def SERVERS_PABANDON(self, p: ShareGivingUp) -> int:
        """The fewest servers with which at most a fraction p of admitted customers leave unserved."""

        def share(c: int) -> float:
            centre = self._closed_form(c)
            return centre.abandoned[0] if centre else self._with(c).PABANDON

        return self._fewest_servers(lambda c: share(c) <= p * TIE)

    def _fewest_servers(self, meets: Callable[[int], bool]) -> int:
        def enough(c: int) -> bool:
            return (not self._unchecked_growth or is_stable(self.lam, self.mu, c)) and meets(c)

        return fewest_servers(enough, self.lam / self.mu, self.k)

    def _with(self, c: int) -> "ERLANGA":
        return ERLANGA(self.lam, self.mu, c, self.theta, self.k)

    def _closed_form(self, c: int) -> Impatient | None:
        """A search passes through overloads whose states may be too many to list, so it avoids them if it can."""
        if not (self.lam and self.theta) or self.k < math.inf:
            return None
        return Impatient(*np.array([[c], [self.lam / self.mu], [self.mu / self.theta]]))
