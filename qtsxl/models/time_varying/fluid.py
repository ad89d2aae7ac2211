"""Queues taken as a smooth flow, with no randomness."""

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
    default,
    like,
    measure,
    model,
    require_size,
    show,
    vector,
)
from qtsxl.core.units import CUSTOMERS, INTERVAL, NODE, TIME
from qtsxl.models.kinds import ArrivalRate, ServiceRate, Time
from qtsxl.numerics.fluid import Fluid, Interval

_MOST_INTERVALS = 200_000

# fmt: off
Amount = Annotated[float, Number("Queue at time 0", "q0", CUSTOMERS, "It need not be whole.", high=1e100)]
Inflows = Annotated[np.ndarray, vector(ArrivalRate, INTERVAL,
    help="Customers arriving per unit time in each interval.")]
Lengths = Annotated[np.ndarray, vector(like(Time, "Length of the interval", "", above=True), INTERVAL,
    help="The intervals follow each other from time 0.")]
Capacities = Annotated[np.ndarray, vector(like(ServiceRate, "Capacity", above=False), INTERVAL,
    help="The most customers that can be served per unit time in each interval; 0 when closed.")]
Lumps = Annotated[np.ndarray, vector(like(Amount, "Arriving all at once", ""), INTERVAL,
    help="Customers who arrive together at the start of each interval, such as a busload.")]
EndInflows = Annotated[np.ndarray, vector(like(ArrivalRate, "Arrival rate at the end", "λend"), INTERVAL,
    help="If given, the rate runs in a straight line to this during each interval.")]
NodeCapacities = Annotated[np.ndarray, vector(like(ServiceRate, "Capacity"), NODE,
    help="The most customers that each station can serve per unit time.")]
# fmt: on

# One length may stand for all the intervals.
_INTERVALS = "MAX(COUNT({lam}), COUNT({mu}), COUNT({dur}), COUNT({lump}), COUNT({lam_end}))"
_END = "1.1*MAX(AVERAGE({dur})*" + _INTERVALS + ", {CLEAR_TIME})"


class _Flow(Model):
    lam: np.ndarray

    @property
    def whole(self) -> Fluid:
        raise NotImplementedError

    def per_arrival(self, total: float) -> float:
        return total / self.whole.arrived if self.whole.arrived else 0.0

    @measure
    def WQ(self) -> float:
        """The total delay divided by all the arrivals, those who meet no queue included."""
        return self.per_arrival(self.whole.area)

    @measure
    def LQ(self) -> float:
        """The average queue, from time 0 until the intervals are over and the queue has gone."""
        return self.whole.area / max(self.whole.duration, self.whole.clear_time)

    @measure("Time at which the queue is gone", "", TIME)
    def CLEAR_TIME(self) -> float:
        """When the queue empties for the last time, or 0 if none forms."""
        return self.whole.clear_time


@model(
    "Fluid queue: a rush as a smooth flow",
    source="Shortle §8.3",
    rank=7,
    measures="WQ, QMAX, CLEAR_TIME, WQ_DELAYED, LQ, TOTAL_DELAY, Q, WAIT, ARRIVALS, DEPARTURES",
    example={"lam": [10, 40, 5], "mu": [20, 20, 20], "dur": [20, 20, 40], "t": 40},
    views=(
        Curve("The queue over time", "Q; WAIT", stop=_END),
        Curve("Arrivals and departures: the gap is the queue", "ARRIVALS; DEPARTURES", stop=_END),
    ),
    approximate=True,
    limits=f"Up to {_MOST_INTERVALS:,} intervals.",
    errata=("The queue of Shortle's Example 8.5 clears at 66⅔; the text also says 65.",),
)
class FLUID(_Flow):
    """Treats customers as a smooth flow with no randomness, so a queue builds only while arrivals exceed capacity
    and drains afterwards. That suits a large, clear rush, as at a toll plaza or a stadium gate. After the last
    interval nobody arrives and its capacity holds. For queues that chance causes near capacity, use MTMC.
    """

    lam: Inflows
    mu: Capacities
    dur: Lengths
    q0: Amount = 0
    lump: Lumps = default(0)
    lam_end: EndInflows | None = None

    def check(self) -> None:
        require_size(len(self.dur), _MOST_INTERVALS, "intervals", "merge neighbouring intervals")
        if not self.mu[-1] and self.whole.left:
            raise QueueError(
                f"A queue of {show(self.whole.left)} is left at the end, and the last capacity in mu is 0, so it never "
                "drains: add an interval that has capacity."
            )

    @cached
    def whole(self) -> Fluid:
        columns = self.dur, self.mu, self.lam, self.lam if self.lam_end is None else self.lam_end, self.lump
        return Fluid(map(Interval._make, np.column_stack(columns).tolist()), self.q0)

    @measure("Longest queue", "", CUSTOMERS)
    def QMAX(self) -> float:
        """The most customers waiting at any moment."""
        return self.whole.peak

    @measure
    def WQ_DELAYED(self) -> float:
        """The total delay divided by the arrivals who meet a queue, counting those there at the start and lumps."""
        if not self.whole.delayed:
            raise QueueError("No queue forms, so nobody waits and there is nothing to average: use WQ, which is 0.")
        return self.whole.area / self.whole.delayed

    @measure("Total delay of all customers", "", TIME)
    def TOTAL_DELAY(self) -> float:
        """Everybody's waits added up: the area under the queue's curve."""
        return self.whole.area

    @measure("Queue at time t", "Q(t)", CUSTOMERS)
    def Q(self, t: Time) -> float:
        """The number waiting at time t, counting any lump that arrives just then."""
        return self.whole.level_at(t)

    @measure("Wait of someone arriving at time t", "", TIME)
    def WAIT(self, t: Time) -> float:
        """How long it takes to serve the queue that is there at time t."""
        return self.whole.wait_at(t)

    @measure("Arrivals by time t", "A(t)", CUSTOMERS)
    def ARRIVALS(self, t: Time) -> float:
        """All who have arrived by time t, counting those there at the start."""
        return self.whole.arrived_by(t)

    @measure("Departures by time t", "D(t)", CUSTOMERS)
    def DEPARTURES(self, t: Time) -> float:
        """All who have been served by time t."""
        return max(self.ARRIVALS(t) - self.Q(t), 0)


@model(
    "Fluid queues in series",
    source="Shortle §8.3.4",
    rank=8,
    measures="WQ, LQ, CLEAR_TIME, NODE_WQ, NODE_TOTAL_DELAY, NODE_Q",
    example={"lam": [10, 40, 5], "mu": [30, 35, 20], "dur": [20, 20, 40], "t": 45},
    views=(Columns("Mean wait at each station", "NODE_WQ"), Columns("Where the queue stands at time t", "NODE_Q")),
    approximate=True,
    limits=f"Up to {_MOST_INTERVALS:,} intervals times stations.",
)
class FLUIDSERIES(_Flow):
    """A smooth flow with no randomness passes through stations one after another, each with a fixed capacity. The
    total delay depends only on the slowest station, so widening another just moves the queue along. For random
    arrivals at a steady rate use SERIES.
    """

    lam: Inflows
    mu: NodeCapacities
    dur: Lengths

    def check(self) -> None:
        size = len(self.dur) * len(self.mu)
        require_size(size, _MOST_INTERVALS, "intervals times stations", "merge neighbouring intervals")

    @cached
    def _leading(self) -> list[Fluid]:
        """The first i stations together hold what one station of their least capacity would."""
        flow = list(zip(self.dur.tolist(), self.lam.tolist(), strict=True))
        least = np.minimum.accumulate(self.mu).tolist()
        return [Fluid(Interval(length, capacity, lam, lam) for length, lam in flow) for capacity in least]

    @property
    def whole(self) -> Fluid:
        return self._leading[-1]

    @measure("Queue at the station at time t", "Q(t)", CUSTOMERS, per=NODE)
    def NODE_Q(self, t: Time) -> Column:
        """For each station, the number waiting there at time t."""
        return np.diff([fluid.level_at(t) for fluid in self._leading], prepend=0).clip(0)

    @measure("Total delay at the station", "", TIME, per=NODE)
    def NODE_TOTAL_DELAY(self) -> Column:
        """For each station, everybody's waits there added up."""
        return np.diff([fluid.area for fluid in self._leading], prepend=0).clip(0)

    @measure("Mean wait at the station", "Wq", TIME, per=NODE)
    def NODE_WQ(self) -> Column:
        """For each station, its total delay divided by all the arrivals."""
        return np.array([self.per_arrival(delay) for delay in self.NODE_TOTAL_DELAY])
