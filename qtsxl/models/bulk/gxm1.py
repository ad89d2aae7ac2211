from typing import Annotated

import numpy as np

from qtsxl.core import STATES, Number, WhatIf, cached, like, measure, model, require_size
from qtsxl.core.units import CUSTOMERS
from qtsxl.distributions import Distribution, Erlang
from qtsxl.distributions.kinds import Interarrival
from qtsxl.models.kinds import Count, ServiceRate
from qtsxl.models.queue import Queue
from qtsxl.models.renewal import require_longer_gaps
from qtsxl.models.single_server.phase_ladder import MAX_PHASES, PhaseLadder
from qtsxl.numerics.qbd import MatrixGeometric

# fmt: off
GroupGap = Annotated[Distribution, like(Interarrival, "Time between groups",
    help="The distribution of the gap from one group to the next.")]
GroupSize = Annotated[int, Number("Group size", "k", CUSTOMERS,
    "The number of customers who arrive together.", low=1, whole=True)]
# fmt: on


@model(
    "G[k]/M/1: groups of fixed size, at any gaps",
    source="Shortle §7.1",
    rank=4,
    measures="Means, PWAIT, States",
    example={"arrival": "det(value=4)", "mu": 1, "size": 3},
    views=(STATES, WhatIf("What if service gets faster", "WQ; PWAIT; RHO", vary="mu", start="{mu}", stop="2*{mu}")),
    limits=f"Groups of up to {MAX_PHASES}.",
)
class GXM1(Queue):
    """Groups of a fixed size arrive at independent gaps of any distribution, like parts delivered by the pallet. One
    exponential server takes them one at a time. Waits are per customer, and include the time behind others of the
    same group. If groups arrive at random and vary in size, use MXM1.
    """

    arrival: GroupGap
    mu: ServiceRate
    size: GroupSize

    def check(self) -> None:
        require_longer_gaps(self.arrival.mean, self.size / self.mu, "time to serve a group")
        require_size(self.size, MAX_PHASES, "customers in a group", "use smaller groups, or simulate with SIM")

    @cached
    def lam(self) -> float:  # type: ignore[override]
        return self.size / self.arrival.mean

    @property
    def mean_service(self) -> float:
        return 1 / self.mu

    @cached
    def _groups(self) -> PhaseLadder:
        """A group is one customer with Erlang service, and its members are the stages."""
        return PhaseLadder(self.arrival, Erlang(self.size, self.size / self.mu))

    @cached
    def _counts(self) -> MatrixGeometric:
        """The number falls from n as often as a group carries it from below n to n or more."""
        groups = self._groups
        crossings = (1 - groups.over_gap().sum(axis=1)) / (self.mu * self.arrival.mean)
        one_fewer = np.eye(self.size) + groups.wait.generator / self.mu
        return MatrixGeometric(np.array([self.P0]), groups.stay.start, one_fewer, crossings)

    @measure
    def WQ(self) -> float:
        return self._groups.wait.mean + (self.size - 1) / (2 * self.mu)

    @measure
    def PWAIT(self) -> float:
        return (self.size - 1 + self._groups.wait.sf(0)) / self.size

    @measure
    def P0(self) -> float:
        return 1 - self.RHO

    @measure
    def PN(self, n: Count) -> float:
        return self._counts.pmf(n)

    @measure
    def L_VAR(self) -> float:
        return self._counts.variance()
