import math
from functools import partial
from typing import Annotated

import numpy as np

from qtsxl.core import (
    Column,
    Columns,
    Curve,
    Model,
    Number,
    QueueError,
    cached,
    like,
    measure,
    model,
    require_size,
    show,
    vector,
)
from qtsxl.core.units import CUSTOMERS, INTERVAL, PLAIN, PROBABILITY, RATIO, TIME, Axis
from qtsxl.models.birth_death import average
from qtsxl.models.impatience import ImpatientWait, departure_rate
from qtsxl.models.kinds import AbandonRate, ArrivalRate, Capacity, InitialCount, Servers, ServiceRate
from qtsxl.models.queue import is_stable
from qtsxl.models.time_varying.schedule import NEGLIGIBLE, WAY_OUT, Schedule
from qtsxl.models.time_varying.snapshot import Moment, require_fits
from qtsxl.numerics.birth_death import MAX_STATES
from qtsxl.numerics.birth_death_transient import Process, Span
from qtsxl.numerics.counts import Counts
from qtsxl.numerics.erlang_mixture import excess

MAX_INTERVALS = 3000
PRESENT = Axis("number present", first=0, room=60)

# fmt: off
Rates = Annotated[np.ndarray, vector(ArrivalRate, INTERVAL)]
Speeds = Annotated[np.ndarray, vector(ServiceRate, INTERVAL)]
Staff = Annotated[np.ndarray, vector(like(Servers, low=0, hint=""), INTERVAL,
    help="The servers at work in each interval; 0 means no staff.")]
Durations = Annotated[np.ndarray, vector(Number("Duration", "", TIME,
    "The length of each interval, in the same unit of time as the rates.", above=True), INTERVAL)]
Cyclic = Annotated[int, Number("Intervals repeat: 1 yes, 0 no", "", PLAIN,
    "1 for the pattern that the queue settles into if the intervals repeat; n0 is then ignored.", high=1, whole=True)]
AnswerTime = Annotated[float, Number("Target wait", "x", TIME,
    "In the same unit of time as the rates.")]
# fmt: on


@model(
    "M(t)/M/c(t): arrivals and staff that change",
    source="Shortle §9.1.2",
    rank=6,
    measures="""WQ, PABANDON, L_AVG, LQ_AVG, RHO_AVG, PWAIT_AVG, PBLOCK_AVG, SL,
        L, LQ, L_VAR, P0, PWAIT, PBLOCK, PROBS""",
    example={"lam": [4, 8, 12, 9, 5, 3], "mu": 3, "c": [2, 3, 4, 4, 3, 2], "dur": 1, "theta": 0.5, "t": 3, "x": 0.25},
    views=(
        Curve(
            "Customers over time",
            "L; LQ",
            stop="SUM({dur})*MAX(COUNT({lam}), COUNT({mu}), COUNT({c}), COUNT({dur}))/COUNT({dur})",
        ),
        Columns("How each interval fares", "RHO_AVG; PWAIT_AVG; SL"),
    ),
    limits=f"Up to {MAX_INTERVALS:,} intervals, with about half a million arrivals and services in all. "
    "Chances below 1e-20 may come out as 0. With cyclic = 1, a long cycle that is within a few per cent of its "
    "capacity, with no abandonment or limit on the room, may be refused.",
)
class MTMC(Model):
    """A queue through a day in which the arrival rate, the service rate and the number of servers change from one
    interval to the next. Arrivals are random, and service and patience are exponential. Unlike STAFF it carries
    each interval's queue into the next, so it shows how a rush lingers. Any load is allowed. When staff leave, their
    customers go back into the line.
    """

    lam: Rates
    mu: Speeds
    c: Staff
    dur: Durations
    theta: AbandonRate = 0
    n0: InitialCount = 0
    k: Capacity = math.inf
    cyclic: Cyclic = 0

    def check(self) -> None:
        require_size(len(self.dur), MAX_INTERVALS, "intervals", "use longer intervals, or a day at a time")
        arrivals, services = self.lam @ self.dur, self.c * self.mu @ self.dur
        if not self.cyclic:
            require_fits(self.n0, self.k)
        elif self.k == math.inf and not self.theta and not is_stable(arrivals, services):
            raise QueueError(
                f"A cycle brings {show(arrivals)} arrivals and the servers can serve only {show(services)}, so with "
                "cyclic = 1 the queue grows for ever: add servers, or give a room k or a theta above 0."
            )
        _ = self._spans

    @cached
    def _schedule(self) -> Schedule:
        def process(lam: float, mu: float, c: int) -> Process:
            return Process(lambda n: lam, partial(departure_rate, c=c, mu=mu, theta=self.theta), self.k)

        return Schedule(list(zip(map(process, self.lam, self.mu, self.c), self.dur.tolist(), strict=True)))

    @cached
    def _start(self) -> Counts:
        return self._schedule.cycle_start() if self.cyclic else Counts(np.ones(1), self.n0)

    @cached
    def _spans(self) -> list[Span]:
        return self._schedule.run(self._start)

    @cached
    def _starts(self) -> np.ndarray:
        return np.append(0, np.cumsum(self.dur))

    @cached
    def _moments(self) -> dict[float, tuple[Counts, int]]:
        """The latest results of `_at`, which the columns of a table share."""
        return {}

    def _at(self, t: float) -> tuple[Counts, int]:
        """The number present at time t, and the servers then. An interval includes its start."""
        if t > self._starts[-1] * (1 + 1e-12):
            raise QueueError(
                f"The time t ({show(t)}) is past the end of the last interval ({show(self._starts[-1])}): "
                "use an earlier time, or add intervals."
            )
        if t not in self._moments:
            if len(self._moments) > 200:
                self._moments.clear()
            i = np.searchsorted(self._starts[1:-1], t * (1 + 1e-12), side="right")
            start = self._spans[i - 1].end if i else self._start
            span = self._schedule.intervals[i][0].evolve(start, max(t - self._starts[i], 0), NEGLIGIBLE, WAY_OUT)
            self._moments[t] = span.end, int(self.c[i])
        return self._moments[t]

    @property
    def _averages(self) -> list[tuple[Counts, int]]:
        return [(span.average, c) for span, c in zip(self._spans, self.c.tolist(), strict=True)]

    def _found(self, counts: Counts) -> Counts:
        """What an admitted arrival finds. If the room is always full, that is the limit as it nearly always is."""
        if counts.first == self.k:
            return Counts(np.ones(1), counts.first - 1)
        return Counts.of_weights(counts.probs * (counts.states < self.k), counts.first)

    def _blocked(self, counts: Counts) -> float:
        return counts.probs[-1] if counts.last == self.k else 0.0

    @measure
    def L(self, t: Moment) -> float:
        """The expected number of customers present at time t, waiting or being served."""
        return self._at(t)[0].mean()

    @measure
    def LQ(self, t: Moment) -> float:
        """The expected number of customers in the queue at time t."""
        counts, c = self._at(t)
        return counts.mean(c)

    @measure
    def L_VAR(self, t: Moment) -> float:
        """How widely the number present at time t spreads about its mean."""
        return self._at(t)[0].variance()

    @measure
    def P0(self, t: Moment) -> float:
        """The probability that nobody is present at time t."""
        return self._at(t)[0].pmf(0)

    @measure
    def PWAIT(self, t: Moment) -> float:
        """The probability that a customer who is admitted at time t cannot start service at once."""
        counts, c = self._at(t)
        return self._found(counts).at_least(c)

    @measure
    def PBLOCK(self, t: Moment) -> float:
        """The probability that the room is full at time t."""
        return self._blocked(self._at(t)[0])

    @measure("Chance of each number present at time t", "", PROBABILITY, per=PRESENT)
    def PROBS(self, t: Moment) -> Column:
        """The probabilities of 0, 1, 2, … present at time t: up to k, or until the rest are negligible."""
        counts = self._at(t)[0]
        last = int(self.k) if self.k <= max(counts.last, 100_000) else counts.last
        require_size(last, MAX_STATES, "rows", "use L and L_VAR instead")
        return np.pad(counts.probs, (counts.first, last - counts.last))

    @measure("Mean number in the system", "L", CUSTOMERS, per=INTERVAL)
    def L_AVG(self) -> Column:
        """For each interval, the average number of customers present."""
        return np.array([counts.mean() for counts, _ in self._averages])

    @measure("Mean number waiting", "Lq", CUSTOMERS, per=INTERVAL)
    def LQ_AVG(self) -> Column:
        """For each interval, the average number of customers in the queue."""
        return np.array([counts.mean(c) for counts, c in self._averages])

    @measure("Server utilisation", "ρ", PROBABILITY, per=INTERVAL)
    def RHO_AVG(self) -> Column:
        """For each interval, the fraction of time that a server is busy; 0 if there is no staff."""
        return np.array([c and average(partial(np.minimum, c), counts) / c for counts, c in self._averages], float)

    @measure("Chance of having to wait", "", PROBABILITY, per=INTERVAL)
    def PWAIT_AVG(self) -> Column:
        """For each interval, the fraction of its admitted arrivals who cannot start service at once."""
        return np.array([self._found(counts).at_least(c) for counts, c in self._averages])

    @measure("Share of arrivals turned away", "Pb", PROBABILITY, per=INTERVAL)
    def PBLOCK_AVG(self) -> Column:
        """For each interval, the fraction of its arrivals who find the room full."""
        return np.array([self._blocked(counts) for counts, _ in self._averages])

    @measure("Service level: served within x", "SL", PROBABILITY, per=INTERVAL)
    def SL(self, x: AnswerTime) -> Column:
        """For each interval, the fraction of its admitted arrivals who start service within x, if its staff and
        service rate last through their wait.
        """
        levels = [
            c and ImpatientWait(excess(self._found(counts), c - 1), c * mu, self.theta).served_within(x)
            for (counts, c), mu in zip(self._averages, self.mu.tolist(), strict=True)
        ]
        return np.array(levels, float)

    @measure("Mean wait, over all the intervals", "Wq", TIME)
    def WQ(self) -> float:
        """All the time spent in the queue over all the intervals, per customer admitted in them."""
        waiting = self.LQ_AVG @ self.dur
        admitted = self.lam * self.dur @ [average(lambda n: n < self.k, counts) for counts, _ in self._averages]
        if waiting and not admitted:
            raise QueueError("Nobody is admitted, so there is no wait per customer: use LQ_AVG, or a lam above 0.")
        return waiting and waiting / admitted

    @measure("Share who give up, over all the intervals", "Pab", RATIO)
    def PABANDON(self) -> float:
        """The customers who give up over all the intervals, per customer admitted in them. Those present at the
        start may give up too, so with many of them it can pass 100%.
        """
        return self.theta * self.WQ
