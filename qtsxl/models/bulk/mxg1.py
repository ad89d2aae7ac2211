import math
from typing import Annotated

import numpy as np

from qtsxl.core import STATES, WAITS, cached, like, measure, model, require_size
from qtsxl.distributions import Geometric
from qtsxl.distributions.compound import Plain, RandomSum, RandomTime, Residual, geometric
from qtsxl.distributions.kinds import Batch, ServiceTime
from qtsxl.models.kinds import ArrivalRate
from qtsxl.models.single_server.general_service import (
    ACCURACY,
    MORE_ARRIVALS,
    GeneralService,
    arrivals_in,
    moment_series,
    require_spare_time,
    settles_after,
)
from qtsxl.numerics import series
from qtsxl.numerics.counts import Counts

_LARGEST_BATCH = 100_000


@model(
    "M[X]/G/1: batch arrivals, any service time",
    source="Shortle §6.1.9",
    rank=3,
    measures="Means, Waits, States",
    example={
        "lam": 0.3,
        "service": "erlang(k=2, mean=1)",
        "batch": "discrete(values=[1, 2, 4], probs=[0.5, 0.3, 0.2])",
        "t": 3,
    },
    views=(STATES, WAITS, MORE_ARRIVALS),
    limits=f"{ACCURACY} Batches of up to 100,000, or any geometric ones. PN reaches to n = 8,191, and to any n if "
    "the batches are small and the service time's tail is light.",
    errata=("The probabilities in Shortle §6.1.9 are those at departures; PN here is the fraction of time.",),
)
class MXG1(GeneralService):
    """Customers arrive in batches, at random times, and one server takes them one by one. Both the batch size and
    the service time may have any distribution. Waits are those of single customers, and include the wait behind
    others of the same batch. If customers are served in batches, use MG1BULK.
    """

    lam: Annotated[float, like(ArrivalRate, "Arrival rate of batches", help="Batches arriving per unit time.")]
    service: ServiceTime
    batch: Batch

    def check(self) -> None:
        work = self.batch.mean * self.service.mean
        require_spare_time(self.lam, work, "smaller batches", "the mean service time of a whole batch")
        if not isinstance(self.batch, Geometric):
            require_size(self._largest, _LARGEST_BATCH, "customers in a batch", "count them in larger units")

    @property
    def _largest(self) -> int:
        return int(min(self.batch.isf(1e-300), 1e15))

    @measure
    def LAMEFF(self) -> float:
        return self.lam * self.batch.mean

    @property
    def load(self) -> float:
        return self.lam * (self.batch.mean * self.service.mean)

    @cached
    def _ahead(self) -> Counts:
        """The number of a customer's own batch who are served first."""
        if isinstance(self.batch, Geometric):
            return geometric((self.batch.mean - 1) / self.batch.mean, 1 / self.batch.mean)
        return Counts.of_weights(self.batch.sf(np.arange(max(self._largest, 1))))

    @cached
    def wait(self) -> RandomTime:
        """A batch waits as one customer of M/G/1 does, and the residual of a batch's work is `own` and a residual."""
        own = RandomSum(self._ahead, Plain(self.service))
        return RandomSum(geometric(self.load, 1 - self.load), own + Residual(self.service)) + own

    @cached
    def states(self) -> series.Sequence:
        """The M/G/1 recursion, with the customers who arrive in a service in place of the arrivals."""
        real = self.batch.sf(0)  # An empty batch is no arrival.

        def solve(count: int) -> np.ndarray:
            n, batches = np.arange(count), arrivals_in(self.service, self.lam * real, count)
            sizes = np.where(n > 0, self.batch.pdf(n) / real, 0.0)
            more_than = series.product(series.composition(batches.sf, sizes, count), self.batch.sf(n) / real, count)
            return (1 - self.load) * np.append(1.0, series.renewal(more_than, more_than, batches.pmf[0], count)[:-1])

        settled = settles_after(self.lam * real, self.service) * self.batch.mean / real + self.batch.isf(1e-16)
        return series.Sequence(solve, settled, most=2**13)

    @measure
    def L_VAR(self) -> float:
        if not self.lam:
            return 0.0
        # The first factorial moments, over k!, of the size of a batch and of the customers who arrive in a service.
        ahead = self._ahead.mean()
        sizes = self.batch.mean * np.array([0, 1, ahead, (self._ahead.variance() + ahead * (ahead - 1)) / 2])
        batches = moment_series(self.service, 1 / self.lam, 4)
        if batches[3] == math.inf:
            return math.inf
        _, first, second, third = series.composition(batches, sizes, 4)
        waiting = second / (1 - self.load)
        return 2 * second + first * (1 - first) + 2 * third / (1 - self.load) + waiting * (1 + waiting)
