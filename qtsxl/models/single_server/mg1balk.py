import math
from collections.abc import Callable
from functools import cache
from typing import Annotated

from qtsxl.core import Curve, QueueError, WhatIf, cached, like, measure, model
from qtsxl.distributions import Distribution
from qtsxl.distributions.kinds import Duration, ServiceTime
from qtsxl.models.kinds import ArrivalRate, Time
from qtsxl.models.queue import Queue
from qtsxl.models.single_server.workload import Workload
from qtsxl.models.wording import reworded

_FEWEST_CELLS, _MOST_CELLS = 128, 2**15
_MOST_ARRIVALS = 5000
"""During the patience of an overloaded queue's customers. The finest grid could not follow more."""

# fmt: off
Patience = Annotated[Distribution, like(Duration, "Longest wait accepted", "P",
    help="The distribution, over customers, of the longest wait that one will join for.")]
# fmt: on


@reworded({"PBLOCK": "Share who balk", "LAMEFF": "Rate of arrivals who join"})
@model(
    "M/G/1 where customers balk at a long wait",
    source="Shortle Example 6.8",
    rank=17,
    measures="Means, PBLOCK, LAMEFF, PWAIT, WQ_CDF, P0",
    example={"lam": 1.2, "service": "erlang(k=2, mean=1)", "patience": "exp(mean=2)"},
    views=(
        Curve("Waiting time of those who join", "WQ_CDF", stop="6*{WQ}/MAX({PWAIT}, 0.000001)"),
        WhatIf("What if the arrival rate changes", "PBLOCK; RHO; WQ", vary="lam"),
    ),
    limits="Any load. Solved on ever finer grids to six digits; a result that does not settle, as when thousands "
    "arrive within one customer's patience at an overloaded server, is refused.",
)
class MG1BALK(Queue):
    """An M/G/1 queue (random arrivals, one server, any service time) in which each arrival is told the wait ahead,
    and balks, or leaves at once, if it is longer than that customer will accept. Long waits turn people away, so any
    load is allowed. Waits are those of the customers who join. If people judge by the length of the line use BALK,
    and if they give up after waiting, ERLANGA.
    """

    lam: ArrivalRate
    service: ServiceTime
    patience: Patience

    @property
    def mean_service(self) -> float:
        return self.service.mean

    @cached
    def _solutions(self) -> Callable[[int], Workload]:
        return cache(lambda cells: Workload(self.lam, self.service, self.patience, cells))

    def _limit(self, result: Callable[[Workload], float], floor: float = 1e-280) -> float:
        """Halve the step and extrapolate (Richardson) until the result settles. Below `floor`, digits do not count."""
        load, values, better = self.lam * self.service.mean, [], []
        cells = _FEWEST_CELLS if load <= 1 or self.lam * self.patience.isf(1 / load) < _MOST_ARRIVALS else math.inf
        while cells <= _MOST_CELLS:
            solution = self._solutions(int(cells))
            values.append(result(solution))
            better.append(values[-1] + (values[-1] - values[-2]) / 3 if len(values) > 1 else math.nan)
            cells *= 2 if cells * solution.doublings <= 8 * _MOST_CELLS else math.inf
            allowed = (2e-8 if cells <= _MOST_CELLS // 8 else 3e-7) * max(abs(better[-1]), floor)
            if len(better) > 2 and abs(better[-1] - better[-2]) <= allowed:
                return better[-1]
        raise QueueError(
            "This cannot be computed to six digits, the patience being so long beside the services and the gaps "
            "between arrivals: use a shorter patience or a lighter load, or simulate with SIM."
        )

    def _arrivals(self, work: Workload) -> float:
        """All the arrivals, on the solution's scale: those who find no work, and those during the work of the rest."""
        return work.idle + self.lam * self.service.mean * (work.idle + work.delayed)

    @measure
    def P0(self) -> float:
        return self._limit(lambda work: work.idle / self._arrivals(work)) if self.lam else 1.0

    @measure
    def PBLOCK(self) -> float:
        return self._limit(lambda work: work.balked / self._arrivals(work)) if self.lam else 0.0

    @measure
    def LAMEFF(self) -> float:
        return self.lam and self.lam * self._limit(lambda work: (work.idle + work.delayed) / self._arrivals(work))

    @measure
    def PWAIT(self) -> float:
        return self.lam and self._limit(lambda work: work.delayed / (work.idle + work.delayed))

    @measure
    def WQ(self) -> float:
        return self.lam and self._limit(lambda work: work.waiting / (work.idle + work.delayed))

    @measure
    def WQ_CDF(self, t: Time) -> float:
        if not self.lam:
            return 1.0
        return self._limit(lambda work: work.joined_by(t) if work.delayed >= 0 else math.nan, floor=0.01)
