"""Queues in which nobody waits, so that only the mean of the service time matters in the long run."""

from qtsxl.core import STATES, Curve, SpecialCase, WhatIf, cached, model
from qtsxl.distributions.kinds import ServiceTime
from qtsxl.models.kinds import ArrivalRate, Servers
from qtsxl.models.multi_server.mmcc import MMCC
from qtsxl.models.multi_server.mminf import MMINF


@model(
    "M/G/∞: unlimited servers, any service time",
    source="Shortle §6.2.2",
    rank=18,
    measures="L, W, States",
    like=MMINF,
    example={"lam": 4, "service": "lognormal(mean=2, sd=1)", "n": 8},
    views=(STATES, WhatIf("What if the arrival rate changes", "L", vary="lam")),
    limits="Any load, in constant time.",
)
class MGINF(SpecialCase):
    """Customers arrive at random and each is served at once, as in self-service or among the visitors to a park.
    The number present is Poisson, and depends on the service time only through its mean. To see it build up from
    an empty start use MGINFT, and for a limited number of places MGCC.
    """

    lam: ArrivalRate
    service: ServiceTime

    @cached
    def solver(self) -> MMINF:
        return MMINF(self.lam, 1 / self.service.mean)


@model(
    "M/G/c/c: loss system, any service time",
    source="Shortle §6.2.2",
    rank=19,
    measures="PBLOCK, LAMEFF, RHO, L, W, States",
    like=MMCC,
    example={"lam": 4, "service": "lognormal(mean=2, sd=1)", "c": 10, "n": 8},
    views=(
        Curve("Number of busy servers", "PN", stop="MIN({c}, {L} + 6*SQRT({L_VAR}))"),
        WhatIf("What if the number of servers changes", "PBLOCK; RHO", vary="c"),
    ),
    limits="Any load; sizes as for MMCC.",
)
class MGCC(SpecialCase):
    """Customers arrive at random at c servers with nowhere to wait, so whoever finds them all busy is lost. The
    results depend on the service time only through its mean, and so are those of MMCC, Erlang's loss model,
    whatever the distribution.
    """

    lam: ArrivalRate
    service: ServiceTime
    c: Servers

    @cached
    def solver(self) -> MMCC:
        return MMCC(self.lam, 1 / self.service.mean, self.c)
