from qtsxl.core import Beside, Model, WhatIf, cached, measure, model
from qtsxl.core.units import PROBABILITY, RATE
from qtsxl.models.kinds import ArrivalRate, Servers, ServiceRate
from qtsxl.models.multi_server.orbit import require_orbit_clears
from qtsxl.models.multi_server.retrial import Persistence
from qtsxl.numerics.erlang import admitted_share, erlang_b
from qtsxl.numerics.roots import find_crossing


@model(
    "M/M/c with slow retrials: a quick approximation",
    source="Shortle §4.5.3",
    rank=5,
    measures="RHO, PBUSY, PSERVED, RETRYRATE",
    approximate=True,
    example={"lam": 8, "mu": 2, "c": 5, "q": 0.8},
    views=(
        Beside("PBUSY", "Exact, with pauses of ten service times", "RETRIAL_PBUSY({lam}, {mu}, {c}, {mu}/10, {q})"),
        WhatIf("What if the number of servers changes", "PSERVED; PBUSY; RHO", vary="c"),
        WhatIf("What if more callers try again", "RETRYRATE; PSERVED", vary="q", start="0", stop="0.9"),
    ),
    limits="Approximate; it becomes exact as the pauses between attempts grow long.",
)
class RETRIALAPPROX(Model):
    """Callers who find all c servers busy try again with chance q, but only after a long pause. Their repeated
    attempts then look like extra random arrivals, so Erlang's loss formula applies to the total. It needs no retry
    rate; if you know that rate, RETRIAL is exact.
    """

    lam: ArrivalRate
    mu: ServiceRate
    c: Servers
    q: Persistence = 1

    def check(self) -> None:
        require_orbit_clears(self.lam, self.mu, self.c, self.q)

    def _settled(self, load: float) -> float:
        """The share of attempts that are a customer's last."""
        return 1 - self.q + self.q * admitted_share(self.c, load)

    @cached
    def _load(self) -> float:
        """The load of all attempts, first and repeated."""
        fresh = self.lam / self.mu
        return fresh and find_crossing(lambda load: load * self._settled(load) - fresh, fresh)

    @measure
    def RHO(self) -> float:
        return self._load * admitted_share(self.c, self._load) / self.c

    @measure
    def PBUSY(self) -> float:
        return erlang_b(self.c, self._load)

    @measure("Share who are served in the end", "", PROBABILITY)
    def PSERVED(self) -> float:
        """The fraction of customers who get a server, at the first attempt or a later one."""
        return admitted_share(self.c, self._load) / self._settled(self._load)

    @measure("Rate of repeated attempts", "", RATE)
    def RETRYRATE(self) -> float:
        """The attempts per unit time by callers who have failed before, on top of the first attempts."""
        return self.q * self.PBUSY * self._load * self.mu
