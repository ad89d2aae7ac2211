import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from qtsxl.core import WAITS, Beside, Curve, cached, model
from qtsxl.distributions import Distribution
from qtsxl.distributions.compound import AT_ZERO, NO_TIME, Mixture, Plain, RandomSum, RandomTime, Residual
from qtsxl.distributions.kinds import ServiceTime
from qtsxl.distributions.tails import Tail
from qtsxl.models.kinds import ArrivalRate
from qtsxl.models.single_server.busy_period import BusyPeriod
from qtsxl.models.single_server.general_service import ACCURACY, GeneralService, plain_wait
from qtsxl.numerics import poisson
from qtsxl.numerics.counts import Counts
from qtsxl.numerics.inversion import Edges, Line


@dataclass(frozen=True)
class _Wait(RandomTime):
    """What is left of the service in progress, and the busy periods of all who arrive during that."""

    lam: float
    service: Distribution

    @property
    def period(self) -> BusyPeriod:
        return BusyPeriod(self.lam, self.service)

    @property
    def mean(self) -> float:
        return plain_wait(self.lam, self.service).mean

    @property
    def var(self) -> float:
        in_order, spare = plain_wait(self.lam, self.service), self.period.spare
        return (in_order.var + self.lam * self.service.mean * in_order.mean**2) / spare

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, math.inf if self.lam else 0.0

    def complement(self, line: Line | None) -> Any:
        load = self.lam * self.service.mean
        if line is None:
            return load
        added = self.lam * self.period.complement(line)
        return load - added / (line.s + added)

    def transform(self, line: Line) -> np.ndarray:
        return 1 - self.complement(line)

    def edges(self, horizon: float, tilt: float = 0.0) -> Edges:
        ends = self.period.edges(horizon, tilt).jumps
        return Edges(AT_ZERO * self.period.spare, (AT_ZERO + ends * -1) * self.lam)

    def grain(self, t: float) -> float:
        return self.period.grain(t)

    def matched_at(self, t: float) -> RandomTime | None:
        """P(wait > t) is E[max(X − t, 0)]/t for the work X that arrives in a time t, and so a tail of X's residual."""
        if (mean := self.lam * t) > 100_000:
            return None
        ahead = Counts.of_weights(poisson.at_least(np.arange(1, (math.sqrt(mean) + 19) ** 2), mean))
        residual = RandomSum(ahead, Plain(self.service)) + Residual(self.service)
        return Mixture((self.period.spare, NO_TIME), (self.lam * self.service.mean, residual))


@model(
    "M/G/1, last come first served",
    source="Shortle §7.5",
    rank=9,
    measures="Means, Waits",
    example={"lam": 0.7, "service": "erlang(k=2, mean=1)", "t": 3},
    views=(
        Curve(WAITS.title, WAITS.shows, stop="{W_INV(0.98)}"),
        Curve("Percentiles of the wait", "WQ_INV", start="0.5", stop="0.99"),
        Beside("WQ_VAR", "First come first served", "MG1_WQ_VAR({lam}, {service})"),
    ),
    limits=ACCURACY,
    errata=("Shortle's (7.28) can exceed 1: its Poisson factor belongs outside the integral, as it is here.",),
)
class MG1LCFS(GeneralService):
    """An M/G/1 queue (random arrivals, one server, any service time) whose server, on finishing a customer, takes the
    one who arrived last, as from the top of a pile. A service is never interrupted. The mean wait is the same as in
    MG1, but it is shared far less evenly: most wait less, and a few wait very much longer.
    """

    lam: ArrivalRate
    service: ServiceTime

    @cached
    def wait(self) -> _Wait:
        return _Wait(self.lam, self.service)

    @cached
    def _wait_tail(self) -> Tail:
        return Tail(self.wait, self.wait.matched_at, self.wait.period.enough / 100)

    @cached
    def _stay_tail(self) -> Tail:
        return Tail(self.stay, lambda t: None, self.wait.period.enough / 100)
