import heapq
from typing import Annotated

import numpy as np

from qtsxl.core import (
    Choice,
    Column,
    Columns,
    Curve,
    Number,
    QueueError,
    cached,
    measure,
    model,
    require_size,
    show,
    vector,
)
from qtsxl.core.units import CUSTOMERS, PROBABILITY, RATE, TIME, Axis
from qtsxl.models.birth_death import Occupied
from qtsxl.models.kinds import Servers, Time
from qtsxl.numerics.counts import Counts

MAX_CUSTOMERS = 2_000_000
CUSTOMER = Axis("customer", room=200)
_SAME_TIME = 1 + 4e-15  # 0.1 + 0.2 is the same moment as 0.3

# fmt: off
Arrivals = Annotated[np.ndarray, vector(Number("Arrival time", "", TIME,
    "For each customer in order, the clock time, or the gap since the arrival before."), CUSTOMER, repeats=False)]
Services = Annotated[np.ndarray, vector(Number("Service time", "", TIME,
    "How long each customer's service takes."), CUSTOMER)]
Horizon = Annotated[float, Number("End of the observation", "T", TIME,
    "Averages over time run from 0 to here. Left out, it is the last departure.", above=True)]
ArrivalKind = Annotated[str, Choice("Arrivals are clock times or gaps", options=("clock", "gaps"),
    help="clock: times since 0. gaps: times since the arrival before, the first since 0.")]
# fmt: on


@model(
    "Bookkeeping from observed arrivals and services",
    source="Shortle §1.6",
    rank=3,
    measures="Means, PWAIT, WQ_DELAYED, LAMEFF, LQ_ARRIVAL, States, N_AT, START, DEPART, WAIT, SOJOURN",
    example={
        "arrivals": [0, 2, 3, 6, 7, 8, 12, 14, 19, 20, 24, 26],
        "services": [1, 3, 6, 2, 1, 1, 1, 2, 5, 1, 1, 3],
        "t": 10,
    },
    views=(
        Curve("Number present over time", "N_AT", stop="MAX({DEPART})", style="steps"),
        Columns("Each customer's wait and stay", "WAIT; SOJOURN", style="bars"),
        Curve("Share of time with n present", "PN", stop="{L} + 4*SQRT({L_VAR})"),
    ),
    limits=f"Up to {MAX_CUSTOMERS:,} customers. Times that agree to 14 digits are a tie, and departures come first.",
    errata=("Customer 7's service time is 4 in Shortle's Table 1.4 but 1 in Table 1.6; the book's results use 1.",),
)
class TRACE(Occupied):
    """Replays a list of arrival and service times through c servers, first come first served, from an empty start
    at time 0. It gives each customer's wait and the averages of this one history, and assumes no distribution.
    Numbers present are averages over the observation; waits are averages over all the customers. To predict other
    days, use a model such as MMC or SIM.
    """

    arrivals: Arrivals
    services: Services
    c: Servers = 1
    horizon: Horizon | None = None
    kind: ArrivalKind = "clock"

    def check(self) -> None:
        require_size(len(self.arrivals), MAX_CUSTOMERS, "customers", "split the record where the system is empty")
        for i in np.flatnonzero(np.diff(self._clock) < 0):
            raise QueueError(
                f"Entry {i + 2} of arrivals ({show(self._clock[i + 1])}) is earlier than the one before it "
                f'({show(self._clock[i])}): sort the customers by arrival, or set kind to "gaps".'
            )

    @cached
    def _clock(self) -> np.ndarray:
        if self.kind == "clock":
            return self.arrivals
        # Adding back what each addition rounds off keeps ties intact however long the record is.
        clock = np.cumsum(self.arrivals)
        return np.maximum.accumulate(clock + np.cumsum(self.arrivals - np.diff(clock, prepend=0)))

    @cached
    def _end(self) -> float:
        end = self.horizon or self.DEPART.max()
        if not end:
            raise QueueError("Everything happens at time 0, so there is no time to average over: give a horizon.")
        return end

    @cached
    def counts(self) -> Counts:
        times = np.concatenate([[0], self._clock, self.DEPART])
        order = np.argsort(times, kind="stable")
        present = np.cumsum(np.repeat([0, 1, -1], [1, len(self._clock), len(self._clock)])[order])
        times = np.minimum(np.append(times[order], self._end), self._end)
        spells = np.where(times[1:] > times[:-1] * _SAME_TIME, np.diff(times), 0)
        return Counts.of_weights(np.bincount(present, spells))

    @measure("Start of service", "", TIME, per=CUSTOMER)
    def START(self) -> Column:
        """For each customer, the time at which service begins."""
        free, starts = [0.0] * min(self.c, len(self._clock)), []
        for arrival, service in zip(self._clock.tolist(), self.services.tolist(), strict=True):
            starts.append(free[0] if free[0] > arrival * _SAME_TIME else arrival)
            heapq.heapreplace(free, starts[-1] + service)
        return np.array(starts)

    @measure("Departure", "", TIME, per=CUSTOMER)
    def DEPART(self) -> Column:
        """For each customer, the time at which service ends."""
        return self.START + self.services

    @measure("Wait", "", TIME, per=CUSTOMER)
    def WAIT(self) -> Column:
        """For each customer, the time spent in the queue."""
        return self.START - self._clock

    @measure("Time in the system", "", TIME, per=CUSTOMER)
    def SOJOURN(self) -> Column:
        """For each customer, the wait plus the service."""
        return self.WAIT + self.services

    @measure
    def W(self) -> float:
        return self.SOJOURN.mean()

    @measure
    def WQ(self) -> float:
        return self.WAIT.mean()

    @measure("Share who had to wait", "P(Tq > 0)", PROBABILITY)
    def PWAIT(self) -> float:
        """The fraction of the listed customers whose service did not start as they arrived."""
        return np.mean(self.WAIT > 0)

    @measure
    def WQ_DELAYED(self) -> float:
        if not self.PWAIT:
            raise QueueError("Nobody waits in this record, so those who wait have no mean: use WQ, which is 0.")
        return self.WQ / self.PWAIT

    @measure("Observed arrival rate", "λ", RATE)
    def LAMEFF(self) -> float:
        """The arrivals from time 0 to the end of the observation, per unit time."""
        return _count_by(self._clock, self._end) / self._end

    @measure
    def LQ_ARRIVAL(self) -> float:
        """The average number of earlier customers that an arrival finds still waiting."""
        earlier = np.arange(len(self._clock))
        return np.maximum(earlier - _count_by(self.START, self._clock), 0).mean()

    @measure("Number present at time t", "N(t)", CUSTOMERS)
    def N_AT(self, t: Time) -> int:
        """The customers in the system once every arrival and departure at t has happened."""
        return int(_count_by(self._clock, t) - np.count_nonzero(t * _SAME_TIME >= self.DEPART))


def _count_by(rising: np.ndarray, t: float | np.ndarray) -> np.ndarray:
    return np.searchsorted(rising, np.multiply(t, _SAME_TIME), side="right")
