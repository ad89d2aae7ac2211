from collections.abc import Callable
from typing import Annotated

import numpy as np
import scipy

from qtsxl.core import STATES, WAITS, WhatIf, cached, like, measure, model
from qtsxl.core.units import RATE, SERVERS
from qtsxl.models.kinds import ArrivalRate, Count, Level, Servers, ServiceRate, Target, Time, WaitTarget
from qtsxl.models.queue import Queue, is_stable, require_stable
from qtsxl.models.targets import fewest_servers
from qtsxl.numerics import poisson
from qtsxl.numerics.erlang import erlang_c
from qtsxl.numerics.roots import find_root, quantile_of

ShareInTime = Annotated[float, like(Target, "Target: share served in time")]
AcceptableWait = Annotated[float, like(Time, "Target: served within")]
ShareWaiting = Annotated[float, like(Target, "Target: share who have to wait")]

# How far a design is from its target; it meets the target at 0 or less.
Shortfall = Callable[["MMC"], float]


@model(
    "M/M/c: several servers, one line",
    source="Shortle §3.3-3.4; Kleinrock §3.5; Bolch §6.2.3",
    rank=1,
    measures="""Means, Waits, WQ_DELAYED, States, Tails, LQ_VAR, LQ_NONEMPTY,
        SERVERS_SL, SERVERS_WQ, SERVERS_PWAIT, MAXLAM_SL, MAXLAM_WQ, MAXLAM_PWAIT""",
    vectorised="Means, PWAIT, WQ_CDF, WQ_SF, WQ_INV, W_CDF, WQ_VAR, W_VAR, WQ_DELAYED, L_VAR, LQ_VAR, LQ_NONEMPTY",
    example={"lam": 6, "mu": 3, "c": 3, "t": 0.5, "SERVERS_PWAIT.p": 0.2, "MAXLAM_PWAIT.p": 0.2},
    views=(
        STATES,
        WAITS,
        WhatIf("What if the number of servers changes", "WQ; PWAIT; RHO", vary="c", start="INT({lam}/{mu}) + 1"),
    ),
    limits="Constant time, up to a billion servers.",
    errata=("Shortle's formula for W(t) reads 0/0 when c − λ/μ = 1, as in Example 3.4; this gives its limit.",),
)
class MMC(Queue):
    """Customers arrive at random and share one unlimited line in front of c identical servers. Service times are
    exponential: mostly short, now and then long. This is the Erlang C model of call centres; it also finds the
    servers needed for a target. If the room is limited use MMCK, and if people give up waiting use ERLANGA.
    """

    lam: ArrivalRate
    mu: ServiceRate
    c: Servers

    def check(self) -> None:
        require_stable(self.lam, self.mu, self.c)

    def admits(self) -> bool:
        return is_stable(self.lam, self.mu, self.c)

    @property
    def mean_service(self) -> float:
        return 1 / self.mu

    @property
    def load(self) -> float:
        return self.lam / self.mu

    @property
    def spare_rate(self) -> float:
        """A wait, where there is one, is exponential with this rate."""
        return self.c * self.mu - self.lam

    @measure
    def PWAIT(self) -> float:
        return erlang_c(self.c, self.load)

    @measure
    def WQ(self) -> float:
        return self.PWAIT / self.spare_rate

    @measure
    def WQ_DELAYED(self) -> float:
        return 1 / self.spare_rate

    @measure
    def WQ_VAR(self) -> float:
        return self.PWAIT * (2 - self.PWAIT) / self.spare_rate**2

    @measure
    def W_VAR(self) -> float:
        return self.WQ_VAR + self.mean_service**2

    @measure
    def WQ_SF(self, t: Time) -> float:
        return self.PWAIT * np.exp(-self.spare_rate * t)

    @measure
    def WQ_INV(self, p: Level) -> float:
        return np.maximum(np.log(self.PWAIT) - np.log1p(-p), 0) / self.spare_rate

    @measure
    def W_CDF(self, t: Time) -> float:
        return -np.expm1(-self.mu * t) - self._held_up(t)

    @measure
    def W_INV(self, p: Level) -> float:
        return quantile_of(self.W_CDF, lambda t: np.exp(-self.mu * t) + self._held_up(t), p, self.W)

    def _held_up(self, t: float) -> float:
        """The chance of being there at t only for having waited. exprel keeps it smooth where the two rates meet."""
        slower, apart = np.minimum(self.mu, self.spare_rate), abs(self.mu - self.spare_rate)
        return self.PWAIT * self.mu * t * np.exp(-slower * t) * scipy.special.exprel(-apart * t)

    @cached
    def _weight(self) -> float:
        """Up to c, the number present follows a Poisson law times this."""
        queueing = poisson.pmf(self.c, self.load) * self.LQ_NONEMPTY
        return 1 / (poisson.below(self.c, self.load) + queueing)

    @measure
    def PN(self, n: Count) -> float:
        return self._weight * poisson.pmf(min(n, self.c), self.load) * self.RHO ** max(n - self.c, 0)

    @measure
    def PN_CDF(self, n: Count) -> float:
        if n < self.c:
            return self._weight * poisson.below(n + 1, self.load)
        return self.PN_CDF(self.c - 1) - self.PWAIT * np.expm1((n + 1 - self.c) * np.log(self.RHO))

    @measure
    def PN_ATLEAST(self, n: Count) -> float:
        if n >= self.c:
            return self.PWAIT * self.RHO ** (n - self.c)
        return self.PWAIT + self._weight * (poisson.at_least(n, self.load) - poisson.at_least(self.c, self.load))

    @measure
    def LQ_NONEMPTY(self) -> float:
        return self.c * self.mu / self.spare_rate

    @measure
    def LQ_VAR(self) -> float:
        return self.LQ + self.lam**2 * self.WQ_VAR

    @measure
    def L_VAR(self) -> float:
        return self.LQ_VAR + self.load * (1 + self.PWAIT)

    @measure("Servers needed to serve a share p within t", "", SERVERS, drops="c")
    def SERVERS_SL(self, p: ShareInTime, t: AcceptableWait) -> int:
        """The fewest servers with which at least a fraction p of customers wait t or less."""
        return self._fewest_servers(lambda queue: queue.WQ_SF(t) - (1 - p))

    @measure("Servers needed for a mean wait of w", "", SERVERS, drops="c")
    def SERVERS_WQ(self, w: WaitTarget) -> int:
        """The fewest servers that keep the mean wait at or below w."""
        return self._fewest_servers(lambda queue: queue.WQ / w - 1)

    @measure("Servers needed so that only a share p wait", "", SERVERS, drops="c")
    def SERVERS_PWAIT(self, p: ShareWaiting) -> int:
        """The fewest servers with which at most a fraction p of customers have to wait."""
        return self._fewest_servers(lambda queue: queue.PWAIT / p - 1)

    @measure("Highest arrival rate that serves a share p within t", "", RATE, drops="lam")
    def MAXLAM_SL(self, p: ShareInTime, t: AcceptableWait) -> float:
        """The largest arrival rate at which at least a fraction p of customers wait t or less."""
        return self._most_arrivals(lambda queue: queue.WQ_SF(t) - (1 - p))

    @measure("Highest arrival rate for a mean wait of w", "", RATE, drops="lam")
    def MAXLAM_WQ(self, w: WaitTarget) -> float:
        """The largest arrival rate that keeps the mean wait at or below w."""
        return self._most_arrivals(lambda queue: queue.WQ - w)

    @measure("Highest arrival rate at which only a share p wait", "", RATE, drops="lam")
    def MAXLAM_PWAIT(self, p: ShareWaiting) -> float:
        """The largest arrival rate at which at most a fraction p of customers have to wait."""
        return self._most_arrivals(lambda queue: queue.PWAIT - p)

    def _fewest_servers(self, shortfall: Shortfall) -> int:
        def enough(c: int) -> bool:
            # A target that is met exactly, such as a mean wait of 1 in M/M/1 at half load, counts as met.
            return is_stable(self.lam, self.mu, c) and shortfall(self._with(self.lam, c)) <= 1e-14

        return fewest_servers(enough, self.load)

    def _most_arrivals(self, shortfall: Shortfall) -> float:
        most = self.c * self.mu * (1 - 2e-15)
        if shortfall(self._with(most, self.c)) <= 0:
            return most
        return find_root(lambda lam: shortfall(self._with(lam, self.c)), 0, most)

    def _with(self, lam: float, c: int) -> "MMC":
        return MMC._of({"lam": lam, "mu": self.mu, "c": c})
