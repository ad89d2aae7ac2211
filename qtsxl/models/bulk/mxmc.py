"""Customers who arrive in batches."""

from typing import Annotated

import numpy as np

from qtsxl.core import STATES, WAITS, QueueError, WhatIf, cached, like, measure, model, require_size, show
from qtsxl.core.units import PROBABILITY, RATE
from qtsxl.distributions import Distribution
from qtsxl.distributions.kinds import Batch
from qtsxl.models.birth_death import MixtureWaits
from qtsxl.models.bulk.batch_chain import MAX_BATCH, MAX_SERVERS, BatchChain
from qtsxl.models.kinds import ArrivalRate, Count, Servers, ServiceRate
from qtsxl.models.queue import is_stable, require_stable
from qtsxl.numerics.counts import Counts
from qtsxl.numerics.erlang_mixture import ErlangMixture

BatchRate = Annotated[
    float, like(ArrivalRate, "Arrival rate of batches", help="Batches, not customers, arriving per unit time.")
]

_MEASURES = "Means, Waits, States, QN, LAMEFF"
_LIMITS = (
    f"Means for batches of up to {MAX_BATCH:,} and distributions for batches of up to about 10,000; "
    "both for geometric batches with a mean of up to 2,800."
)


class BatchArrivals(MixtureWaits):
    mu: float
    batch: Distribution

    def check(self) -> None:
        require_stable(self.LAMEFF, self.mu, self.c, otherwise="fewer or smaller batches")
        require_size(self.c, MAX_SERVERS, "servers", "use fewer")

    @property
    def mean_service(self) -> float:
        return 1 / self.mu

    @cached
    def _chain(self) -> BatchChain:
        return BatchChain(self.LAMEFF / self.mu, self.c, self.batch, "use smaller batches, a lighter load, or SIM")

    @cached
    def wait(self) -> ErlangMixture:
        return ErlangMixture(self._chain.wait_stages, self.c * self.mu)

    @cached
    def stay(self) -> ErlangMixture:
        if self.c > 1:
            return ErlangMixture(self._chain.listed_wait_stages, self.c * self.mu).plus_exponential(self.mu)
        stages = self.wait.stages
        return ErlangMixture(Counts(stages.probs, 1, stages.ratio, stages.gap), self.mu)

    @measure("Arrival rate of customers", "λ·E[X]", RATE)
    def LAMEFF(self) -> float:
        """The customers arriving per unit time: the rate of batches times their mean size."""
        return self.lam * self.batch.mean

    @measure
    def WQ(self) -> float:
        return self._chain.crowded * self._chain.moments[0] / (self.c * self.mu)

    @measure
    def PWAIT(self) -> float:
        return self._chain.wait_chance

    @measure
    def WQ_VAR(self) -> float:
        chain = self._chain
        mean, variance = chain.moments
        return chain.crowded * (mean + variance + chain.found.sum() * mean**2) / (self.c * self.mu) ** 2

    @measure
    def W_VAR(self) -> float:
        return self.WQ_VAR + self.mean_service**2

    @measure
    def PN(self, n: Count) -> float:
        chain = self._chain
        return chain.present[n] if n < self.c else chain.rho * self.QN(n - 1)

    @measure("Chance that a customer has n ahead", "qn", PROBABILITY)
    def QN(self, n: Count) -> float:
        """The fraction of customers who find exactly n ahead of them, counting those of their own batch."""
        chain = self._chain
        return chain.found[n] if n < self.c - 1 else chain.crowded * chain.ahead.pmf(n - self.c + 1)

    @measure
    def L_VAR(self) -> float:
        chain = self._chain
        mean, variance = chain.moments
        all_busy = chain.rho * chain.crowded * (variance + (self.c + mean - self.L) ** 2)
        return chain.present @ (np.arange(self.c) - self.L) ** 2 + all_busy


@model(
    "M[X]/M/1: customers arrive in batches",
    source="Shortle §4.1; Kleinrock §4.5",
    rank=1,
    measures=_MEASURES,
    example={"lam": 1, "mu": 6, "batch": "det(value=3)", "t": 1},
    views=(
        STATES,
        WAITS,
        WhatIf(
            "What if batches come more or less often",
            "WQ; W; RHO",
            vary="lam",
            start="0",
            stop="{lam}*MAX(1, 0.9/{RHO})",
        ),
    ),
    limits=_LIMITS,
)
class MXM1(BatchArrivals):
    """Batches arrive at random, like coaches at a ticket desk, and one server with exponential service times takes
    their members one at a time. Waits are per customer, and include waiting for others of the same batch. For
    several servers use MXMC, and for other service times MXG1.
    """

    lam: BatchRate
    mu: ServiceRate
    batch: Batch

    def check(self) -> None:
        if not is_stable(self.LAMEFF, self.mu):
            raise QueueError(
                f"The batches bring {show(self.LAMEFF)} customers per unit time and the server can serve only "
                f"{show(self.mu)}, so the queue grows for ever: use faster service, fewer or smaller batches, or MXMC "
                "with more servers."
            )


@model(
    "M[X]/M/c: batch arrivals, several servers",
    source="Shortle §4.1",
    rank=2,
    measures=_MEASURES,
    example={"lam": 3, "mu": 2.5, "c": 4, "batch": "geometric(mean=2)", "t": 0.5},
    views=(
        STATES,
        WAITS,
        WhatIf("What if the number of servers changes", "WQ; PWAIT; RHO", vary="c", start="INT({RHO}*{c}) + 1"),
    ),
    limits=f"{_LIMITS} Up to {MAX_SERVERS:,} servers.",
)
class MXMC(BatchArrivals):
    """Batches arrive at random, like families at passport control, and their members share one line in front of c
    identical servers with exponential service times. Waits are per customer, and include waiting for others of the
    same batch. With batches of one this is MMC.
    """

    lam: BatchRate
    mu: ServiceRate
    c: Servers
    batch: Batch
