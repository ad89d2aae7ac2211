from typing import Annotated

import numpy as np

from qtsxl.core import Curve, WhatIf, cached, like, measure, model
from qtsxl.distributions.compound import Plain, RandomSum, geometric
from qtsxl.distributions.kinds import ServiceTime
from qtsxl.models.kinds import ArrivalRate, Count, Probability
from qtsxl.models.queue import Queue
from qtsxl.models.single_server.general_service import (
    STATE_LIMIT,
    arrivals_in,
    mean_wait,
    require_spare_time,
    state_sequence,
)
from qtsxl.numerics import series


@model(
    "M/G/1 with rework: service may be repeated",
    source="Kleinrock Exercise 5.22",
    rank=18,
    measures="Means, P0, PN",
    example={"lam": 0.5, "service": "erlang(k=2, mean=1)", "p": 0.3},
    views=(
        Curve("Number in the system", "PN", stop="8*{L} + 3"),
        WhatIf("What if rework changes", "W; WQ; RHO", vary="p", start="0", stop="1 - 1.05*{RHO}*(1 - {p})"),
    ),
    limits=STATE_LIMIT,
)
class MG1FEEDBACK(Queue):
    """An M/G/1 queue (random arrivals, one server, any service time) in which a finished service sometimes has to be
    done again, as when a part fails its inspection: the customer then rejoins the end of the line. The mean wait and
    the mean time in the system add up all of a customer's passes. With several stations use JACKSON or QNA.
    """

    lam: ArrivalRate
    service: ServiceTime
    p: Annotated[
        float,
        like(Probability, "Chance of another pass", below=True, help="The chance that a service must be repeated."),
    ]

    def check(self) -> None:
        require_spare_time(self.lam, self.mean_service, "a smaller p", "the mean service time over all passes")

    @property
    def mean_service(self) -> float:
        return self.service.mean / (1 - self.p)

    @cached
    def _states(self) -> series.Sequence:
        """The number present is the same as if each customer had all the passes in a row."""

        def solve(count: int) -> np.ndarray:
            once = arrivals_in(self.service, self.lam, count)
            ended = 1 - self.p + self.p * once.sf[0]
            more_than = series.renewal(once.sf, self.p * once.pmf, ended, count)
            rest = series.renewal(more_than, more_than, (1 - self.p) * once.pmf[0] / ended, count)
            return (1 - self.RHO) * np.append(1.0, rest[:-1])

        return state_sequence(self.lam, solve, self.service)

    @measure
    def WQ(self) -> float:
        once = Plain(self.service)
        passes = once + RandomSum(geometric(self.p, 1 - self.p), once)
        return mean_wait(self.lam, self.mean_service, passes.var)

    @measure
    def PN(self, n: Count) -> float:
        return self._states.at(n)
