import math
from typing import Annotated

import numpy as np

from qtsxl.core import Curve, Model, Number, WhatIf, cached, measure, model, require_size
from qtsxl.core.units import CUSTOMERS, MIXED, PLAIN, PROBABILITY, RATE, TIME, TIME_SQUARED
from qtsxl.models.kinds import ArrivalRate, MomentOrder, Servers, ServiceRate, Time
from qtsxl.models.multi_server.falls import Falls
from qtsxl.models.queue import require_stable
from qtsxl.numerics.counts import Counts
from qtsxl.numerics.erlang_mixture import ErlangMixture
from qtsxl.numerics.inversion import Inverse

MAX_LEVELS = 100_000

# fmt: off
SpellLevel = Annotated[int, Number("Level: least number present", "k", CUSTOMERS,
    "The spell lasts while at least this many are present: 1 for any server busy, c for all of them.",
    low=1, high=10**9, whole=True)]
TransformRate = Annotated[float, Number("Argument of the transform", "s", RATE, "A rate, such as of discounting.",
    example=1)]
# fmt: on


@model(
    "M/M/c busy period",
    source="Shortle §3.12; Omahen Lemma 1, Theorems 2-3",
    rank=13,
    measures="MEAN, VAR, CDF, PWAIT, WQ, WQ_CDF, MOMENT, LST",
    example={"lam": 6, "mu": 3, "c": 3, "level": 1, "t": 0.5},
    views=(
        Curve("Length of the spell", "CDF", stop="{MEAN} + 4*SQRT({VAR})"),
        WhatIf("What if the level changes", "MEAN; WQ; PWAIT", vary="level", start="1"),
    ),
    limits=f"Up to {MAX_LEVELS:,} states between level and c, not counting those far above the load.",
    errata=("Omahen drops λ from the second moment in Lemma 1, and from π₂ in Theorem 3; this restores it.",),
)
class MMCBUSY(Model):
    """How long an M/M/c system stays busy. A spell starts when the number present rises to the level, and ends when
    it falls below it. Level 1 gives the time until the system is empty, and level c the time until a server is free.
    The waits are those of the customers who arrive during a spell; MMC has those of all.
    """

    lam: ArrivalRate
    mu: ServiceRate
    c: Servers
    level: SpellLevel = 1

    def check(self) -> None:
        require_stable(self.lam, self.mu, self.c, "fewer arrivals")
        require_size(self._top - self.level, MAX_LEVELS, "states above the level", "raise level, or lower the load")

    @property
    def _top(self) -> int:
        """The chance of climbing any higher underflows, so further servers make no difference."""
        load = self.lam / self.mu
        return min(self.c, math.ceil(max(self.level, load) + 40 * math.sqrt(load) + 300))

    @cached
    def _falls(self) -> Falls:
        return Falls(self.lam, self.mu * np.arange(min(self.level, self._top), self._top + 1))

    @cached
    def _cdf(self) -> Inverse:
        falls = self._falls
        return Inverse(lambda line: falls.transform(line.s) / line.s)

    @cached
    def _delayed(self) -> ErlangMixture:
        """The wait of an arrival who finds all servers busy, and so finds max(level, c) and a geometric number."""
        rate = self.c * self.mu
        gap = (rate - self.lam) / rate
        return ErlangMixture(Counts(np.array([gap]), max(self.level - self.c, 0) + 1, self.lam / rate, gap), rate)

    @measure("Mean length of the spell", "E[T]", TIME)
    def MEAN(self) -> float:
        """The average time from when the number present reaches the level until it first falls below it."""
        return self._falls.means[0]

    @measure("Variance of the spell's length", "Var T", TIME_SQUARED)
    def VAR(self) -> float:
        """How widely the lengths of spells spread about their mean."""
        return self._falls.variances[0]

    @measure("Moment n of the spell's length", "E[Tⁿ]", MIXED)
    def MOMENT(self, n: MomentOrder) -> float:
        """The average of the length to the power n."""
        return self._falls.moment(n)

    @measure("Chance that the spell ends within t", "P(T ≤ t)", PROBABILITY)
    def CDF(self, t: Time) -> float:
        """The fraction of spells that last t or less."""
        return t and self._cdf.at(t).value

    @measure("Transform of the spell's length", "", PLAIN)
    def LST(self, s: TransformRate) -> float:
        """The average of exp(−s × length): the chance that the spell ends before an event of rate s."""
        return self._falls.transform(s)

    @measure("Chance of waiting, during a spell", "", PROBABILITY)
    def PWAIT(self) -> float:
        """The fraction of the arrivals during a spell who find all servers busy."""
        return self._falls.at_top[0] if self._top == self.c else 0.0

    @measure("Mean wait, during a spell", "Wq", TIME)
    def WQ(self) -> float:
        """The average time in the queue of the customers who arrive during a spell."""
        return self.PWAIT * self._delayed.mean

    @measure("Chance of waiting at most t, during a spell", "", PROBABILITY)
    def WQ_CDF(self, t: Time) -> float:
        """The fraction of the arrivals during a spell whose time in the queue is t or less."""
        return 1 - self.PWAIT + self.PWAIT * self._delayed.cdf(t)
