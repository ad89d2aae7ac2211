"""The simulator that plays out the same system as a model, so that each can check the other."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from qtsxl.core import Model, QueueError
from qtsxl.core.units import PROBABILITY
from qtsxl.distributions import Constant, Distribution, Erlang, Exponential, Gamma
from qtsxl.models.intervals import has_interval, unseen_share, write_term
from qtsxl.models.kinds import MAX_SERVERS
from qtsxl.models.simulation import settling
from qtsxl.models.simulation.sim import SIM
from qtsxl.models.simulation.simclass import SIMCLASS
from qtsxl.models.simulation.simnet import SIMNET
from qtsxl.models.simulation.simulated import Simulated

Inputs = dict[str, Any]
System = tuple[type[Simulated], Inputs]


class _Inexpressible(Exception):
    """With these inputs the model is a system that no simulator plays."""


def M(rate: float) -> Distribution:
    return G(rate, 1)


def D(rate: float) -> Distribution:
    return G(rate, 0)


def E(rate: float, stages: int) -> Distribution:
    return Erlang(stages, M(rate).mean)


def G(rate: float, scv: float) -> Distribution:
    """Where a model knows only two moments, a gamma stands for all the distributions that have them."""
    if not rate:
        raise _Inexpressible
    return Exponential(1 / rate) if scv == 1 else Gamma(1 / rate, scv) if scv else Constant(1 / rate)


def station(arrival: Distribution, service: Distribution, c: int = 1, *, only: bool = True, **more: Any) -> System:
    if not only:
        raise _Inexpressible
    return SIM, {"arrival": arrival, "service": service, "c": c, **more}


def classes(x: Any, discipline: str) -> System:
    services = map(G, *np.broadcast_arrays(x.mu, x.scv, x.lam)[:2])
    return SIMCLASS, {"arrival": [*map(M, x.lam)], "service": [*services], "c": x.c, "discipline": discipline}


def network(lam: Any, services: Iterable[Distribution], routing: Any, c: Any, scv: Any = 1, **more: Any) -> System:
    outside = [G(rate, each) if rate else "none" for rate, each in np.broadcast(lam, scv)]
    return SIMNET, {"arrival": outside, "service": [*services], "routing": routing, "c": c, **more}


def _first(rate: float, nodes: int) -> np.ndarray:
    return rate * np.eye(nodes)[0]


# fmt: off
_SYSTEMS: dict[str, Callable[[Any], System]] = {
    "QUEUE":       lambda x: station(x.arrival, x.service, x.c, k=x.k, patience=x.patience, m=x.m,
                                     discipline=x.discipline),
    "MM1":         lambda x: station(M(x.lam), M(x.mu)),
    "MMC":         lambda x: station(M(x.lam), M(x.mu), x.c),
    "MM1K":        lambda x: station(M(x.lam), M(x.mu), k=x.k),
    "MMCK":        lambda x: station(M(x.lam), M(x.mu), x.c, k=x.k),
    "MMCC":        lambda x: station(M(x.lam), M(x.mu), x.c, k=x.c),
    "MMINF":       lambda x: station(M(x.lam), M(x.mu), MAX_SERVERS),
    "ERLANGA":     lambda x: station(M(x.lam), M(x.mu), x.c, k=x.k, patience=M(x.theta) if x.theta else None),
    "REPAIR":      lambda x: station(M(x.lam), M(x.mu), x.c, k=x.k, m=x.m, only=not x.spares),
    "ENGSET":      lambda x: station(M(x.lam), M(x.mu), x.c, k=x.c, m=x.m),
    "MMCLCFS":     lambda x: station(M(x.lam), M(x.mu), x.c, discipline="LCFS"),
    "MMCRSS":      lambda x: station(M(x.lam), M(x.mu), x.c, discipline="RANDOM"),
    "MEK1":        lambda x: station(M(x.lam), E(x.mu, x.stages)),
    "EKM1":        lambda x: station(E(x.lam, x.stages), M(x.mu)),
    "EJEK1":       lambda x: station(E(x.lam, x.arrival_stages), E(x.mu, x.service_stages)),
    "MD1":         lambda x: station(M(x.lam), D(x.mu)),
    "MDC":         lambda x: station(M(x.lam), D(x.mu), x.c),
    "MG1":         lambda x: station(M(x.lam), x.service),
    "MG1PK":       lambda x: station(M(x.lam), G(1 / x.mean, x.var / x.mean**2)),
    "MG1K":        lambda x: station(M(x.lam), x.service, k=x.k),
    "MG1FS":       lambda x: station(M(x.lam), x.service, m=x.m),
    "MG1BALK":     lambda x: station(M(x.lam), x.service, patience=x.patience),
    "MG1LCFS":     lambda x: station(M(x.lam), x.service, discipline="LCFS"),
    "MG1SJF":      lambda x: station(M(x.lam), x.service, discipline="SJF"),
    "MGC":         lambda x: station(M(x.lam), x.service, x.c),
    "MGCC":        lambda x: station(M(x.lam), x.service, x.c, k=x.c),
    "MGINF":       lambda x: station(M(x.lam), x.service, MAX_SERVERS),
    "DM1":         lambda x: station(D(x.lam), M(x.mu)),
    "GM1":         lambda x: station(x.arrival, M(x.mu)),
    "GMC":         lambda x: station(x.arrival, M(x.mu), x.c),
    "GMCK":        lambda x: station(x.arrival, M(x.mu), x.c, k=x.k),
    "GEK1":        lambda x: station(x.arrival, E(x.mu, x.stages)),
    "GPH1":        lambda x: station(x.arrival, x.service),
    "GG1":         lambda x: station(x.arrival, x.service),
    "PHPHC":       lambda x: station(x.arrival, x.service, x.c),
    "GGAPPROX":    lambda x: station(G(x.lam, x.scv_a), G(x.mu, x.scv_s), x.c),
    "MM1PRIO":     lambda x: classes(x, "PRIORITY"),
    "MG1PRIO":     lambda x: classes(x, "PRIORITY"),
    "MMCPRIO":     lambda x: classes(x, "PRIORITY"),
    "MG1PREEMPT":  lambda x: classes(x, "PREEMPTIVE"),
    "MG1CLASSES":  lambda x: classes(x, "FCFS"),
    "MG1FEEDBACK": lambda x: network([x.lam], [x.service], [[x.p]], 1),
    "SERIES":      lambda x: network(_first(x.lam, len(x.mu)), map(M, x.mu), np.eye(len(x.mu), k=1), x.c),
    "JACKSON":     lambda x: network(x.lam, map(M, x.mu), x.routing, x.c),
    "QNA":         lambda x: network(x.lam, map(G, x.mu, x.scv_s), x.routing, x.c, x.scv_a),
    "CLOSED":      lambda x: network([0], map(M, x.mu), x.routing, x.c, m=x.m),
    "CYCLIC":      lambda x: network([0], map(M, x.mu), np.roll(np.eye(len(x.mu)), 1, axis=1), x.c, m=x.m),
}
# fmt: on

# A measure is compared with its namesake, except in these models, which list all their pairs.
_PAIRS = {
    # Those who would give up in the end affect nobody else, so they might as well not join.
    "MG1BALK": {"RHO": "RHO", "P0": "P0", "PBLOCK": "PABANDON"},
}

_RUNS, _FEWEST_CUSTOMERS = 20, 5000


@dataclass(frozen=True)
class Twin:
    simulator: Simulated
    pairs: Mapping[str, str]  # from the model's measures to the simulator's

    @property
    def measures(self) -> tuple[str, ...]:
        return tuple(self.pairs)

    def interval(self, name: str, *arguments: float) -> tuple[Any, Any]:
        """The estimate of one of the model's measures, and its half-width at 95%."""
        simulator, its_name = self.simulator, self.pairs[name]
        estimate, halfwidth = simulator.estimate_and_error(write_term(its_name, *arguments))
        if simulator.spec.measures[its_name].meaning.unit is PROBABILITY:
            halfwidth = np.maximum(halfwidth, unseen_share(simulator.reps * simulator.customers))
        return estimate, halfwidth


def can_simulate(cls: type[Model]) -> bool:
    """Whether the model has a twin, for some inputs at least."""
    return cls.spec.id in _SYSTEMS


def twin_of(model: Model, seed: int = 1) -> Twin | None:
    """None if no simulator expresses the system; a refusal if a run that could be trusted would take too long."""
    if not can_simulate(type(model)):
        return None
    try:
        cls, inputs = _SYSTEMS[model.spec.id](model)
    except _Inexpressible:
        return None
    if cls is SIMNET and not inputs.get("m") and set(inputs["arrival"]) == {"none"}:
        return None
    try:
        memory = _memory(cls(**inputs, customers=1, warmup=0, reps=1))
        customers = math.ceil(min(max(_FEWEST_CUSTOMERS, 20 * memory), 1e15))
        simulator = cls(**inputs, customers=customers, warmup=customers // 3, reps=_RUNS, seed=seed)
    except QueueError:
        raise QueueError(
            f"This system is too large, or settles too slowly, for a quick simulation: try a lighter load, or "
            f"{cls.spec.id} on the command line."
        ) from None
    shared = {name: name for name in model.spec.measures if has_interval(cls, name)}
    return Twin(simulator, _PAIRS.get(model.spec.id, shared))


def _memory(simulator: Any) -> float:
    if not isinstance(simulator, SIMNET):
        return settling.of_station(simulator.experiment.system)
    if simulator.m:
        return settling.of_closed(simulator.m, simulator.loads / simulator.c)
    nodes = zip(simulator.loads, simulator.c, simulator.service, simulator.visits, strict=True)
    return max(settling.of_line(load, c, 1 + settling.variability(law)) / v for load, c, law, v in nodes if v)
