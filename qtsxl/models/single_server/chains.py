"""The Markov chains inside M/G/1 and G/M/1. Each is the other with arrivals and services swapped."""

import math
from typing import Annotated

import numpy as np
import scipy

from qtsxl.core import Block, Curve, Model, Number, WhatIf, cached, like, measure, model
from qtsxl.core.units import CUSTOMERS, PLAIN, PROBABILITY, RATIO, STATE
from qtsxl.distributions import Distribution, arrivals_during
from qtsxl.distributions.kinds import Interarrival, ServiceTime
from qtsxl.models.kinds import ArrivalRate, Count, ServiceRate
from qtsxl.models.renewal import arrival_root
from qtsxl.models.single_server.general_service import STATE_LIMIT, chance_of_arrivals
from qtsxl.models.single_server.mg1 import MG1

_BALANCED = 1e-12
"""A load this close to 1 is 1."""

# fmt: off
Corner = Annotated[int, Number("States to show", "n", PLAIN, "The matrix is cut to the states 0 … n − 1.",
    low=1, high=1000, whole=True, example=6)]
Start = Annotated[int, Number("Number present at the start", "j", CUSTOMERS, whole=True, example=2)]
# fmt: on


def _chain_type(load: float) -> str:
    return "null recurrent" if abs(load - 1) <= _BALANCED else "transient" if load > 1 else "positive recurrent"


def _smallest_root(time: Distribution, rate: float) -> tuple[float, float]:
    """The least z in [0, 1] with z = E[zᴬ], for the Poisson count A during the time, and 1 − z."""
    return arrival_root(time, rate) if rate and rate * time.mean > 1 + _BALANCED else (1.0, 0.0)


def _log(root: float, gap: float) -> float:
    return math.log1p(-gap) if gap < 0.5 else np.log(root)


@model(
    "M/G/1 seen at departures, at any load",
    source="Çinlar §5.5; Kleinrock §5.3-5.4",
    rank=21,
    measures="LOAD, TYPE, ROOT, LIMIT, ARRIVALS_PN, PNEVER, MATRIX",
    example={"lam": 0.8, "service": "erlang(k=2, mean=1)", "MATRIX.n": 6},
    views=(
        Curve("Arrivals in a service, and the number left behind", "ARRIVALS_PN; LIMIT", stop="15"),
        WhatIf("What if the arrival rate changes", "ROOT; LOAD", vary="lam", stop="3*{lam}", plots="ROOT"),
    ),
    limits=f"MATRIX has up to 1,000 rows. {STATE_LIMIT.replace('PN', 'LIMIT')}",
)
class MG1CHAIN(Model):
    """The number of customers that each departure from an M/G/1 queue leaves behind is a Markov chain. This gives its
    transition matrix, says whether it settles down (is positive recurrent), and gives its limit if it does, or the
    chance that the queue never empties if it does not. For waits and means use MG1.
    """

    lam: ArrivalRate
    service: Annotated[Distribution, like(ServiceTime, finite=False)]

    @property
    def _load(self) -> float:
        return self.lam and self.lam * self.service.mean

    @cached
    def _root(self) -> tuple[float, float]:
        return _smallest_root(self.service, self.lam)

    @cached
    def _queue(self) -> MG1:
        return MG1._of({"lam": self.lam, "service": self.service})

    @measure("Load", "ρ", RATIO)
    def LOAD(self) -> float:
        """The mean number of arrivals during one service. The queue settles down only if this is below 1."""
        return self._load

    @measure("Kind of chain")
    def TYPE(self) -> str:
        """Positive recurrent: it settles down. Null recurrent: it always empties again, but never settles.
        Transient: it grows for ever.
        """
        return _chain_type(self._load)

    @measure("Chance that a busy period ends", "", PROBABILITY)
    def ROOT(self) -> float:
        """The chance that a queue with one customer ever empties: the smallest z from 0 to 1 with z = Σ a(n)·zⁿ."""
        return self._root[0]

    @measure("Long-run chance of leaving n behind", "πn", PROBABILITY)
    def LIMIT(self, n: Count) -> float:
        """The long-run fraction of departures that leave n customers behind; 0 if the queue does not settle."""
        if not self.lam:
            return float(n == 0)
        return self._queue.PN(n) if self._load < 1 - _BALANCED else 0.0

    @measure("Chance of n arrivals during a service", "a(n)", PROBABILITY)
    def ARRIVALS_PN(self, n: Count) -> float:
        """The chance that exactly n customers arrive while one customer is being served."""
        return chance_of_arrivals(self.service, self.lam, n)

    @measure("Chance of never emptying, from j", "", PROBABILITY)
    def PNEVER(self, j: Start) -> float:
        """The chance that the queue never empties, if j customers are present as a service begins."""
        return -math.expm1(j * _log(*self._root)) if j else 0.0

    @measure("Transition matrix", "P", PROBABILITY, per=(STATE, STATE))
    def MATRIX(self, n: Corner) -> Block:
        """The chance that a departure leaves the column's number behind, if the one before left the row's."""
        pmf = arrivals_during(self.service, self.lam, n).pmf
        return np.vstack([pmf, np.triu(scipy.linalg.toeplitz(pmf))[:-1]])


@model(
    "G/M/1 seen at arrivals, at any load",
    source="Çinlar §5.6; Kleinrock §6.1, §6.4",
    rank=24,
    measures="LOAD, TYPE, ROOT, LIMIT, SERVICES_PN, PNEVER, MATRIX",
    example={"arrival": "erlang(k=3, mean=1)", "mu": 1.25, "MATRIX.n": 6},
    views=(
        Curve("Services in a gap, and the number found", "SERVICES_PN; LIMIT", stop="15"),
        WhatIf("What if the service rate changes", "ROOT; LOAD", vary="mu", plots="ROOT"),
    ),
    limits=f"MATRIX has up to 1,000 rows. {STATE_LIMIT.replace('PN', 'PNEVER').replace('n =', 'j =')}",
)
class GM1CHAIN(Model):
    """The number of customers that each arrival to a G/M/1 queue finds is a Markov chain. This gives its transition
    matrix, says whether it settles down (is positive recurrent), and gives its limit if it does, or the chance that
    nobody finds the system empty again if it does not. For waits and means use GM1.
    """

    arrival: Annotated[Distribution, like(Interarrival, finite=False)]
    mu: ServiceRate

    @cached
    def _root(self) -> tuple[float, float]:
        return _smallest_root(self.arrival, self.mu)

    @cached
    def _dual(self) -> MG1:
        return MG1._of({"lam": self.mu, "service": self.arrival})

    @measure("Load", "ρ", RATIO)
    def LOAD(self) -> float:
        """The arrival rate over the service rate. The queue settles down only if this is below 1."""
        return 1 / (self.mu * self.arrival.mean)

    @measure("Kind of chain")
    def TYPE(self) -> str:
        """Positive recurrent: it settles down. Null recurrent: it always empties again, but never settles.
        Transient: it grows for ever.
        """
        return _chain_type(self.LOAD)

    @measure("Root: chance that an arrival waits", "r0", PROBABILITY)
    def ROOT(self) -> float:
        """The long-run chance that an arrival finds the server busy: the smallest z from 0 to 1 with z = Σ a(n)·zⁿ."""
        return self._root[0]

    @measure("Long-run chance of finding n", "qn", PROBABILITY)
    def LIMIT(self, n: Count) -> float:
        """The long-run fraction of arrivals who find n customers present; 0 if the queue does not settle."""
        return self._root[1] * math.exp(n and n * _log(*self._root))

    @measure("Chance of n services between arrivals", "a(n)", PROBABILITY)
    def SERVICES_PN(self, n: Count) -> float:
        """The chance that a server who stays busy finishes exactly n customers between two arrivals."""
        return chance_of_arrivals(self.arrival, self.mu, n)

    @measure("Chance of never emptying, after finding j", "", PROBABILITY)
    def PNEVER(self, j: Start) -> float:
        """The chance that, after an arrival finds j customers, no later arrival finds the system empty."""
        return self._dual.states.total(0, j) if self.TYPE == "transient" else 0.0

    @measure("Transition matrix", "P", PROBABILITY, per=(STATE, STATE))
    def MATRIX(self, n: Corner) -> Block:
        """The chance that an arrival finds the column's number, if the one before found the row's."""
        services = arrivals_during(self.arrival, self.mu, n)
        return np.column_stack([services.sf, np.tril(scipy.linalg.toeplitz(services.pmf))[:, :-1]])
