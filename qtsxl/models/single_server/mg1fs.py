import math
from typing import Annotated

import numpy as np

from qtsxl.core import WhatIf, cached, like, measure, model, require_size
from qtsxl.distributions import Distribution
from qtsxl.distributions.kinds import ServiceTime
from qtsxl.models.kinds import ArrivalRate, Population
from qtsxl.models.queue import Queue
from qtsxl.models.wording import MACHINES, REPAIR_SHOP, reworded

_MOST_MACHINES = 100_000


@reworded(REPAIR_SHOP, counting=MACHINES)
@model(
    "Machine repair: one repairer, any repair time",
    source="Shortle §6.1.8",
    rank=12,
    measures="Means, P0, LAMEFF",
    example={"lam": 0.1, "service": "erlang(k=3, mean=1)", "m": 6},
    views=(
        WhatIf("What if the number of machines changes", "L; LQ; RHO", vary="m", start="1"),
        WhatIf("What if machines fail more or less often", "W; WQ; RHO", vary="lam"),
    ),
    limits="Any load, and up to 100,000 machines.",
)
class MG1FS(Queue):
    """Each of M machines runs for an exponential time, fails, and waits its turn with the one repairer. Repair times
    may have any distribution. A machine is down from its failure to the end of its repair. For several repairers or
    spare machines, with exponential repairs, use REPAIR.
    """

    lam: Annotated[
        float,
        like(ArrivalRate, "Failure rate, one machine", help="1 over the mean time that a machine runs before failing."),
    ]
    service: Annotated[Distribution, like(ServiceTime, "Repair time", help="The distribution of one repair's length.")]
    m: Annotated[int, like(Population, "Machines", unit=MACHINES, help="The number of machines, running or down.")]

    def check(self) -> None:
        require_size(self.m, _MOST_MACHINES, "machines", "for so many, use MG1 with the total failure rate")

    @property
    def mean_service(self) -> float:
        return self.service.mean

    @cached
    def _log_terms(self) -> np.ndarray:
        """Takács's terms C(m − 1, j)·Π(1/B(i·lam) − 1), which add up to the mean repairs in a busy period."""
        j = np.arange(1.0, self.m)
        odds = self.lam * self.service.sf_lst(j * self.lam) / self.service.lst(j * self.lam)
        return np.append(0.0, np.cumsum(np.minimum(np.log((self.m - j) * odds), 1e4)))

    @cached
    def _log_repairs(self) -> float:
        return np.logaddexp.reduce(self._log_terms)

    @cached
    def _log_busy_odds(self) -> float:
        return np.log(self.m * self.lam * self.service.mean) + self._log_repairs

    @measure
    def P0(self) -> float:
        return math.exp(-np.logaddexp(0, self._log_busy_odds))

    @measure
    def LAMEFF(self) -> float:
        return math.exp(-np.logaddexp(0, -self._log_busy_odds)) / self.service.mean

    @measure
    def WQ(self) -> float:
        mean, others = self.service.mean, self.m - 1
        if not self.lam or not others:
            return 0.0
        if self.m * self.lam * mean > 0.1:
            return others * mean + math.expm1(-self._log_repairs) / self.lam
        # At a light load that difference cancels, so take it term by term. The terms fall tenfold at least.
        j = np.arange(min(others, 40) + 1)
        rates = (j + 1) * self.lam
        values, probs = self.service.quadrature(rates[-1], negligible=1e-100)
        z = np.outer(rates, values)
        unused = np.where(z < 1e-3, z * (1 / 2 - z * (1 / 6 - z * (1 / 24 - z / 120))), 1 + np.expm1(-z) / z)
        lead = (unused @ (probs * values) - mean * rates * self.service.sf_lst(rates)) / self.service.lst(rates)
        return np.exp(self._log_terms[j] - self._log_repairs) @ (j * mean + (others - j) * lead)
