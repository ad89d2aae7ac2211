import math
from typing import Annotated

import numpy as np

from qtsxl.core import Columns, Curve, cached, like, measure, model
from qtsxl.core.units import TIME
from qtsxl.distributions.kinds import Interarrival, ServiceTime
from qtsxl.models.birth_death import require_room
from qtsxl.models.kinds import Capacity, Confidence, Count, Level, Population, Servers, Time
from qtsxl.models.queue import require_stable
from qtsxl.models.simulation.simulated import (
    LIMITS,
    Discipline,
    Mode,
    Observed,
    Patience,
    Runs,
    Seed,
    Simulated,
    Warmup,
    averaged,
    unbounded,
    wait_is_unbounded,
)
from qtsxl.simulation.experiment import Experiment
from qtsxl.simulation.station import Station
from qtsxl.simulation.statistics import station_values

FiniteSource = Annotated[
    int,
    like(
        Population,
        help="For a finite source: how many there are in all. Each then stays away for a draw of the time between "
        "arrivals, comes, and goes away again. Leave it out for an endless stream.",
    ),
]

_WAIT_MOMENTS = {"L": 1, "LQ": 1, "W": 1, "WQ": 1, "WQ_VAR": 2, "W_VAR": 2}


@model(
    "Simulated G/G/c/K: any times, order and patience",
    source="Shortle §9.3",
    rank=1,
    measures="""Means, PWAIT, PBLOCK, PABANDON, SL, LAMEFF, Waits, P0, PN, WQ_MAX, W_MAX,
        HALFWIDTH, LOW, HIGH, REPS""",
    example={"arrival": "exp(mean=2)", "service": "lognormal(mean=4.5, sd=3)", "c": 3, "t": 5},
    views=(
        Curve("Number in the system", "PN", stop="4*{L} + 4"),
        Curve("Waiting time", "WQ_CDF; W_CDF", stop="{W_INV(0.995)}"),
        Columns("How the mean times vary from run to run", 'REPS("WQ"); REPS("W")'),
    ),
    limits=LIMITS,
)
class SIM(Simulated):
    """Plays out a queue customer by customer with random times, so it takes any distribution, order of service,
    limit on room, patience or finite population. Each result is an average over several runs, with an interval
    that shows how far to trust it. Where an exact model exists, prefer it: QUEUE finds one for you.
    """

    arrival: Interarrival
    service: ServiceTime
    c: Servers = 1
    k: Capacity = math.inf
    discipline: Discipline = "FCFS"
    patience: Patience | None = None
    m: FiniteSource | None = None
    customers: Observed = 10000
    warmup: Warmup = 1000
    reps: Runs = 10
    seed: Seed = 1
    conf: Confidence = 0.95
    mode: Mode = "reps"

    def check(self) -> None:
        require_room(self.k, self.c)
        if self._unlimited:
            otherwise = 'else limited room, a patience, or mode "terminating"'
            require_stable(1 / self.arrival.mean, 1 / self.service.mean, self.c, otherwise)
        self.experiment.check(pace=self.arrival.mean / (self.m or 1))

    @property
    def _unlimited(self) -> bool:
        """Nothing but the servers keeps the queue down."""
        return self.k == math.inf and not (self.patience or self.m or self.plan.terminating)

    @cached
    def experiment(self) -> Experiment:
        station = Station((self.arrival,), (self.service,), (self.patience,), self.c, self.k, self.discipline, self.m)
        return Experiment(station, self.plan, station_values, detailed=True)

    def values(self, name: str, *arguments: float) -> np.ndarray:
        if not self.plan.terminating and name == "W_VAR" and self.service.var == math.inf:
            raise unbounded(name)
        load = self.service.mean / self.arrival.mean
        order = _WAIT_MOMENTS.get(name) if self._unlimited else None
        if order and wait_is_unbounded([self.service], load, self.c, order):
            raise unbounded(name)
        return super().values(name, *arguments)

    RHO, L, LQ, W, WQ = map(averaged, ("RHO", "L", "LQ", "W", "WQ"))
    P0, PWAIT, WQ_VAR, W_VAR = map(averaged, ("P0", "PWAIT", "WQ_VAR", "W_VAR"))
    PBLOCK, LAMEFF, PABANDON = map(averaged, ("PBLOCK", "LAMEFF", "PABANDON"))

    @measure("Longest wait in a run", "", TIME)
    def WQ_MAX(self) -> float:
        """The longest wait that an observed customer had, averaged over the runs. Longer runs have longer ones."""
        return self.estimate("WQ_MAX")

    @measure("Longest time in the system in a run", "", TIME)
    def W_MAX(self) -> float:
        """The longest time from arriving to leaving that an observed customer had, averaged over the runs."""
        return self.estimate("W_MAX")

    @measure
    def PN(self, n: Count) -> float:
        return self.estimate("PN", n)

    @measure
    def WQ_CDF(self, t: Time) -> float:
        return self.estimate("WQ_CDF", t)

    @measure
    def WQ_SF(self, t: Time) -> float:
        return self.estimate("WQ_SF", t)

    @measure
    def W_CDF(self, t: Time) -> float:
        return self.estimate("W_CDF", t)

    @measure
    def SL(self, t: Time) -> float:
        return self.estimate("SL", t)

    @measure
    def WQ_INV(self, p: Level) -> float:
        return self.estimate("WQ_INV", p)

    @measure
    def W_INV(self, p: Level) -> float:
        return self.estimate("W_INV", p)
