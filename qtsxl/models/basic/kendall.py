"""A single queue, described as Kendall's notation does, and the exact models that fit it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from qtsxl.distributions import Constant, Distribution, Erlang, Exponential

# The first row that fits is tried first. M is exponential, D constant, PH phase type and G anything. Room is
# unlimited (-), any (K) or for the servers only (c). The last column limits a row to some measures.
_TABLE = """
model    arrival  service  servers  room  patience  source  order   measures
MMCLCFS  M        M        c        -     -         -       LCFS    all
MG1LCFS  M        G        1        -     -         -       LCFS    all
MMCRSS   M        M        c        -     -         -       RANDOM  all
MG1SJF   M        G        1        -     -         -       SJF     all
MG1      M        G        1        -     -         -       SJF     PWAIT
MM1      M        M        1        -     -         -       FCFS    all
MMC      M        M        c        -     -         -       FCFS    all
MMCC     M        M        c        c     -         -       FCFS    all
MM1K     M        M        1        K     -         -       FCFS    all
MMCK     M        M        c        K     -         -       FCFS    all
ERLANGA  M        M        c        K     M         -       FCFS    all
REPAIR   M        M        c        K     -         m       FCFS    all
REPAIR   G        M        c        -     -         m       FCFS    all
ENGSET   M        G        c        c     -         m       FCFS    all
MG1FS    M        G        1        -     -         m       FCFS    all
MD1      M        D        1        -     -         -       FCFS    all
MDC      M        D        c        -     -         -       FCFS    all
MG1      M        G        1        -     -         -       FCFS    all
MGCC     M        G        c        c     -         -       FCFS    all
MG1K     M        G        1        K     -         -       FCFS    all
GM1      G        M        1        -     -         -       FCFS    all
GMC      G        M        c        -     -         -       FCFS    all
GMCK     G        M        c        K     -         -       FCFS    all
GPH1     G        PH       1        -     -         -       FCFS    all
PHPHC    PH       PH       c        -     -         -       FCFS    all
GG1      G        G        1        -     -         -       FCFS    all
"""

# Serving last come first, or at random, changes who waits but not how many.
_BLIND_TO_ORDER = ("RHO", "L", "LQ", "W", "WQ", "PWAIT", "PBLOCK", "PABANDON")
_MOST_STAGES = 1000


class Row(NamedTuple):
    model: str
    arrival: str
    service: str
    servers: str
    room: str
    patience: str
    source: str
    order: str
    measures: str


ROWS = [Row(*line.split()) for line in _TABLE.strip().splitlines()[1:]]


@dataclass(frozen=True)
class System:
    """QUEUE's inputs, with each distribution under its simplest name."""

    arrival: Distribution
    service: Distribution
    c: int
    k: float
    patience: Distribution | None
    m: int | None
    discipline: str

    @property
    def notation(self) -> str:
        """Arrivals/service/servers, then room, source and order as far as they are needed, then + patience."""
        rest = [str(part) for part in (self.m, self.discipline) if part not in (None, "FCFS")]
        room = [str(self.k)] if self.k < math.inf else ["∞"] * bool(rest)
        parts = [_letter(self.arrival), _letter(self.service), str(self.c), *room, *rest]
        return "/".join(parts) + (f"+{_letter(self.patience)}" if self.patience else "")

    @property
    def nobody_waits(self) -> bool:
        return self.c >= min(self.k, self.m or math.inf)

    @property
    def nobody_blocked(self) -> bool:
        return self.k >= (self.m or math.inf)

    def reduced(self) -> "System":
        """The same system without the inputs that make no difference."""
        if self.nobody_waits:
            return replace(self, k=self.c, patience=None, discipline="FCFS")
        return replace(self, discipline="FCFS") if self.discipline == "SJF" and not self.service.var else self

    def for_measure(self, name: str) -> "System":
        """The system in arrival order, if that leaves this measure as it is."""
        memoryless = not self.patience or self.patience.family == "exp"
        blind = name in _BLIND_TO_ORDER and self.discipline != "SJF" and memoryless
        return replace(self, discipline="FCFS") if blind else self

    def exact_models(self, name: str) -> Iterator[str]:
        """Those whose assumptions hold, best first."""
        traits = (
            _traits(self.arrival),
            _traits(self.service),
            {"c", str(self.c)},
            {"K", "-" if self.nobody_blocked else "K", "c" if self.k == self.c else "K"},
            _traits(self.patience),
            {"m" if self.m else "-"},
            {self.discipline, self.for_measure(name).discipline},
            {"all", name},
        )
        return (row.model for row in ROWS if all(need in has for need, has in zip(row[1:], traits, strict=True)))

    @property
    def as_inputs(self) -> dict[str, Any]:
        """Under the names that the exact models use."""
        theta = 1 / self.patience.mean if self.patience else 0
        return vars(self) | {"lam": 1 / self.arrival.mean, "mu": 1 / self.service.mean, "theta": theta}


def simplest(law: Distribution) -> Distribution:
    """A constant, an exponential or an Erlang by that name, however it was written."""
    if law.support[0] == law.support[1]:
        return Constant(law.mean)
    if not (law.phases or law.family in ("gamma", "weibull")) or not 1 / _MOST_STAGES <= law.scv < 2:
        return law
    stages, unit = round(1 / law.scv), law.scaled(1 / law.mean)
    if all(math.isclose(unit.moment(n), Erlang(stages, 1).moment(n), rel_tol=1e-12) for n in range(2, 9)):
        return Erlang(stages, law.mean) if stages > 1 else Exponential(law.mean)
    return law


def _letter(law: Any) -> str:
    if law.family in ("erlang", "hyperexp"):
        return f"{law.family[0].upper()}{law.phases}"
    return {"exp": "M", "det": "D"}.get(law.family, "PH" if law.phases else "G")


def _traits(law: Distribution | None) -> set[str]:
    return {"G", _letter(law), "PH" if law.phases else "G"} if law else {"-"}
