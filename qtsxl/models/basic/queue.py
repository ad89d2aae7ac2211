import math
from contextlib import suppress
from typing import Any, NamedTuple

from qtsxl.core import Curve, Infinite, Model, QueueError, WhatIf, cached, measure, model
from qtsxl.core.units import MIXED, SERVERS
from qtsxl.distributions.kinds import Interarrival, ServiceTime
from qtsxl.models import registry
from qtsxl.models.basic.kendall import System, simplest
from qtsxl.models.basic.to_precision import CONFIDENCE, SHARE_ERROR, WAIT_ERROR, Estimate, Simulation
from qtsxl.models.birth_death import require_room
from qtsxl.models.intervals import MeasureName, read_name, read_term
from qtsxl.models.kinds import Capacity, Level, Servers, Target, Time, WaitTarget
from qtsxl.models.queue import is_stable, require_stable
from qtsxl.models.simulation.sim import FiniteSource
from qtsxl.models.simulation.simulated import Discipline, Patience
from qtsxl.models.targets import fewest_servers

_RESULTS = ("RHO", "L", "LQ", "W", "WQ", "PWAIT", "PBLOCK", "PABANDON", "SL", "WQ_CDF", "WQ_INV")
_WITHOUT_WAITING = {"LQ": 0.0, "WQ": 0.0, "PWAIT": 0.0, "SL": 1.0, "WQ_CDF": 1.0, "WQ_INV": 0.0}
_RAREST = 0.001 - 1e-12  # share of customers, or of a service time, that a simulation can tell from 0
_SEARCHED = {"SERVERS_SL": "SL", "SERVERS_WQ": "WQ"}


class Exact(NamedTuple):
    value: float
    model: str = ""  # none where the value follows from the inputs alone


@model(
    "Any queue: picks the model for you",
    source="Shortle §1.2.7",
    rank=0,
    measures="""KENDALL, METHOD, Means, PWAIT, SL, PBLOCK, PABANDON, WQ_CDF, WQ_INV, SERVERS_SL, SERVERS_WQ,
        HALFWIDTH""",
    example={"arrival": "exp(mean=2)", "service": "erlang(k=3, mean=3.5)", "c": 3, "t": 1, "w": 0.5},
    views=(
        Curve("Waiting time", "WQ_CDF", stop="MAX({WQ_INV(0.995)}, {W})"),
        WhatIf("What if there are more servers", "WQ; PWAIT; RHO", vary="c", start="{c}", stop="{c} + 4"),
    ),
    limits=(
        f"A simulation aims at the mean wait within {WAIT_ERROR:.0%} and at shares within {SHARE_ERROR}, with "
        f"{CONFIDENCE:.0%} confidence, and stops at a few million customers; METHOD says what it reached."
    ),
)
class QUEUE(Model):
    """Start here if you do not know which model applies. Describe one queue: the times between arrivals and of
    service (exp for purely random, det for constant), the servers, and any limit on room, patience or population. It
    uses an exact model where one exists and simulates otherwise. Method says which, and a simulated result has an
    error margin.
    """

    arrival: Interarrival
    service: ServiceTime
    c: Servers = 1
    k: Capacity = math.inf
    patience: Patience | None = None
    m: FiniteSource | None = None
    discipline: Discipline = "FCFS"

    def check(self) -> None:
        require_room(self.k, self.c)
        if self._unlimited:
            require_stable(1 / self.arrival.mean, 1 / self.service.mean, self.c, "a limited room k or patience")

    @property
    def _unlimited(self) -> bool:
        return self.k == math.inf and not (self.patience or self.m)

    @cached
    def _as_given(self) -> System:
        laws = simplest(self.arrival), simplest(self.service)
        return System(*laws, self.c, self.k, self.patience and simplest(self.patience), self.m, self.discipline)

    @cached
    def _system(self) -> System:
        return self._as_given.reduced()

    @cached
    def _made(self) -> dict[Any, Any]:
        """The exact models by id, or None where refused; simulations by system; and designs by their servers."""
        return {}

    def _solver(self, id: str) -> Model | None:
        if id not in self._made:
            cls, inputs = registry.model(id), self._system.as_inputs
            self._made[id] = None
            with suppress(QueueError):
                self._made[id] = cls(**{param.name: inputs.get(param.name) for param in cls.spec.inputs})
        return self._made[id]

    def _simulation(self, name: str) -> Simulation:
        system = self._system.for_measure(name)
        if system not in self._made:
            self._made[system] = Simulation(system)
        return self._made[system]

    def _exact(self, name: str, *arguments: float) -> Exact | None:
        """From the first model that fits, has the measure, and does not refuse it for size or accuracy."""
        system = self._system
        if name in (certain := self._certain):
            return Exact(certain[name])
        asked = "WQ_CDF" if name == "SL" and not system.patience else name
        for id in system.exact_models(name):
            if asked in registry.model(id).spec.measures and (solver := self._solver(id)):
                try:
                    return Exact(solver.spec.measures[asked].of(solver, *arguments), id)
                except Infinite:
                    raise
                except QueueError:
                    continue
        return None

    @cached
    def _certain(self) -> dict[str, float]:
        system = self._system
        known = dict(_WITHOUT_WAITING, W=self.service.mean) if system.nobody_waits else {}
        if system.nobody_blocked:
            known["PBLOCK"] = 0.0
        if not system.patience:
            known["PABANDON"] = 0.0
        if self._unlimited:
            known["RHO"] = self.service.mean / self.arrival.mean / self.c
        return known

    def _estimate(self, name: str, *arguments: float) -> Estimate:
        if exact := self._exact(name, *arguments):
            return Estimate(exact.value, 0.0)
        return self._simulation(name).final.estimate(name, *arguments)

    def _typical(self, name: str) -> Exact | None:
        """How a measure is found, tried at a typical argument."""
        arguments = {"SL": [self.service.mean], "WQ_CDF": [self.service.mean], "WQ_INV": [0.9]}.get(name, [])
        try:
            return self._exact(name, *arguments)
        except Infinite:
            return Exact(math.inf, next(self._system.exact_models(name)))

    @measure("Kind of queue, in Kendall's notation")
    def KENDALL(self) -> str:
        """Arrivals/service/servers, then any room, population and order, and + patience. M is exponential, D
        constant, E Erlang, H hyperexponential, PH another phase type and G anything else.
        """
        return self._as_given.notation

    @measure("Method")
    def METHOD(self) -> str:
        """Whether the means are exact, and by which model, or simulated, and how precisely. It names any measure
        that is found the other way.
        """
        found = {name: self._typical(name) for name in _RESULTS}
        models = " and ".join(dict.fromkeys(exact.model for exact in found.values() if exact and exact.model))
        if found["L"]:
            simulated = ", ".join(name for name, exact in found.items() if not exact)
            return f"exact: {models}" + (f"; simulation for {simulated}" if simulated else "")
        solved = ", ".join(name for name, exact in found.items() if exact and exact.model)
        return f"simulation: {self._precision()}" + (f"; exact for {solved}: {models}" if solved else "")

    def _precision(self) -> str:
        run = self._simulation("L").final
        words = f"{run.customers:,} customers"
        with suppress(Infinite):
            name, what = ("L", "mean number") if self._system.nobody_waits else ("WQ", "mean wait")
            value, error = run.estimate(name)
            words += (
                f", {what} ±{error / value:.1%} at {CONFIDENCE:.0%} confidence" if value else ", of whom none waited"
            )
        return words + ", short of the precision aimed at" * bool(run.shortfall > 1)

    @measure("Error margin of a simulated result", "±", MIXED)
    def HALFWIDTH(self, name: MeasureName) -> float:
        """0 if the named measure is exact. Otherwise the true value lies within this of it, with 95% confidence."""
        bare, argument = read_name(QUEUE, name)
        if bare in _SEARCHED:
            if all(queue._typical(_SEARCHED[bare]) for queue in (self, self._with(min(self.c + 1, self.k)))):
                return 0.0
            raise QueueError(f"{bare} is a count found by simulation: ask for the error of {_SEARCHED[bare]} instead.")
        if not argument and self._typical(bare):
            return 0.0
        bare, arguments = read_term(QUEUE, name)
        return self._estimate(bare, *arguments).error

    @measure
    def RHO(self) -> float:
        return self._estimate("RHO").value

    @measure
    def L(self) -> float:
        return self._estimate("L").value

    @measure
    def LQ(self) -> float:
        return self._estimate("LQ").value

    @measure
    def W(self) -> float:
        return self._estimate("W").value

    @measure
    def WQ(self) -> float:
        return self._estimate("WQ").value

    @measure
    def PWAIT(self) -> float:
        return self._estimate("PWAIT").value

    @measure
    def PBLOCK(self) -> float:
        return self._estimate("PBLOCK").value

    @measure
    def PABANDON(self) -> float:
        return self._estimate("PABANDON").value

    @measure
    def SL(self, t: Time) -> float:
        return self._estimate("SL", t).value

    @measure
    def WQ_CDF(self, t: Time) -> float:
        return self._estimate("WQ_CDF", t).value

    @measure
    def WQ_INV(self, p: Level) -> float:
        return self._estimate("WQ_INV", p).value

    @measure("Servers needed to serve a share p within t", "", SERVERS, drops="c")
    def SERVERS_SL(self, p: Target, t: Time) -> int:
        """The fewest servers with which at least a fraction p of customers start service within t."""
        return self._fewest_servers("SL", [t], p, higher_is_better=True)

    @measure("Servers needed for a mean wait of w", "", SERVERS, drops="c")
    def SERVERS_WQ(self, w: WaitTarget) -> int:
        """The fewest servers that keep the mean wait at or below w."""
        return self._fewest_servers("WQ", [], w, higher_is_better=False)

    def _with(self, c: float) -> "QUEUE":
        if c not in self._made:
            self._made[c] = QUEUE._of(self._inputs() | {"c": c})
        return self._made[c]

    def _fewest_servers(self, name: str, arguments: list[float], target: float, higher_is_better: bool) -> int:
        def spare(value: float) -> float:
            return (value - target if higher_is_better else target - value) + 1e-13 * target

        def enough(c: int) -> bool:
            if self._unlimited and not is_stable(1 / self.arrival.mean, 1 / self.service.mean, c):
                return False
            design = self._with(c)
            try:
                if exact := design._exact(name, *arguments):
                    return spare(exact.value) >= 0
                if (1 - target if higher_is_better else target / self.service.mean) < _RAREST:
                    raise QueueError(
                        f"No exact model fits {design.KENDALL}, and waits as rare as this target allows hardly show in "
                        "a simulation: ease the target, or use an exponential service time."
                    )
                # A short run decides, unless the target is close.
                simulation = design._simulation(name)
                for run in simulation.ever_longer():
                    value, error = run.estimate(name, *arguments)
                    if spare(value) < -2 * error or (spare(value) > 2 * error and simulation.settles):
                        break
                return spare(value) >= 0
            except Infinite:
                return False

        gap, service = self.arrival.mean, self.service.mean
        load = self.m * service / (gap + service) if self.m else service / gap
        return fewest_servers(enough, load, min(self.k, self.m or math.inf))
