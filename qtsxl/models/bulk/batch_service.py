"""One server who serves customers in batches."""

import math
from typing import Annotated

import numpy as np

from qtsxl.core import STATES, WAITS, Number, QueueError, WhatIf, cached, like, measure, model, require_size, show
from qtsxl.core.units import CUSTOMERS, PLAIN
from qtsxl.models.birth_death import MixtureWaits
from qtsxl.models.bulk.batch_root import BatchRoot
from qtsxl.models.kinds import ArrivalRate, Count, ServiceRate
from qtsxl.models.queue import Counted, Queue, is_stable
from qtsxl.numerics.counts import Counts
from qtsxl.numerics.erlang_mixture import ErlangMixture

# fmt: off
BatchServiceRate = Annotated[float, like(ServiceRate, "Service rate of batches",
    help="Batches that the busy server finishes per unit time: 1 over the mean time to serve one, whatever its size.")]
LargestBatch = Annotated[int, Number("Largest batch", "K", CUSTOMERS,
    "The most customers who can be served together.", low=1, whole=True)]
# fmt: on

_MAX_THRESHOLD = 5_000_000


def _sizes(vary: str, shows: str, start: str = "INT({lam}/{mu}) + 1") -> WhatIf:
    return WhatIf("What if a full batch is larger or smaller", shows, vary=vary, start=start)


class BatchService(Queue):
    mu: float
    size: int

    def check(self) -> None:
        if not is_stable(self.lam, self.mu, self.size):
            raise QueueError(
                f"Arrivals ({show(self.lam)}) are at least what full batches of {self.size:,} can serve "
                f"({show(self.size * self.mu)}), so the queue grows for ever: use larger batches or faster service."
            )

    @property
    def mean_service(self) -> float:
        return 1 / self.mu

    @cached
    def root(self) -> BatchRoot:
        return BatchRoot.of(self.lam / self.mu, self.size)

    @measure("Root of the characteristic equation", "r0", PLAIN)
    def ROOT(self) -> float:
        """The r below 1 for which r + r² + … up to the largest batch is lam/mu. Long queues get rarer by this ratio."""
        return self.root.power(1)

    @measure("Mean size of a batch", "", CUSTOMERS)
    def BATCH(self) -> float:
        """The average number of customers who leave together when a service ends."""
        return self.root.gap(self.size) / self.root.gap(1)


class GatheredService(BatchService):
    """Service waits for a batch to gather, so some are waiting even when arrivals are rare. A model gives `LQ`."""

    @measure
    def WQ(self) -> float:
        if self.lam:
            return self.LQ / self.lam
        return math.inf if self.LQ else 0.0

    @measure
    def L(self) -> float:
        return self.LQ + self.lam / self.mu


@model(
    "M/M[Y]/1: service in batches, full or not",
    source="Shortle §4.2.1; Kleinrock §4.6",
    rank=5,
    measures="Means, BATCH, Waits, States, ROOT",
    example={"lam": 5, "mu": 2, "size": 4, "t": 0.5},
    views=(STATES, WAITS, _sizes("size", "WQ; W; BATCH")),
)
class BULKPART(Counted, BatchService, MixtureWaits):
    """Customers arrive at random, and one server takes up to a fixed number of them together, in one exponential
    service time, like a guided tour. Service starts with whoever is there, and latecomers join a batch that has
    room. If nobody can join late use BULKAB, and if the server waits for a full batch, BULKFULL.
    """

    lam: ArrivalRate
    mu: BatchServiceRate
    size: LargestBatch

    @cached
    def counts(self) -> Counts:
        return self.root.geometric(1)

    @cached
    def wait(self) -> ErlangMixture:
        return ErlangMixture(self.root.geometric(self.size), self.mu)

    @cached
    def stay(self) -> ErlangMixture:
        return ErlangMixture(self.root.geometric(self.size, first=1), self.mu)

    @measure
    def RHO(self) -> float:
        return self.ROOT


@model(
    "M/M[K]/1: service in full batches only",
    source="Shortle §4.2.2; Kleinrock §4.6",
    rank=6,
    measures="Means, States, ROOT",
    example={"lam": 5, "mu": 2, "size": 4},
    views=(STATES, _sizes("size", "WQ; W; RHO")),
)
class BULKFULL(GatheredService):
    """Customers arrive at random, and one server takes exactly a fixed number of them together, in one exponential
    service time, like a shuttle that leaves only when full. Those waiting for a batch to fill count as in the
    queue, so too large a batch hurts as well as too small a one. If part of a batch will do, use BULKAB.
    """

    lam: ArrivalRate
    mu: BatchServiceRate
    size: Annotated[int, like(LargestBatch, "Size of a batch", help="The number who are always served together.")]

    # The number present is a uniform count below `size`, plus an independent geometric one.

    @measure
    def RHO(self) -> float:
        return self.lam / (self.size * self.mu)

    @measure
    def LQ(self) -> float:
        return (self.size - 1) / 2 + self.root.power(self.size + 1) / self.root.gap(1)

    @measure
    def PN(self, n: Count) -> float:
        if n < self.size:
            return self.root.gap(n + 1) / self.size
        return self.root.gap(self.size) * self.root.power(n + 1 - self.size) / self.size

    @measure
    def L_VAR(self) -> float:
        return (self.size**2 - 1) / 12 + self.ROOT / self.root.gap(1) ** 2


@model(
    "M/M(a,b)/1: batches with a least and a greatest size",
    source="Shortle §4.2.2",
    rank=7,
    measures="Means, BATCH, ROOT",
    example={"lam": 5, "mu": 2, "a": 3, "b": 8},
    views=(
        WhatIf("What if the server waits for more", "WQ; BATCH; RHO", vary="a", start="1", stop="{b}"),
        _sizes("b", "WQ; BATCH; RHO", start="MAX({a}, INT({lam}/{mu}) + 1)"),
    ),
    limits=f"A smallest batch of up to {_MAX_THRESHOLD:,}.",
)
class BULKAB(GatheredService):
    """Customers arrive at random. One server waits until there are enough for the smallest batch, takes as many as
    the largest batch allows, and serves them together in one exponential time, like an oven or a ferry. Nobody joins
    a batch once it has started; if they can, use BULKPART.
    """

    lam: ArrivalRate
    mu: BatchServiceRate
    a: Annotated[int, like(LargestBatch, "Smallest batch", "a", help="The number waiting at which service can start.")]
    b: Annotated[int, like(LargestBatch, symbol="b")]

    def check(self) -> None:
        if self.a > self.b:
            raise QueueError(f"The smallest batch, a = {self.a:,}, is above the largest, b = {self.b:,}: swap them.")
        require_size(self.a, _MAX_THRESHOLD, "customers in the smallest batch", "lower a")
        super().check()

    @property
    def size(self) -> int:  # type: ignore[override]
        return self.b

    @cached
    def _idle(self) -> tuple[float, float]:
        """The weight of the idle states, and that times the number waiting. The busy ones weigh lam/mu."""
        waiting = np.arange(self.a)
        weights = -np.expm1(-(waiting + 1) * self.root.decay)
        return weights.sum(), waiting @ weights

    @measure
    def BATCH(self) -> float:
        return self._idle[0] + self.lam / self.mu

    @measure
    def RHO(self) -> float:
        return self.lam / self.mu / self.BATCH

    @measure
    def LQ(self) -> float:
        return self._idle[1] / self.BATCH + self.RHO * self.ROOT / self.root.gap(1)
