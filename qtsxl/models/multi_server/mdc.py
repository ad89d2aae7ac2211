import math

import numpy as np

from qtsxl.core import STATES, WAITS, Beside, WhatIf, cached, measure, model, require_size
from qtsxl.models.kinds import ArrivalRate, Count, Level, Servers, ServiceRate, Time
from qtsxl.models.queue import Queue, require_stable
from qtsxl.numerics import poisson, series
from qtsxl.numerics.ladder import Ladder
from qtsxl.numerics.spikes import SAME_PLACE

MOST_SERVERS = 1_000_000


def poisson_span(mean: float) -> np.ndarray:
    """The counts whose Poisson probabilities do not underflow."""
    root = math.sqrt(mean)
    return np.arange(math.floor(max(root - 27, 0) ** 2), math.ceil((root + 19) ** 2))


@model(
    "M/D/c: several servers, constant service time",
    source="Shortle §7.3",
    rank=20,
    measures="Means, Waits, States",
    example={"lam": 2.4, "mu": 1, "c": 3, "t": 1.5},
    views=(
        STATES,
        WAITS,
        WhatIf("What if the number of servers changes", "WQ; PWAIT; RHO", vary="c", start="INT({lam}/{mu}) + 1"),
        Beside("WQ", "With exponential service", "MMC_WQ({lam}, {mu}, {c})"),
    ),
    limits="Exact, far into the tails, for up to a million servers.",
    errata=("Where Shortle §7.3 takes the service time b as the unit of time, the arrival rate becomes λ·b, not λ/b.",),
)
class MDC(Queue):
    """Customers arrive at random and share one unlimited line in front of c servers, and every service takes exactly
    the same time, as with machines on a fixed cycle. Waits are roughly half those of MMC, whose service times vary.
    """

    lam: ArrivalRate
    mu: ServiceRate
    c: Servers

    def check(self) -> None:
        require_stable(self.lam, self.mu, self.c)
        require_size(self.c, MOST_SERVERS, "servers", "for so many, use MGINF or MMC")

    @property
    def mean_service(self) -> float:
        return 1 / self.mu

    @property
    def load(self) -> float:
        return self.lam / self.mu

    @cached
    def _ladder(self) -> Ladder:
        """One service time later, all who were in service have left: Nq′ = max(Nq + arrivals − c, 0)."""
        span = poisson_span(self.load)
        pmf = np.zeros(max(span[-1], self.c + 1) + 1)
        pmf[span] = poisson.pmf(span, self.load)
        return Ladder(pmf, 0.0, self.c, (self.c * self.mu - self.lam) / self.mu)

    @cached
    def _rises(self) -> np.ndarray:
        return series.trimmed(self._ladder.rises(len(self._ladder.pmf) - self.c))

    def _ladder_sum(self, source: np.ndarray) -> series.Sequence:
        return series.Sequence(
            lambda count: series.renewal(source, self._rises, 1.0, count), 30 * math.sqrt(self.c), most=2**18
        )

    @cached
    def _queue_pmf(self) -> series.Sequence:
        return self._ladder_sum(np.array([self._ladder.empty]))

    @cached
    def _queue_sf(self) -> series.Sequence:
        return self._ladder_sum(np.append(np.cumsum(self._rises[:0:-1])[::-1], 0.0))

    def _binomial_moment(self, order: int) -> float:
        n = np.arange(len(self._rises))
        return self._rises @ (n if order == 1 else n * (n - 1) / 2) / self._ladder.empty

    @measure
    def WQ(self) -> float:
        return self._binomial_moment(1) / self.lam if self.lam else 0.0

    @measure
    def WQ_VAR(self) -> float:
        # E[Nq(Nq − 1)] = lam²·E[wait²], since customers leave the queue in order.
        return 2 * self._binomial_moment(2) / self.lam / self.lam + self.WQ**2 if self.lam else 0.0

    @measure
    def W_VAR(self) -> float:
        return self.WQ_VAR

    @measure
    def L_VAR(self) -> float:
        return self.L + self.lam**2 * self.WQ_VAR

    @measure
    def PN(self, n: Count) -> float:
        arrivals = poisson_span(self.load)
        arrivals = arrivals[arrivals <= n]
        return self._ladder.pmf[arrivals] @ self._queue_pmf.at(n - arrivals) if len(arrivals) else 0.0

    @measure
    def WQ_SF(self, t: Time) -> float:
        # Franx: the wait exceeds t if j·c customers are ahead, j − 1 being the whole service times in t.
        whole, part = divmod(min(self.mu * t, 1e200), 1)
        mean = self.load * (1 - part)
        arrivals = poisson_span(mean)
        short = (whole + 1) * self.c - 1 - arrivals
        enough = np.where(short < 0, 1.0, self._queue_sf.at(np.maximum(short, 0)))
        return poisson.pmf(arrivals, mean) @ enough

    @measure
    def W_CDF(self, t: Time) -> float:
        if t * (1 + SAME_PLACE) < self.mean_service:
            return 0.0
        return self.WQ_CDF(max(t - self.mean_service, 0))

    @measure
    def W_INV(self, p: Level) -> float:
        return self.WQ_INV(p) + self.mean_service if p else 0.0
