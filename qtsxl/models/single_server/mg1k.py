import math

import numpy as np

from qtsxl.core import Curve, SpecialCase, WhatIf, cached, measure, model, require_size
from qtsxl.distributions import Distribution
from qtsxl.distributions.kinds import ServiceTime
from qtsxl.models.kinds import ArrivalRate, Capacity, Count
from qtsxl.models.queue import Counted, Queue, is_stable
from qtsxl.models.renewal import arrival_root
from qtsxl.models.single_server.general_service import are_few, arrivals_in, require_spare_time
from qtsxl.models.single_server.mg1 import MG1
from qtsxl.models.wording import ADMITTED, reworded
from qtsxl.numerics import series
from qtsxl.numerics.counts import Counts

_MOST_ROOM, _MOST_ROOM_WITH_LONG_SERVICES = 1_000_000, 100_000


class _Limited(Counted, Queue):
    service: Distribution
    k: int

    @property
    def mean_service(self) -> float:
        return self.service.mean

    @cached
    def _found(self) -> Counts:
        """What admitted arrivals find, and departures leave: the M/G/1 recursion, cut off at k − 1."""
        arrivals, n = arrivals_in(self.service, self.lam, self.k), np.arange(self.k)
        # Under overload the terms grow like root⁻ⁿ, so solve for them times rootⁿ.
        root = arrival_root(self.service, self.lam)[0] if self.lam * self.service.mean > 1 + 1e-9 else 1.0
        if root < 1e-250:
            return Counts(np.ones(1), first=self.k - 1)
        damped = arrivals.sf * root**n
        rest = series.renewal(root * damped, damped, arrivals.pmf[0], self.k)
        return Counts.of_weights(np.append(1.0, rest[:-1]) * root ** n[::-1])

    @cached
    def _refused(self) -> float:
        """The mean number turned away during one service."""
        room = self.k - np.maximum(self._found.states.astype(int), 1)
        return self._found.probs @ arrivals_in(self.service, self.lam, self.k).excess[room]

    @cached
    def counts(self) -> Counts:
        return Counts.of_weights(np.append(self._found.probs, self._refused), self._found.first)

    @measure
    def QN(self, n: Count) -> float:
        return self._found.pmf(n)

    @measure
    def PWAIT(self) -> float:
        return self._found.at_least(1)

    @measure
    def PBLOCK(self) -> float:
        return self._refused / (1 + self._refused)

    @measure
    def LAMEFF(self) -> float:
        return self.lam / (1 + self._refused)

    @measure
    def WQ(self) -> float:
        return self.counts.mean(over=1) / self.LAMEFF if self.lam else 0.0


class _Unlimited(MG1):
    @measure
    def QN(self, n: Count) -> float:
        return self.PN(n)

    @measure
    def PBLOCK(self) -> float:
        return 0.0


@reworded(ADMITTED)
@model(
    "M/G/1/K: any service time, limited room",
    source="Shortle §6.1.7",
    rank=11,
    measures="Means, PBLOCK, LAMEFF, PWAIT, States, QN",
    like=_Limited,
    example={"lam": 0.9, "service": "erlang(k=2, mean=1)", "k": 8},
    views=(
        Curve("Number in the system", "PN", stop="MIN({k}, {L} + 6*SQRT({L_VAR}))"),
        WhatIf("What if the room changes", "PBLOCK; WQ; RHO", vary="k", start="1"),
    ),
    limits="Any load. Room for up to a million, or 100,000 with heavy-tailed service; more only if it never fills.",
    errata=("Shortle §6.1.7 gives the mean number that a departure leaves; L here is the average over time.",),
)
class MG1K(SpecialCase):
    """Customers arrive at random at one server whose service times may have any distribution. There is room for only
    K, the one in service included, and whoever finds it full is lost. The queue cannot grow for ever, so any load is
    allowed. With unlimited room use MG1.
    """

    lam: ArrivalRate
    service: ServiceTime
    k: Capacity

    @cached
    def solver(self) -> Queue:
        if self.k == math.inf:
            require_spare_time(self.lam, self.service.mean, otherwise="a finite k")
        if self.k > _MOST_ROOM_WITH_LONG_SERVICES:
            if self.k == math.inf or self._never_fills():
                return _Unlimited._of({"lam": self.lam, "service": self.service})
            most = _MOST_ROOM if are_few(self.service, self.lam) else _MOST_ROOM_WITH_LONG_SERVICES
            require_size(self.k, most, "places", "use a smaller k, or inf")
        return _Limited._of({"lam": self.lam, "service": self.service, "k": int(self.k)})

    def _never_fills(self) -> bool:
        stable = is_stable(self.lam * self.service.mean, 1.0)
        return stable and are_few(self.service, self.lam) and not MG1(self.lam, self.service).PN(int(self.k) - 1)
