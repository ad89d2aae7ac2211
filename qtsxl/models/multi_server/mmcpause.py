import math
from typing import Annotated

import numpy as np

from qtsxl.core import STATES, WAITS, WhatIf, cached, like, measure, model, require_size
from qtsxl.core.units import PROBABILITY
from qtsxl.distributions import Distribution, arrivals_during
from qtsxl.distributions.compound import Plain, Residual
from qtsxl.distributions.kinds import Duration
from qtsxl.models.kinds import ArrivalRate, Count, Servers, ServiceRate
from qtsxl.models.multi_server.overrun import Overrun, working_rate
from qtsxl.models.multi_server.paused_wait import PausedWait
from qtsxl.models.multi_server.switched import MAX_SERVERS, NEVER_OFF, Switched
from qtsxl.models.waits import Delay, FromTail

MAX_STATE = 250_000
_LIMITS = f"Up to {MAX_SERVERS:,} servers, and PN for n up to {MAX_STATE:,}."
_VIEWS = (
    STATES,
    WAITS,
    WhatIf("What if there are more servers", "WQ; PWAIT; POFF", vary="c", start="{c}"),
    NEVER_OFF,
)

# fmt: off
Pause = Annotated[Distribution, like(Duration, "Length of a pause", positive=True, finite=True,
    help="The distribution of the time that one pause takes.")]
WarmUp = Annotated[Distribution, like(Duration, "Warm-up time", finite=True,
    help="The distribution of the time from an arrival to an empty system until service can start.")]
# fmt: on


class Delayed(Switched):
    """The servers come on at the end of a delay. Times off are counted per delay."""

    delay: Distribution
    waking = 0  # 1 if an arrival starts the delay

    @cached
    def _rate(self) -> float:
        return working_rate(self.lam, self.mu, self.delay)

    @property
    def time_off(self) -> float:
        return self.delay.mean + self.waking / self._rate

    def times_off(self, count: int) -> np.ndarray:
        reached = arrivals_during(self.delay, self._rate, count).sf
        return np.append(np.ones(self.waking), reached)[:count] / self._rate

    @cached
    def _paused(self) -> PausedWait:
        overrun = Overrun(self.delay, self._rate, self.c - self.waking)
        woken = self.waking * self.share / self._rate
        free = self.on(self.c)
        return PausedWait(overrun, self.mu, self.c, self.share, woken, self.lam * free[-1], free.sum())

    @cached
    def wait(self) -> Delay:
        if self.lam:
            return self._paused
        alone = Plain(self.delay) if self.waking else Residual(self.delay)
        return FromTail(alone.sf, alone.mean, alone.var, 1 - alone.sf(0.0))

    @cached
    def stay(self) -> Delay:
        return FromTail(self._paused.stay_sf, self.wait.mean + 1 / self.mu, self.wait.variance + self.mu**-2)

    @measure
    def LQ(self) -> float:
        return self.lam and self.lam * self.WQ

    @measure
    def L(self) -> float:
        return self.LQ + self.lam / self.mu

    @measure
    def PN(self, n: Count) -> float:
        if not self.lam:
            return n == 0
        require_size(n, MAX_STATE, "state probabilities", "ask about a smaller n")
        return self.on(n + 1)[n] + self.share * self.times_off(n + 1)[n]

    @measure
    def L_VAR(self) -> float:
        # The number waiting is distributed as the arrivals during a wait. Add those in service, and the covariance.
        if not self.lam or self.wait.variance == math.inf:
            return self.lam and math.inf
        c, load, on = self.c, self.lam / self.mu, self.on(self.c)
        queued_off = self.share * (self.lam * self.delay.moment(2) / 2 + self.waking * self.delay.mean)
        crowded_off = self.POFF - self.share * self.times_off(c)[:-1].sum()
        all_busy = self.lam / self.spare_rate * (on[-1] + crowded_off)
        serving = self.POFF * load**2 + on @ (np.arange(c) - load) ** 2 + all_busy * (c - load) ** 2
        together = c * (self.LQ - queued_off) - load * self.LQ
        return self.LQ + self.lam**2 * self.wait.variance + serving + 2 * together


@model(
    "M/M/c whose servers pause when it empties",
    source="Omahen §4.2",
    rank=15,
    measures="Means, POFF, CYCLE_MEAN, Waits, States",
    example={"lam": 6, "mu": 3, "c": 3, "delay": "det(value=0.5)", "t": 0.5},
    views=_VIEWS,
    limits=_LIMITS,
)
class MMCPAUSE(Delayed):
    """An M/M/c queue (random arrivals, c servers, exponential service times) whose servers all leave for a pause,
    such as upkeep or other work, whenever it empties. Pauses repeat until one ends with somebody present; whoever
    arrives meanwhile waits. If the first arrival is what starts the delay, use MMCSETUP. For one server with any
    service time, use MG1VAC.
    """

    lam: ArrivalRate
    mu: ServiceRate
    c: Servers
    delay: Pause


@model(
    "M/M/c with a warm-up time",
    source="Omahen §4.2",
    rank=16,
    measures="Means, POFF, PSETUP, CYCLE_MEAN, Waits, States",
    example={"lam": 6, "mu": 3, "c": 3, "delay": "det(value=0.5)", "t": 0.5},
    views=_VIEWS,
    limits=_LIMITS,
    errata=("Omahen's first line for the mean of the full part lacks the minus before (c − 2).",),
)
class MMCSETUP(Delayed):
    """An M/M/c queue (random arrivals, c servers, exponential service times) that shuts down whenever it empties, as
    machines do to save power. The next arrival starts one warm-up for all the servers, and nobody is served until it
    ends. If the servers come back in their own time, use MMCPAUSE; if they wait for a number of jobs, use MMCSTART.
    """

    lam: ArrivalRate
    mu: ServiceRate
    c: Servers
    delay: WarmUp
    waking = 1

    @measure("Share of time spent warming up", "", PROBABILITY)
    def PSETUP(self) -> float:
        """The fraction of time with customers present and the servers not yet ready. POFF adds the time empty."""
        return self.lam and self.share * self.delay.mean
