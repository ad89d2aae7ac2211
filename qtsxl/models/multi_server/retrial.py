import math
from typing import Annotated

import numpy as np

from qtsxl.core import Curve, Number, WhatIf, cached, like, measure, model, require_size
from qtsxl.core.units import CUSTOMERS, PROBABILITY, RATE, SERVERS, TIME
from qtsxl.models.kinds import ArrivalRate, Count, Probability, Servers, ServiceRate
from qtsxl.models.multi_server.orbit import MAX_LEVELS, MAX_STATES, Levels, Orbit, require_orbit_clears
from qtsxl.models.queue import Queue
from qtsxl.numerics import poisson

# fmt: off
RetryRate = Annotated[float, Number("Retry rate", "γ", RATE,
    "The rate at which one customer in the orbit tries again: 1 over the mean time between attempts.", above=True)]
Persistence = Annotated[float, like(Probability, "Chance of trying again", "q",
    help="The chance that a customer tries again after each failed attempt; 1 if nobody gives up.")]
InOrbit = Annotated[int, like(Count, "Number in the orbit", low=-math.inf)]
BusyServers = Annotated[int, Number("Busy servers", "i", SERVERS, low=-math.inf, whole=True, example=1)]
# fmt: on

_MAX_SERVERS = 100_000
# The orbit is cut off at a weight of exp(−_DEPTH), and is exact down to exp(−_TRUSTED). Past that, a deeper cut serves.
_DEPTH, _TRUSTED, _DEEPEST = 70, 40, 780


@model(
    "M/M/c with retrials: blocked callers try again",
    source="Shortle §4.5",
    rank=11,
    measures="Means, PBUSY, PSERVED, RETRYRATE, PFAIL, WORBIT, P0, ORBIT_PN, PJOINT",
    example={"lam": 8, "mu": 2, "c": 5, "retry": 3, "q": 0.9, "i": 5},
    views=(
        Curve("Number in the orbit", "ORBIT_PN", stop="10 + 6*{LQ}"),
        WhatIf("Time in the orbit, by how soon callers retry", "WORBIT; PSERVED; PFAIL", vary="retry"),
        WhatIf("What if the number of servers changes", "PSERVED; PBUSY; LQ", vary="c"),
    ),
    limits=f"Up to {_MAX_SERVERS:,} servers and {MAX_STATES:,} states. With several servers the orbit's far tail "
    f"must end within {MAX_LEVELS:,}.",
    errata=("Under Shortle's Figure 4.8 the last two limits are as γ grows without bound, not as it goes to 0.",),
)
class RETRIAL(Queue):
    """There is no waiting room: a caller who finds all c servers busy goes away, and with chance q tries again
    later, as often as it takes. Those waiting to try again are said to be in orbit. Arrivals are random; service
    times and the pauses between attempts are exponential. If nobody retries use MMCC, and if callers can hold, MMC.
    """

    lam: ArrivalRate
    mu: ServiceRate
    c: Servers
    retry: RetryRate
    q: Persistence = 1

    def check(self) -> None:
        require_orbit_clears(self.lam, self.mu, self.c, self.q)
        require_size(self.c, _MAX_SERVERS, "servers", "use RETRIALAPPROX")

    def _solve(self, depth: float) -> Levels:
        if self.lam * self.q:
            return Orbit(self.lam, self.mu, self.c, self.retry, self.q).solve(depth)
        logs = poisson.log_pmf(np.arange(self.c + 1.0), self.lam / self.mu)
        weights = np.exp(logs - logs.max())
        return Levels(weights[None] / weights.sum(), np.ones(1), np.empty(0))

    @cached
    def _levels(self) -> Levels:
        return self._solve(_DEPTH)

    @cached
    def _deep_levels(self) -> Levels:
        return self._solve(_DEEPEST)

    @cached
    def _trusted(self) -> int:
        return np.flatnonzero(self._levels.logs > -_TRUSTED).max(initial=0) + 1

    @cached
    def _busy(self) -> np.ndarray:
        return self._levels.probs @ self._levels.busy

    @cached
    def _orbiting(self) -> np.ndarray:
        """E[number in orbit; i servers busy], for each i."""
        return np.arange(len(self._levels.probs)) * self._levels.probs @ self._levels.busy

    @measure
    def RHO(self) -> float:
        return self._busy @ np.arange(self.c + 1) / self.c

    @measure("Mean number in the orbit", "Lo", CUSTOMERS)
    def LQ(self) -> float:
        """The average number of customers who are waiting to try again."""
        return self._orbiting.sum()

    @measure
    def L(self) -> float:
        """The average number of customers in the orbit or being served."""
        return self.LQ + self.c * self.RHO

    @measure("Mean time in the orbit, over all arrivals", "Wo", TIME)
    def WQ(self) -> float:
        """The average time in the orbit, counting those who never enter it and those who give up."""
        return self.lam and self.LQ / self.lam

    @measure
    def W(self) -> float:
        """The average time from the first attempt until leaving, served or not."""
        return self.WQ + self.PSERVED / self.mu

    @measure
    def PBUSY(self) -> float:
        return self._busy[-1]

    @measure("Share who are served in the end", "", PROBABILITY)
    def PSERVED(self) -> float:
        """The fraction of customers who get a server, at the first attempt or a later one."""
        return self._busy[:-1].sum() + (self.lam and self.retry * self._orbiting[:-1].sum() / self.lam)

    @measure("Rate of repeated attempts", "", RATE)
    def RETRYRATE(self) -> float:
        """The attempts per unit time that come from the orbit, on top of the first attempts."""
        return self.retry * self.LQ

    @measure("Share of all attempts that fail", "", PROBABILITY)
    def PFAIL(self) -> float:
        """The fraction of attempts, first or repeated, that find every server busy."""
        return self.lam and (self.lam * self.PBUSY + self.retry * self._orbiting[-1]) / (self.lam + self.RETRYRATE)

    @measure("Mean time in the orbit, of those who enter it", "", TIME)
    def WORBIT(self) -> float:
        """The average time from a failed first attempt until getting a server or giving up, for those who retry."""
        if self.lam * self.q:
            logs, busy = self._levels.logs, self._levels.busy[1:]
            found = np.arange(1, len(logs) + 1) * np.exp(logs) @ busy
            free, full = found[:-1].sum(), found[-1]
        else:  # a lone customer's next attempt races against the first service to end
            free, full = self.c * self.mu, self.retry
        return (free + full) / (free + (1 - self.q) * full) / self.retry

    @measure("Chance of n in the orbit", "", PROBABILITY)
    def ORBIT_PN(self, n: InOrbit) -> float:
        """The fraction of time with exactly n customers waiting to try again."""
        return self._level(n).sum()

    @measure("Chance of i busy servers and n in the orbit", "p(i, n)", PROBABILITY)
    def PJOINT(self, i: BusyServers, n: InOrbit) -> float:
        """The fraction of time with exactly i servers busy and exactly n customers waiting to try again."""
        return self._level(n)[i] if 0 <= i <= self.c else 0.0

    @measure
    def P0(self) -> float:
        """The fraction of time with no server busy and nobody in the orbit."""
        return self.PJOINT(0, 0)

    def _level(self, n: int) -> np.ndarray:
        levels = self._levels if n <= self._trusted else self._deep_levels
        return levels.probs[n] * levels.busy[n] if 0 <= n < len(levels.probs) else np.zeros(self.c + 1)
