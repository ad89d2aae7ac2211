import math

import numpy as np

from qtsxl.core import cached, model
from qtsxl.models.birth_death import likely_states, require_room
from qtsxl.models.kinds import ArrivalRate, Capacity, InitialCount, Servers, ServiceRate
from qtsxl.models.multi_server.mmck import MMCK
from qtsxl.models.queue import is_stable
from qtsxl.models.time_varying.snapshot import AT_THE_TIME, OVER_TIME, Moment, Snapshot, require_fits, settles_at
from qtsxl.numerics.birth_death_transient import Process
from qtsxl.numerics.counts import Counts

MEASURES = "RHO, L, LQ, States, Tails"
LIMITS = (
    "The arrivals and services by time t may number about a million, and that number times the states in reach "
    "about two billion. Any t will do if under about 1,000 states are in reach, or the queue has long since settled. "
    "In large cases, chances below 1e-20 may come out as 0."
)
_EASY_WORK = 3e7
_WAY_OUT = "use a shorter time t, MMC or MMCK for the long run, or FLUID for a large system"


@model(
    "M/M/c and M/M/c/K at time t",
    source="Shortle §3.11",
    rank=2,
    measures=MEASURES,
    example={"lam": 5, "mu": 2, "c": 3, "t": 4, "n0": 1},
    views=(
        likely_states(AT_THE_TIME, most="{k}"),
        OVER_TIME,
        settles_at("IF(ISNUMBER({k}), MMCK_L({lam}, {mu}, {c}, {k}), MMC_L({lam}, {mu}, {c}))"),
    ),
    limits=LIMITS,
)
class MMCT(Snapshot):
    """The M/M/c queue a time t after it opens with n0 customers present, before it has settled down. Every result
    is for that moment. Any load is allowed, so it also shows how fast an overloaded queue grows. For the long run
    use MMC or MMCK, and for rates or staff that change through the day use MTMC.
    """

    lam: ArrivalRate
    mu: ServiceRate
    c: Servers
    t: Moment
    n0: InitialCount = 0
    k: Capacity = math.inf

    def check(self) -> None:
        require_room(self.k, self.c)
        require_fits(self.n0, self.k)
        _ = self.counts

    @cached
    def counts(self) -> Counts:
        process = Process(lambda n: self.lam, lambda n: np.minimum(n, self.c) * self.mu, self.k)
        start = Counts(np.ones(1), self.n0)
        if process.work(start, self.t, 1e-290) < _EASY_WORK:
            return process.evolve(start, self.t, 1e-290, _WAY_OUT).end
        if self._has_settled():
            return MMCK(self.lam, self.mu, self.c, self.k).counts
        return process.evolve(start, self.t, 1e-30, _WAY_OUT).end

    def _has_settled(self) -> bool:
        """Whether the start has been forgotten, to within 1e-30.

        Two copies of the queue, one from n0 and one in the steady state, draw together in a distance that weights
        each state `tilt` times the one below. It shrinks at least at `rate` (Zeifman's method).
        """
        lam, mu, c = self.lam, self.mu, self.c
        if not lam or not is_stable(lam, mu, c):
            return False
        tilt = min(math.sqrt(c * mu / lam), 1 + 1 / (2 * c))
        rate = (tilt - 1) * (c * mu / tilt - lam)
        distance = (max(self.n0, c) + 1) * math.log(tilt) - math.log((tilt - 1) * (1 - tilt * lam / (c * mu)) or 1e-300)
        return rate * self.t > distance + 70
