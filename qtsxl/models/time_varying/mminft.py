import math

import numpy as np

from qtsxl.core import cached, measure, model
from qtsxl.models.birth_death import likely_states
from qtsxl.models.kinds import ArrivalRate, Count, InitialCount, ServiceRate
from qtsxl.models.time_varying.snapshot import AT_THE_TIME, OVER_TIME, Moment, Snapshot, settles_at
from qtsxl.numerics import poisson
from qtsxl.numerics.birth_death import steady_state
from qtsxl.numerics.counts import Counts


@model(
    "M/M/∞ at time t",
    source="Shortle §3.11.3",
    rank=3,
    measures="L, States, Tails",
    example={"lam": 6, "mu": 2, "t": 0.4, "n0": 8, "n": 5},
    views=(likely_states(AT_THE_TIME), OVER_TIME, settles_at("{lam}/{mu}")),
    limits="The chances of each number allow up to a billion present at the start.",
)
class MMINFT(Snapshot):
    """A system with a server for everybody, a time t after it starts with n0 customers present. Those present are
    the survivors of the first n0, and a Poisson number of newcomers. Every result is for that moment. For the long
    run use MMINF, and for a limited number of servers MMCT.
    """

    lam: ArrivalRate
    mu: ServiceRate
    t: Moment
    n0: InitialCount = 0

    @property
    def _stays(self) -> float:
        return math.exp(-self.mu * self.t)

    @property
    def _gone(self) -> float:
        return -math.expm1(-self.mu * self.t)

    @property
    def _newcomers(self) -> float:
        return self.lam / self.mu * self._gone

    @cached
    def _survivors(self) -> Counts:
        if not self._gone:
            return Counts(np.ones(1), self.n0)
        return steady_state(lambda n: (self.n0 - n) / (n + 1) * self._stays / self._gone, self.n0)

    def _rest(self, n: int) -> tuple[np.ndarray, np.ndarray]:
        """The chances of each number of survivors up to n, and how many newcomers each leaves room for."""
        fits = self._survivors.states <= n
        return self._survivors.probs[fits], n - self._survivors.states[fits]

    @measure
    def L(self) -> float:
        return self.n0 * self._stays + self._newcomers

    @measure
    def L_VAR(self) -> float:
        return self.n0 * self._stays * self._gone + self._newcomers

    @measure
    def PN(self, n: Count) -> float:
        chances, rest = self._rest(n)
        return chances @ poisson.pmf(rest, self._newcomers)

    @measure
    def PN_CDF(self, n: Count) -> float:
        chances, rest = self._rest(n)
        return chances @ poisson.below(rest + 1, self._newcomers)

    @measure
    def PN_ATLEAST(self, n: Count) -> float:
        chances, rest = self._rest(n)
        return chances @ poisson.at_least(rest, self._newcomers) + self._survivors.at_least(n + 1)
