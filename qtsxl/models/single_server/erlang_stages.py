"""One server, with service times or arrival gaps made of equal exponential stages."""

from typing import Annotated

import numpy as np

from qtsxl.core import STATES, WAITS, Number, WhatIf, cached, like, measure, model
from qtsxl.core.units import PLAIN
from qtsxl.distributions import Constant
from qtsxl.models.birth_death import MixtureWaits
from qtsxl.models.bulk.batch_chain import BatchChain
from qtsxl.models.bulk.batch_root import BatchRoot
from qtsxl.models.kinds import ArrivalRate, Count, ServiceRate
from qtsxl.models.queue import Counted
from qtsxl.models.single_server.capacity import require_keeping_up
from qtsxl.numerics.counts import Counts
from qtsxl.numerics.erlang_mixture import ErlangMixture

# fmt: off
ServiceStages = Annotated[int, Number("Stages in a service", "k", PLAIN,
    "1 is exponential; with more, times are more regular: variance over mean squared is 1/k.", low=1, whole=True)]
ArrivalStages = Annotated[int, like(ServiceStages, "Stages in an arrival gap")]
# fmt: on


class StagedQueue(MixtureWaits):
    mu: float

    def check(self) -> None:
        require_keeping_up(self.lam, self.mu, "PHPHC", "QUEUE")

    @property
    def mean_service(self) -> float:
        return 1 / self.mu


@model(
    "M/Ek/1: Erlang service times",
    source="Shortle §4.3.3; Kleinrock §4.3",
    rank=5,
    measures="Means, Waits, States",
    example={"lam": 0.3, "mu": 0.4, "stages": 4, "t": 5},
    views=(STATES, WAITS, WhatIf("What if service is more regular", "WQ; W", vary="stages", start="1")),
    limits="Means and variances for any number of stages; distributions for up to about 10,000.",
)
class MEK1(StagedQueue):
    """Customers arrive at random at one server. A service is k exponential stages in a row, which together take 1/μ
    on average, so it is more regular than in MM1. With very many stages it is nearly constant, as in MD1. For any
    other service times use MG1.
    """

    lam: ArrivalRate
    mu: ServiceRate
    stages: ServiceStages

    @cached
    def _work(self) -> Counts:
        """The stages in the system, given that there are some, less one. Each arrival brings a batch of them."""
        return BatchChain(self.RHO, 1, Constant(self.stages), "use fewer stages, or MD1").ahead

    @cached
    def wait(self) -> ErlangMixture:
        return self._time(0)

    @cached
    def stay(self) -> ErlangMixture:
        return self._time(self.stages)

    def _time(self, own_stages: int) -> ErlangMixture:
        work = self._work
        found = Counts(np.append(1 - self.RHO, self.RHO * work.probs), own_stages, work.ratio, work.gap)
        return ErlangMixture(found, self.stages * self.mu)

    @measure
    def PWAIT(self) -> float:
        return self.RHO

    @measure
    def WQ(self) -> float:
        return self.RHO * (1 + 1 / self.stages) / (2 * (self.mu - self.lam))

    @measure
    def WQ_VAR(self) -> float:
        return self.WQ**2 + self.WQ * 2 * (1 + 2 / self.stages) / (3 * self.mu)

    @measure
    def W_VAR(self) -> float:
        return self.WQ_VAR + self.mean_service**2 / self.stages

    @measure
    def L_VAR(self) -> float:
        return self.L + self.lam**2 * self.W_VAR

    @measure
    def PN(self, n: Count) -> float:
        if n == 0:
            return 1 - self.RHO
        work, first, stop = self._work, (n - 1) * self.stages, n * self.stages
        beyond = work.pmf(max(first, work.last + 1)) * np.sum(
            work.ratio ** np.arange(min(stop - work.last - 1, self.stages))
        )
        return self.RHO * (work.probs[first:stop].sum() + beyond)

    @measure
    def QN(self, n: Count) -> float:
        return self.PN(n)


@model(
    "Ek/M/1: Erlang gaps between arrivals",
    source="Shortle §4.3.4; Kleinrock §4.4",
    rank=6,
    measures="Means, Waits, States, QN, ROOT",
    example={"lam": 2, "mu": 2.5, "stages": 3},
    views=(STATES, WAITS, WhatIf("What if arrivals are more regular", "WQ; PWAIT", vary="stages", start="1")),
    errata=("Shortle's Example 4.10 works from a rounded root, so its 3.81 and 2.98 are a little low.",),
)
class EKM1(Counted, StagedQueue):
    """The gap between arrivals is k exponential stages in a row, which together take 1/λ on average, as when every
    kth customer of a random stream is sent here. Arrivals are then more regular than in MM1, and waits shorter. One
    server has exponential service times. For any other gaps use GM1.
    """

    lam: ArrivalRate
    mu: ServiceRate
    stages: ArrivalStages

    @cached
    def _root(self) -> BatchRoot:
        """Arrival stages pile up like customers, and a service removes a full batch of them."""
        return BatchRoot.of(self.stages * self.RHO, self.stages)

    @cached
    def wait(self) -> ErlangMixture:
        return ErlangMixture(self._root.geometric(self.stages), self.mu)

    @cached
    def stay(self) -> ErlangMixture:
        return ErlangMixture(self._root.geometric(self.stages, first=1), self.mu)

    @cached
    def counts(self) -> Counts:
        found = self.wait.stages
        return Counts(np.append(1 - self.RHO, self.RHO * found.probs), 0, found.ratio, found.gap)

    @measure
    def QN(self, n: Count) -> float:
        return self.wait.stages.pmf(n)

    @measure("Root of the characteristic equation", "r0", PLAIN)
    def ROOT(self) -> float:
        """The r below 1 for which r + r² + … + r^k is k·lam/mu. Its kth power is the chance of having to wait."""
        return self._root.power(1)
