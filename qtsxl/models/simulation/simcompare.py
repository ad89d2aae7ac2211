import math
from typing import Annotated, Any

import numpy as np

from qtsxl.core import Columns, Compare, Infinite, QueueError, cached, like, measure, model
from qtsxl.core.printing import Row
from qtsxl.core.standard import expand
from qtsxl.core.units import MIXED
from qtsxl.distributions import Distribution
from qtsxl.distributions.kinds import Interarrival, ServiceTime
from qtsxl.models.intervals import MeasureName
from qtsxl.models.kinds import Capacity, Confidence, Servers
from qtsxl.models.simulation.sim import SIM
from qtsxl.models.simulation.simulated import LIMITS, Discipline, Mode, Observed, Runs, Sampled, Seed, Warmup, mean_of
from qtsxl.simulation.experiment import require_affordable


@model(
    "Two designs compared by simulation",
    source="Shortle §9.3.4",
    rank=4,
    measures="DIFF, HALFWIDTH, LOW, HIGH, REPS",
    example={
        "arrival": "exp(mean=2)",
        "service1": "lognormal(mean=4.5, sd=3)",
        "c1": 3,
        "service2": "lognormal(mean=3.2, sd=2)",
        "c2": 2,
        "measure": "W",
    },
    views=(
        Compare("Difference in time in the system, with its interval", 'LOW("W"); DIFF("W"); HIGH("W")'),
        Columns("Design 1 less design 2, run by run", 'REPS("WQ"); REPS("W")'),
    ),
    limits=LIMITS,
)
class SIMCOMPARE(Sampled):
    """Sends the very same random customers through two designs, so that luck cancels and a small difference shows
    clearly. Every result is design 1 less design 2. If its interval leaves out 0, the designs really differ; if
    not, observe more customers. For one design's own results use SIM.
    """

    arrival: Interarrival
    service1: Annotated[Distribution, like(ServiceTime, "Service time, design 1", "S1")]
    c1: Annotated[int, like(Servers, "Servers, design 1", "c1")]
    service2: Annotated[Distribution, like(ServiceTime, "Service time, design 2", "S2")]
    c2: Annotated[int, like(Servers, "Servers, design 2", "c2")]
    k1: Annotated[float, like(Capacity, "Room, design 1", "K1")] = math.inf
    k2: Annotated[float, like(Capacity, "Room, design 2", "K2")] = math.inf
    discipline1: Annotated[str, like(Discipline, "Order of service, design 1")] = "FCFS"
    discipline2: Annotated[str, like(Discipline, "Order of service, design 2")] = "FCFS"
    customers: Observed = 10000
    warmup: Warmup = 1000
    reps: Runs = 10
    seed: Seed = 1
    conf: Confidence = 0.95
    mode: Mode = "reps"

    def check(self) -> None:
        require_affordable(sum(design.experiment.size for design in self.designs))

    @cached
    def designs(self) -> tuple[SIM, SIM]:
        return self._design(1), self._design(2)

    def _design(self, number: int) -> SIM:
        own = {name: getattr(self, f"{name}{number}") for name in ("service", "c", "k", "discipline")}
        run = {name: getattr(self, name) for name in ("customers", "warmup", "reps", "seed", "conf", "mode")}
        try:
            return SIM(self.arrival, **own, **run)
        except QueueError as refusal:
            sentence = str(refusal).replace(" a patience,", "")
            raise refusal.saying(f"In design {number}, {sentence[0].lower()}{sentence[1:]}") from None

    def by_run(self, term: str) -> np.ndarray:
        try:
            return self.designs[0].by_run(term) - self.designs[1].by_run(term)
        except Infinite as refusal:  # the difference itself may be anything
            raise QueueError(*refusal.args) from None

    @measure("Design 1 less design 2", "", MIXED)
    def DIFF(self, measure: MeasureName) -> float:
        """The named measure of SIM, such as WQ, for design 1 less the same for design 2."""
        return mean_of(self.by_run(measure))

    def _results(self, *, single: bool = False) -> dict[str, Any]:
        """No measure stands alone, so TABLE lists the differences of the means."""
        results: dict[str, Any] = {}
        for name in expand("Means") if single else ():
            try:
                results[name] = self.DIFF(name)
            except QueueError as refusal:
                results[name] = refusal
        return results

    def _rows(self) -> list[Row]:
        return self._with_errors(self._results(single=True))

    def _label(self, name: str) -> str:
        return f"{SIM.spec.measures[name].meaning.label}, design 1 less design 2"
