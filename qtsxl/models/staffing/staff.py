from typing import Annotated

import numpy as np

from qtsxl.core import (
    Column,
    Columns,
    Model,
    Number,
    QueueError,
    WhatIf,
    cached,
    like,
    measure,
    model,
    require_size,
    vector,
)
from qtsxl.core.units import INTERVAL, PROBABILITY, TIME, Unit
from qtsxl.models.kinds import MAX_SERVERS, Target
from qtsxl.numerics.array_search import first_wholes, roots
from qtsxl.numerics.call_centre import Impatient, Patient

ON_DUTY = Unit("agents")
MAX_INTERVALS = 1_100_000
_SLACK = 1e-9  # so that 21/(1 − 0.3) rounds up to 30, not 31

# fmt: off
Volumes = Annotated[np.ndarray, vector(Number("Calls", "", Unit("calls"),
    "The number of calls expected in each interval; it need not be whole."), INTERVAL)]
HandleTimes = Annotated[np.ndarray, vector(Number("Mean handle time", "AHT", TIME,
    "Talk and wrap-up time per call, in the same unit as the length of an interval."), INTERVAL)]
Length = Annotated[float, Number("Length of an interval", "", TIME,
    "In the same unit as the handle time: 1800 for half an hour in seconds.", above=True)]
ServiceLevel = Annotated[float, like(Target, "Service level target", "",
    help="The share of calls to answer in time, such as 0.8 for 80%.", hint="write 80% as 0.8")]
AnswerTime = Annotated[float, Number("Answer within", "", TIME,
    "The longest wait that counts as in time, in the same unit as the handle time.")]
Shrinkage = Annotated[float, Number("Shrinkage: share of paid time lost", "", PROBABILITY,
    "The share of paid time lost to breaks, training and absence.", high=1, below=True, hint="write 30% as 0.3")]
Occupancy = Annotated[float, Number("Highest occupancy allowed", "", PROBABILITY,
    "The largest share of their time that agents may spend on calls.", high=1, above=True, hint="write 85% as 0.85")]
Patience = Annotated[float, Number("Mean patience", "", TIME,
    "How long a caller waits on average before hanging up. Leave it out if nobody does.", above=True)]
# fmt: on


@model(
    "Call-centre staffing: agents for each interval",
    source="Shortle §3.3-3.4, §3.10",
    rank=1,
    measures="AGENTS, SCHEDULED, FTE, SL, ASA, OCCUPANCY, PWAIT, PABANDON, PEAK, AGENT_TIME, SL_OVERALL",
    example={
        "volume": [40, 75, 130, 190, 235, 250, 240, 205, 170, 165, 185, 210, 200, 160, 105, 55],
        "aht": 180,
        "interval": 1800,
        "target": 0.8,
        "within": 20,
        "shrinkage": 0.3,
    },
    views=(
        Columns("Agents in each interval", "AGENTS; SCHEDULED"),
        Columns("Service level and occupancy", "SL; OCCUPANCY", style="line"),
        WhatIf("What if the target changes", "PEAK; AGENT_TIME; SL_OVERALL", vary="target", start="0.5", stop="0.95"),
    ),
    limits=f"Up to {MAX_INTERVALS:,} intervals and a billion agents in each. With a mean patience, FTE draws straight "
    "lines between the service levels, and the occupancies, at whole numbers of agents.",
)
class STAFF(Model):
    """From a forecast of calls, the fewest agents in each interval that answer the target share in time, and the
    number to schedule after shrinkage. Each interval is taken as a steady Erlang C queue or, with a mean patience,
    Erlang A. The example is in seconds: half-hours, with 80% of calls answered in 20 seconds. If queues spill from one
    interval into the next, check the plan with MTMC.
    """

    volume: Volumes
    aht: HandleTimes
    interval: Length
    target: ServiceLevel
    within: AnswerTime
    shrinkage: Shrinkage = 0
    max_occupancy: Occupancy = 1
    mean_patience: Patience | None = None

    def check(self) -> None:
        require_size(len(self.volume), MAX_INTERVALS, "intervals", "split the forecast")
        for i in np.flatnonzero((self.volume > 0) & (self.aht == 0)):
            raise QueueError(f"Interval {i + 1} has calls, but its aht (mean handle time) is 0: make that above 0.")
        way_out = "check that aht and interval use the same unit of time, and that max_occupancy is a fraction"
        require_size(self._loads.max() / self.max_occupancy, MAX_SERVERS, "agents in one interval", way_out)
        if self.mean_patience is not None:
            calls = self.volume.max() / self.interval * self.mean_patience
            require_size(calls, 1e12, "calls in one mean patience", "leave mean_patience out if nobody hangs up")

    @cached
    def _loads(self) -> np.ndarray:
        """Any calls at all need an agent, even if their load underflows."""
        return np.where(self.volume > 0, np.maximum(self.volume * self.aht / self.interval, 1e-300), 0)

    @cached
    def _distinct(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Forecasts repeat, so each pair of load and handle time is solved once. Last, each interval's pair."""
        pairs, places = np.unique((self._loads + 1j * self.aht)[self.volume > 0], return_inverse=True)
        return pairs.real.copy(), pairs.imag.copy(), places

    def _column(self, values: np.ndarray, without_calls: float = 0) -> np.ndarray:
        column = np.full(len(self.volume), without_calls, dtype=values.dtype)
        column[self.volume > 0] = values[self._distinct[2]]
        return column

    def _centres(self, c: np.ndarray, rows: np.ndarray | slice = slice(None)) -> Patient | Impatient:
        load, aht, _ = self._distinct
        if self.mean_patience is None:
            return Patient(c, load[rows])
        return Impatient(c, load[rows], self.mean_patience / aht[rows])

    def _margins(self, c: np.ndarray, rows: np.ndarray | slice = slice(None)) -> tuple[np.ndarray, np.ndarray]:
        """By how much c agents beat the service level, and the limit on occupancy."""
        centres = self._centres(c, rows)
        level = centres.service_level(self.within / self._distinct[1][rows])
        return level - self.target, self.max_occupancy - centres.occupancy

    @cached
    def _plan(self) -> Patient | Impatient:
        def enough(c: np.ndarray, rows: np.ndarray) -> np.ndarray:
            level, occupancy = self._margins(c, rows)
            if np.isnan(level).any():
                raise FloatingPointError
            return (level >= -1e-14 * self.target) & (occupancy >= -_SLACK)

        load, aht, _ = self._distinct
        low = np.floor(load) + 1 if self.mean_patience is None else np.ones_like(load)
        # A rough start: the chance of a late answer falls by about this rate with each agent above the load.
        spare = -np.log1p(-self.target) / (self.within / aht + 1.4 / np.sqrt(load))
        guess = np.ceil(np.maximum(load + spare, load / self.max_occupancy))
        return self._centres(first_wholes(enough, low, guess))

    @measure("Agents on the phones", "", ON_DUTY, per=INTERVAL)
    def AGENTS(self) -> Column:
        """For each interval, the fewest agents that meet the service level and the limit on occupancy."""
        return self._column(self._plan.c.astype(np.int64))

    @measure("Agents to schedule", "", ON_DUTY, per=INTERVAL)
    def SCHEDULED(self) -> Column:
        """For each interval, the agents on the phones over 1 − shrinkage, rounded up."""
        needed = self.AGENTS / (1 - self.shrinkage)
        require_size(needed.max(), 1e15, "agents on the schedule", "use a smaller shrinkage")
        return np.ceil(needed - _SLACK - 1e-15 * needed).astype(np.int64)

    @measure("To schedule, not rounded", "FTE", ON_DUTY, per=INTERVAL)
    def FTE(self) -> Column:
        """For each interval, the agents to schedule with nothing rounded. Use it for a budget, which rounding
        up twice would overstate.
        """
        c, load = self._plan.c, self._plan.load
        if self.mean_patience is None:
            for_level = roots(lambda c, rows: self._margins(c, rows)[0], np.maximum(c - 1, load), c)
            least = np.maximum(for_level, load / self.max_occupancy)
        else:
            nobody = np.array([[-self.target], [self.max_occupancy - 1]])  # no agents: no service, no rest
            at, under = np.array(self._margins(c)), np.where(c > 1, self._margins(np.maximum(c - 1, 1)), nobody)
            least = c - 1 + np.where(under < -1e-14, np.minimum(under / (under - at), 1), 0).max(axis=0)
        return self._column(least / (1 - self.shrinkage))

    @measure("Service level reached", "SL", PROBABILITY, per=INTERVAL)
    def SL(self) -> Column:
        """For each interval, the share of calls answered in time. A caller who hangs up counts as not answered."""
        return self._column(self._plan.service_level(self.within / self._distinct[1]), without_calls=1)

    @measure("Average speed of answer", "ASA", TIME, per=INTERVAL)
    def ASA(self) -> Column:
        """For each interval, the mean wait of the calls that are answered."""
        return self._column(self._plan.wait_if_served * self._distinct[1])

    @measure("Occupancy", "ρ", PROBABILITY, per=INTERVAL)
    def OCCUPANCY(self) -> Column:
        """For each interval, the share of their time that the agents on the phones spend on calls."""
        return self._column(self._plan.occupancy)

    @measure("Share of calls that wait", "", PROBABILITY, per=INTERVAL)
    def PWAIT(self) -> Column:
        """For each interval, the share of calls that find every agent busy."""
        return self._column(self._plan.delayed)

    @measure("Share of callers who hang up", "", PROBABILITY, per=INTERVAL)
    def PABANDON(self) -> Column:
        """For each interval, the share of callers who give up before an answer; 0 without a mean patience."""
        return self._column(self._plan.abandoned)

    @measure("Most agents scheduled at once", "", ON_DUTY)
    def PEAK(self) -> int:
        """The largest number of agents to schedule in any interval."""
        return self.SCHEDULED.max()

    @measure("Total scheduled agent time", "", TIME)
    def AGENT_TIME(self) -> float:
        """The agents to schedule times the length of an interval, summed over all the intervals."""
        return self.SCHEDULED.sum(dtype=float) * self.interval

    @measure("Service level over all calls", "", PROBABILITY)
    def SL_OVERALL(self) -> float:
        """The share of all calls answered in time, so busy intervals count for more."""
        return np.average(self.SL, weights=self.volume / self.volume.max()) if self.volume.any() else 1.0
