import math
from typing import Annotated

import numpy as np

from qtsxl.core import Column, Columns, QueueError, cached, like, model, require_size, show, vector
from qtsxl.core.units import CLASS
from qtsxl.distributions import Distribution
from qtsxl.distributions.kinds import Interarrival, ServiceTime
from qtsxl.models.birth_death import require_room
from qtsxl.models.kinds import Capacity, Confidence, Servers
from qtsxl.models.queue import is_stable
from qtsxl.models.simulation.simulated import (
    DISCIPLINES,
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
    errors_by,
    unbounded,
    wait_is_unbounded,
)
from qtsxl.simulation.experiment import Experiment
from qtsxl.simulation.station import Station
from qtsxl.simulation.statistics import class_values

_MOST_CLASSES = 100
_DRIFT = 2  # a stable class stays near 0, and one on the very edge of stability near 1

ClassDiscipline = Annotated[
    str,
    like(
        Discipline,
        options=("PRIORITY", "PREEMPTIVE", *DISCIPLINES),
        help="PRIORITY serves class 1 first; PREEMPTIVE also interrupts a lower class, which resumes later. "
        "The others ignore class: first come, last come, random order, or shortest job first.",
    ),
]
Patiences = Annotated[
    tuple[Distribution | None, ...],
    vector(Patience, CLASS, help="How long a customer will wait before giving up; none for a class that never does."),
]


@model(
    "Simulated classes and priorities",
    source="Shortle §9.3.3",
    rank=2,
    measures="""CLASS_WQ, CLASS_W, CLASS_LQ, CLASS_L, CLASS_PWAIT, CLASS_PBLOCK, CLASS_PABANDON, Means,
        HALFWIDTH, LOW, HIGH, REPS""",
    example={
        "arrival": ["exp(mean=30)", "exp(mean=12)", "exp(mean=8)"],
        "service": ["lognormal(mean=20, sd=10)", "erlang(k=2, mean=12)", "uniform(low=2, high=8)"],
        "c": 3,
        "measure": "CLASS_WQ",
    },
    views=(
        Columns("Mean times by class", "CLASS_WQ; CLASS_W"),
        Columns("Mean wait by class, with its interval", 'LOW("CLASS_WQ"); CLASS_WQ; HIGH("CLASS_WQ")'),
    ),
    limits=f"{LIMITS} Up to {_MOST_CLASSES} classes.",
)
class SIMCLASS(Simulated):
    """Plays out a queue in which several classes of customer share the servers, each with its own arrivals,
    service times and patience, typed as texts such as exp(mean=30). Class 1 has the highest priority. Each result is
    an average over several runs, with an interval. For random arrivals at one server, MG1PRIO and MG1PREEMPT are exact.
    """

    arrival: Annotated[tuple[Distribution, ...], vector(Interarrival, CLASS)]
    service: Annotated[tuple[Distribution, ...], vector(ServiceTime, CLASS)]
    c: Servers = 1
    k: Capacity = math.inf
    discipline: ClassDiscipline = "PRIORITY"
    patience: Patiences | None = None
    customers: Observed = 10000
    warmup: Warmup = 1000
    reps: Runs = 10
    seed: Seed = 1
    conf: Confidence = 0.95
    mode: Mode = "reps"

    def check(self) -> None:
        require_size(len(self.arrival), _MOST_CLASSES, "classes", "merge classes that are alike")
        require_room(self.k, self.c)
        load = self._loads[self._stays].sum()
        if self._unlimited and not is_stable(load, 1, self.c):
            raise QueueError(
                f"The customers who never give up bring work for {show(load)} servers, and there "
                f"{'is 1' if self.c == 1 else f'are {self.c:,}'}, so the queue grows for ever: use more servers, "
                'faster service, limited room, a patience, or mode "terminating".'
            )
        self.experiment.check(pace=min(gap.mean for gap in self.arrival))

    @property
    def _unlimited(self) -> bool:
        return self.k == math.inf and not self.plan.terminating

    @property
    def _patience(self) -> tuple[Distribution | None, ...]:
        return self.patience or (None,) * len(self.arrival)

    @property
    def _stays(self) -> np.ndarray:
        return np.array([patience is None for patience in self._patience])

    @property
    def _loads(self) -> np.ndarray:
        return np.array([service.mean / gap.mean for gap, service in zip(self.arrival, self.service, strict=True)])

    @cached
    def experiment(self) -> Experiment:
        station = Station(self.arrival, self.service, self._patience, self.c, self.k, self.discipline)
        return Experiment(station, self.plan, class_values)

    def values(self, name: str, *arguments: float) -> np.ndarray:
        load = self._loads.sum()
        if self._unlimited and not is_stable(load, 1, self.c):
            self._require_no_drift()
        grows = self._unlimited and self._stays.all() and name.removeprefix("CLASS_") in ("L", "LQ", "W", "WQ")
        if grows and wait_is_unbounded(self.service, load, self.c):
            raise unbounded(name)
        return super().values(name)

    def _require_no_drift(self) -> None:
        """Whether impatient classes leave the others enough of the servers has no formula, but a run shows it."""
        starved = np.flatnonzero(self._stays & (super().values("drift").mean(axis=0) > _DRIFT))
        if starved.size:
            raise QueueError(
                f"The queue of class {starved[0] + 1} keeps growing, because other classes take the servers and it "
                "never gives up: use more servers, limited room, or a patience for that class."
            )

    RHO, L, LQ, W, WQ = map(averaged, ("RHO", "L", "LQ", "W", "WQ"))
    CLASS_L, CLASS_LQ, CLASS_W, CLASS_WQ, CLASS_PWAIT, CLASS_PBLOCK, CLASS_PABANDON = (
        averaged(f"CLASS_{name}", Column) for name in ("L", "LQ", "W", "WQ", "PWAIT", "PBLOCK", "PABANDON")
    )
    HALFWIDTH, LOW, HIGH, REPS = errors_by(CLASS)
