import math
from typing import Annotated

import numpy as np

from qtsxl.core import Compare, Curve, Model, QueueError, WhatIf, cached, like, measure, model, require_size
from qtsxl.core.units import CUSTOMERS, PLAIN, PROBABILITY, TIME, TIME_SQUARED
from qtsxl.distributions import Distribution, arrivals_during
from qtsxl.distributions.kinds import Duration
from qtsxl.models.kinds import ArrivalRate, InitialCount, Servers, ServiceRate, Time
from qtsxl.models.multi_server.cycle_length import CycleLength
from qtsxl.models.multi_server.falls import Falls
from qtsxl.models.multi_server.mmcbusy import TransformRate
from qtsxl.models.multi_server.overrun import Overrun, working_rate
from qtsxl.models.queue import require_stable

MAX_SERVERS = 10_000

Absence = Annotated[
    Distribution, like(Duration, "Time away", help="The distribution of the time for which all servers are away.")
]


@model(
    "M/M/c delay cycle: recovery from an outage",
    source="Omahen Lemma 2, Theorems 4-6",
    rank=14,
    measures="""MEAN, VAR, CDF, SERVED, WQ, WQ_DELAY, WQ_FULL, WQ_DRAIN,
        FULL_MEAN, FULL_VAR, DRAIN_MEAN, DRAIN_VAR, LST""",
    example={"lam": 3, "mu": 1, "c": 4, "delay": "det(value=1.5)", "n0": 0, "t": 10},
    views=(
        Curve("Time until the system is empty", "CDF", stop="{MEAN} + 4*SQRT({VAR})"),
        Compare("Mean wait, by when the customer arrives", "WQ_DELAY; WQ_FULL; WQ_DRAIN; WQ"),
        WhatIf("What if there are more servers", "FULL_MEAN; WQ; MEAN", vary="c", start="{c}", plots="FULL_MEAN; WQ"),
    ),
    limits=f"Up to {MAX_SERVERS:,} servers; for CDF, about 1,000 unless the delay is constant. CDF is good to 1e-7.",
    errata=(
        "In Omahen's Lemma 2 the first transform is that of the cycle, and its sum needs the nth derivative of η₀.",
        "The first numerator of the transform in Omahen's Theorem 4 should be η₀(λ − λγ) − η₀(s); its mean is right.",
        "The mean in Omahen's Theorem 5 lacks λ in its first term, and in the second moment −2(c − 1) multiplies "
        "only the next two terms.",
    ),
)
class MMCDELAY(Model):
    """All c servers of an M/M/c queue are away for a time, as in an outage, while customers keep coming. The cycle
    has three parts: the delay; the full part, until fewer than c are present; and the draining part, until nobody is.
    For the long run when such delays recur, use MMCPAUSE or MMCSETUP.
    """

    lam: ArrivalRate
    mu: ServiceRate
    c: Servers
    delay: Absence
    n0: InitialCount = 0

    def check(self) -> None:
        require_stable(self.lam, self.mu, self.c, "fewer arrivals")
        require_size(self.c, MAX_SERVERS, "servers", "use fewer, or follow the backlog with MMCT")

    @cached
    def _falls(self) -> Falls:
        return Falls(self.lam, self.mu * np.arange(1, self.c + 1))

    @cached
    def _length(self) -> CycleLength:
        return CycleLength(self.delay, self._falls, self.n0)

    @cached
    def _overrun(self) -> Overrun:
        """From when c − 1 are present, each arrival adds a busy period at the full rate."""
        return Overrun(self.delay, working_rate(self.lam, self.mu, self.delay), max(self.c - 1 - self.n0, 0))

    @property
    def _early(self) -> int:
        """The busy periods at the full rate that are owed to those present at the start."""
        return max(self.n0 - self.c + 1, 0)

    @cached
    def _late(self) -> tuple[float, float]:
        """The mean of the number J of those owed to arrivals during the delay, and of J·(J − 1)."""
        return (self.lam * self._overrun.moment(1), self.lam**2 * self._overrun.moment(2)) if self.lam else (0, 0)

    @cached
    def _draining(self) -> np.ndarray:
        """The chances that the draining part starts from 0, 1, … c − 1."""
        few = self._overrun.order
        chances = arrivals_during(self.delay, self.lam, few + 1)
        return np.r_[np.zeros(self.c - 1 - few), chances.pmf[:few], chances.sf[few - 1] if few else 1.0]

    @cached
    def _passed(self) -> np.ndarray:
        """The chances that the draining part includes the fall from 1, 2, … c − 1."""
        return np.cumsum(self._draining[:0:-1])[::-1]

    @cached
    def _to_drain(self) -> np.ndarray:
        """How far the mean draining time from each start is short of that from c − 1."""
        return np.append(np.cumsum(self._falls.means[-2::-1])[::-1], 0.0)

    @measure("Mean length of the cycle", "E[T]", TIME)
    def MEAN(self) -> float:
        """The average time from when the servers go away until the system is empty after their return."""
        return math.inf if self.delay.mean == math.inf else self.delay.mean + self.FULL_MEAN + self.DRAIN_MEAN

    @measure("Variance of the cycle's length", "Var T", TIME_SQUARED)
    def VAR(self) -> float:
        """How widely the length spreads about its mean. A long delay leaves more to clear, which adds to it."""
        if self.delay.var == math.inf:
            return math.inf
        parts = self.delay.var + self.FULL_VAR + self.DRAIN_VAR
        if not self.lam:
            return parts
        few, mean, per_job = self._overrun.order, self.delay.mean, self._falls.means[-1]
        chances, counts = arrivals_during(self.delay, self.lam, few + 1).pmf, np.arange(few)
        # E[delay; n arrivals] = (n + 1)·P(n + 1 arrivals)/lam gives the delay's covariance with having just n.
        with_few = (counts + 1) * chances[1:] / self.lam - mean * chances[:-1]
        short = self._to_drain[self.c - 1 - few : -1]
        delay_and_full = per_job * (self.lam * self.delay.var + (few - counts) @ with_few)
        full_and_drain = self.FULL_MEAN * (short @ chances[:-1])
        return parts + 2 * (delay_and_full - short @ with_few + full_and_drain)

    @measure("Chance that the cycle ends within t", "P(T ≤ t)", PROBABILITY)
    def CDF(self, t: Time) -> float:
        """The chance that the servers are back, and the system has emptied, by time t."""
        return self._length.cdf(t)

    @measure("Transform of the cycle's length", "", PLAIN)
    def LST(self, s: TransformRate) -> float:
        """The average of exp(−s × length): the chance that the cycle ends before an event of rate s."""
        return self._length.transform(s) if s else 1.0

    @measure("Mean number served in the cycle", "", CUSTOMERS)
    def SERVED(self) -> float:
        """Those present at the start, and all who arrive before the cycle ends."""
        return self.n0 + (self.lam and self.lam * self.MEAN)

    @measure("Mean length of the full part", "", TIME)
    def FULL_MEAN(self) -> float:
        """The average time from the servers' return until one of them is free; it may be 0."""
        return (self._early + self._late[0]) * self._falls.means[-1]

    @measure("Variance of the full part", "", TIME_SQUARED)
    def FULL_VAR(self) -> float:
        """How widely the time until a server is free spreads about its mean."""
        late, pairs = self._late
        if pairs == math.inf:
            return pairs
        few = self._overrun.order
        if late > few:  # J is then close to the number of arrivals less a constant, and its variance to theirs.
            lacking = (few - np.arange(few)) * self._draining[self.c - 1 - few : -1]
            crowd = self.lam * self.delay.mean + self.lam**2 * self.delay.var
            spread = crowd - lacking @ (few - np.arange(few)) + lacking.sum() * (lacking.sum() - 2 * late)
        else:
            spread = pairs + late - late**2
        return (self._early + late) * self._falls.variances[-1] + spread * self._falls.means[-1] ** 2

    @measure("Mean length of the draining part", "", TIME)
    def DRAIN_MEAN(self) -> float:
        """The average time from when a server is first free until the system is empty."""
        return _weighted(self._passed, self._falls.means[:-1])

    @measure("Variance of the draining part", "", TIME_SQUARED)
    def DRAIN_VAR(self) -> float:
        """How widely the draining time spreads about its mean."""
        within = _weighted(self._passed, self._falls.variances[:-1])
        if within == math.inf:
            return within
        return within + self._draining @ (self._to_drain - self._draining @ self._to_drain) ** 2

    @measure("Mean wait of arrivals during the cycle", "Wq", TIME)
    def WQ(self) -> float:
        """The average time in the queue of all who arrive during the cycle, not counting those there at its start."""
        if self.delay.var == math.inf:
            return math.inf
        parts = [
            (self.delay.mean, "WQ_DELAY"),
            (self.FULL_MEAN, "WQ_FULL"),
            (_weighted(self._passed, self._capped_means), "WQ_DRAIN"),
        ]
        total = sum(length for length, _ in parts)
        _require_part(total, "cycle", "give a delay above 0, or somebody present at the start")
        return sum(length / total * getattr(self, name) for length, name in parts if length)

    @measure("Mean wait of arrivals during the delay", "", TIME)
    def WQ_DELAY(self) -> float:
        """The average time in the queue of those who arrive while the servers are away."""
        _require_part(self.delay.mean, "delay", "give a delay above 0")
        if self.delay.var == math.inf:
            return math.inf
        ahead = self._early + self.lam * self._overrun.moment(2) / (2 * self.delay.mean)
        return self.delay.moment(2) / (2 * self.delay.mean) + ahead / (self.c * self.mu)

    @measure("Mean wait of arrivals during the full part", "", TIME)
    def WQ_FULL(self) -> float:
        """The average time in the queue of those who arrive after the servers' return, before one is first free."""
        early, (late, pairs), rate = self._early, self._late, self.c * self.mu
        if pairs == math.inf:
            return pairs
        if not self.lam and not early and self.delay.mean:
            return 1 / rate
        _require_part(early + late, "full part", "lengthen the delay, or raise n0 to at least c")
        backlog = (early * (early + 1) + 2 * (early + 1) * late + pairs) / (2 * (early + late))
        return (self.lam / self._falls.spare_rate + backlog) / rate

    @measure("Mean wait of arrivals during the draining part", "", TIME)
    def WQ_DRAIN(self) -> float:
        """The average time in the queue of those who arrive after a server is first free; the queue can form again."""
        if self.c == 1:
            raise QueueError("With one server the system is empty once it is free, so nothing drains: use WQ_FULL.")
        if not self.lam:
            return 0.0
        lengths = self._passed * self._capped_means
        _require_part(lengths.sum(), "draining part", "give a delay above 0, or somebody present at the start")
        return lengths @ self._falls.at_top[:-1] / lengths.sum() / self._falls.spare_rate

    @property
    def _capped_means(self) -> np.ndarray:
        """Falls so long that they overflow all see the steady state, so their exact weights do not matter."""
        return np.minimum(self._falls.means[:-1], 1e300)


def _weighted(chances: np.ndarray, values: np.ndarray) -> float:
    return chances[chances > 0] @ values[chances > 0]


def _require_part(length: float, part: str, way_out: str) -> None:
    if not length > 0:
        raise QueueError(f"The {part} takes no time with these inputs, so nobody arrives during it: {way_out}.")
