from qtsxl.core import STATES, WAITS, Beside, Model, QueueError, SpecialCase, WhatIf, cached, model
from qtsxl.distributions import Exponential
from qtsxl.distributions.kinds import ServiceTime
from qtsxl.models.kinds import ArrivalRate, Servers
from qtsxl.models.multi_server.mdc import MDC
from qtsxl.models.multi_server.mmc import MMC
from qtsxl.models.multi_server.phphc import PHPHC
from qtsxl.models.queue import require_stable
from qtsxl.models.single_server.mg1 import MG1


@model(
    "M/G/c: several servers, general service, exact",
    source="Shortle §6.2.1",
    rank=21,
    measures="Means, Waits, States",
    like=PHPHC,
    example={"lam": 2.1, "service": "erlang(k=2, mean=1)", "c": 3, "t": 0.5},
    views=(
        STATES,
        WAITS,
        WhatIf("What if there are more servers", "WQ; PWAIT; RHO", vary="c", start="{c}"),
        Beside("WQ", "With exponential service of the same mean", "MMC_WQ({lam}, 1/DIST_MEAN({service}), {c})"),
    ),
    limits="Those of the model that solves it: MG1 for one server, MDC for constant service, and otherwise PHPHC.",
)
class MGC(SpecialCase):
    """Customers arrive at random and share one unlimited line in front of c servers. The answer is exact, which is
    possible for one server, for constant service, and for service made of exponential stages (Erlang,
    hyperexponential, Coxian). For other services use the approximation GGAPPROX or the simulator SIM.
    """

    lam: ArrivalRate
    service: ServiceTime
    c: Servers

    @cached
    def solver(self) -> Model:
        lam, service, c = self.lam, self.service, self.c
        require_stable(lam, 1 / service.mean, c, "fewer arrivals")
        if c == 1 or not lam:  # With no arrivals, one server is as good as many.
            return MG1(lam, service)
        if not service.var:
            return MDC(lam, 1 / service.mean, c)
        if service.phases == 1:
            return MMC(lam, 1 / service.mean, c)
        if service.phases:
            return PHPHC(Exponential(1 / lam), service, c)
        raise QueueError(
            f"No exact method is known for {c:,} servers with {service.family} service: use the approximation "
            "GGAPPROX, the simulator SIM, or a phase-type service of the same mean and variance from DIST_MATCH."
        )
