import math
from typing import Annotated, Any

import numpy as np

from qtsxl.core import (
    Choice,
    Number,
    QueueError,
    Unreadable,
    WhatIf,
    cached,
    default,
    measure,
    model,
    show,
    vector,
)
from qtsxl.core.units import MIXED, Axis
from qtsxl.models.birth_death import STATE_LIMIT, likely_states, listed
from qtsxl.models.impatience import Reneging
from qtsxl.models.kinds import AbandonRate, ArrivalRate, Servers, ServiceRate
from qtsxl.models.queue import require_stable
from qtsxl.models.wording import reworded
from qtsxl.numerics.counts import Counts

# fmt: off
Rule = Annotated[str, Choice("Chance of joining when n are present", "b(n)",
    help="harmonic: 1/(1 + a·n). square: 1/(1 + a·n²). exp: e^(−a·n). wait: e^(−a·n/μ). list: the entries of a.",
    options=("harmonic", "square", "exp", "wait", "list"))]
Reluctance = Annotated[np.ndarray, vector(Number("Reluctance", "a", MIXED,
    "One number, 0 if everybody joins. For the rule list: b(0), b(1), …, the last one repeating."),
    Axis("state", first=0, room=20))]
# fmt: on


@reworded(
    {"PBLOCK": "Share who balk", "LAMEFF": "Rate of arrivals who join", "QN": "Chance that one who joins finds n"}
)
@model(
    "Balking: a long line puts arrivals off",
    source="Shortle §3.10; Kleinrock §3.3; Cinlar",
    rank=10,
    measures="Means, PBLOCK, LAMEFF, PWAIT, PABANDON, States, Tails, QN",
    example={"lam": 6, "mu": 2, "c": 2, "rule": "square", "a": 0.1, "theta": 0.5},
    views=(
        likely_states(shows="PN; QN"),
        WhatIf("What if the number of servers changes", "PBLOCK; PABANDON; WQ", vary="c"),
    ),
    limits=STATE_LIMIT,
)
class BALK(Reneging):
    """Customers arrive at random at c servers with exponential service times, but the more they see in the system,
    the likelier they are to balk, or not join. With n present, the chance of joining is 1/(1 + a·n) (harmonic), 1/(1
    + a·n²) (square), e^(−a·n) (exp) or e^(−a·n/μ) (wait), for one number a; or list it for each n. Those who join may
    still give up, at rate θ each. For a sharp limit use MMCK, and for other ways of giving up use BD.
    """

    lam: ArrivalRate
    mu: ServiceRate
    c: Servers = 1
    rule: Rule = "harmonic"
    a: Reluctance = default(1)
    theta: AbandonRate = 0

    def check(self) -> None:
        if self.rule != "list" and len(self.a) > 1:
            raise Unreadable(
                f'The rule "{self.rule}" takes one value of a, not {len(self.a)}: give one, or use "list".'
            )
        if self.rule == "list" and self.a.max() > 1:
            raise QueueError(
                f'With the rule "list", a holds probabilities, but one is {show(self.a.max())}: keep to 1.'
            )
        if self._levels_off:
            require_stable(self.lam * self.joining(len(self.a)), self.mu, self.c, "more balking or a theta above 0")
        _ = self.counts

    @property
    def _levels_off(self) -> bool:
        """Whether the states go on for ever at constant rates. A 0 in the list ends them."""
        return not self.theta and bool(self.a.all() if self.rule == "list" else not self.a[0])

    def _odds_against(self, n: Any) -> Any:
        a = self.a[0]
        if self.rule in ("harmonic", "square"):
            return a * n * (n if self.rule == "square" else 1)
        return np.expm1(a * n / (self.mu if self.rule == "wait" else 1))

    def joining(self, n: Any) -> Any:
        return listed(self.a, n) if self.rule == "list" else 1 / (1 + self._odds_against(n))

    def lost(self, n: Any) -> Any:
        return 1 - self.joining(n) if self.rule == "list" else 1 / (1 + 1 / self._odds_against(n))

    @cached
    def counts(self) -> Counts:
        last = max(self.c, len(self.a)) if self._levels_off else math.inf
        if self.rule == "list" and not self.a.all():
            last = int(self.a.argmin())
        return self.solve(last, repeats=self._levels_off, irregular=len(self.a) - 1)

    @measure
    def PBLOCK(self) -> float:
        """The fraction of arrivals who see the line and do not join it."""
        return super().PBLOCK
