"""Several classes of customer at one station: in order of priority, or in order of arrival."""

import math
from typing import Annotated

import numpy as np

from qtsxl.core import (
    Beside,
    Column,
    Columns,
    Curve,
    Model,
    QueueError,
    WhatIf,
    cached,
    default,
    like,
    measure,
    model,
    show,
    vector,
)
from qtsxl.core.units import CLASS, PROBABILITY
from qtsxl.models.kinds import ClassArrivalRates, ClassServiceRates, Count, Scv, Servers, ServiceRate
from qtsxl.models.queue import is_stable, require_stable
from qtsxl.numerics.erlang import erlang_c

ClassScvs = Annotated[np.ndarray, vector(Scv, CLASS)]
RankedRates = Annotated[
    np.ndarray, like(ClassArrivalRates, help="Customers of each class per unit time, the highest priority first.")
]

_BY_CLASS = (
    Columns("Time in the system and in the queue, by class", "CLASS_W; CLASS_WQ"),
    Columns("Customers present and waiting, by class", "CLASS_L; CLASS_LQ"),
)
_THREE_CLASSES = {"lam": [2, 1.5, 0.4], "mu": [8, 5, 2], "scv": [0, 0.5, 3]}
_IN_ORDER = Beside("WQ", "With no priorities", "MG1CLASSES_WQ({lam}, {mu}, {scv})")


class Classes(Model):
    """A discipline gives `CLASS_WQ`, and the rest follows."""

    lam: np.ndarray
    mu: np.ndarray | float
    scv: np.ndarray | float = 1.0
    c: int = 1

    def check(self) -> None:
        load = math.fsum(self.lam / self.mu)
        if not is_stable(load, 1):
            raise QueueError(
                f"The classes together bring work for {show(load)} servers (the sum of lam/mu), so the queue at one "
                "grows for ever: lower lam or raise mu until that is below 1."
            )

    @cached
    def _residual(self) -> np.ndarray:
        """What each class adds to the mean work left in the service that an arrival finds under way."""
        return self.CLASS_RHO * (1 + self.scv) / (2 * self.mu)

    @cached
    def _spare(self) -> tuple[np.ndarray, np.ndarray]:
        """The share of time left over by the classes above each one, and by those and the class itself."""
        spare = 1 - np.append(0, np.cumsum(self.CLASS_RHO))
        return spare[:-1], spare[1:]

    def _per_customer(self, values: np.ndarray) -> float:
        if self.lam.any():
            return self.lam / self.lam.sum() @ values
        if values.min() < values.max():
            raise QueueError("Every rate in lam is 0, so there is no mix of classes to average: raise one above 0.")
        return values[0]

    @measure("Share of a server's time", "ρ", PROBABILITY, per=CLASS)
    def CLASS_RHO(self) -> Column:
        """For each class, the fraction of time that one server spends on it."""
        return self.lam / (self.c * self.mu)

    @measure
    def CLASS_WQ(self) -> Column:
        """For each class, the average time in the queue, including the customers who do not wait."""
        return self._residual.sum() / np.multiply(*self._spare)

    @measure
    def CLASS_W(self) -> Column:
        """For each class, the average time from arriving to leaving."""
        return self.CLASS_WQ + 1 / self.mu

    @measure
    def CLASS_LQ(self) -> Column:
        return self.lam * self.CLASS_WQ

    @measure
    def CLASS_L(self) -> Column:
        return self.lam * self.CLASS_W

    @measure
    def RHO(self) -> float:
        return self.CLASS_RHO.sum()

    @measure
    def L(self) -> float:
        return self.CLASS_L.sum()

    @measure
    def LQ(self) -> float:
        return self.CLASS_LQ.sum()

    @measure
    def W(self) -> float:
        return self._per_customer(self.CLASS_W)

    @measure
    def WQ(self) -> float:
        return self._per_customer(self.CLASS_WQ)


@model(
    "M/M/1 with priorities, no interruption",
    source="Shortle §4.4.1-4.4.2",
    rank=1,
    measures="Classes, TOP_PN",
    example={"lam": [2, 3], "mu": [12, 5]},
    views=(
        *_BY_CLASS,
        Curve("Class 1 customers in the system", "TOP_PN", stop="4 + 8*INDEX({CLASS_L}, 1, 1)"),
        Beside("WQ", "With no priorities", "MG1CLASSES_WQ({lam}, {mu})"),
    ),
    errata=("Shortle's formula for the number of class 1 reads 0/0 when λ₁ + μ₂ = μ₁; this gives its limit.",),
)
class MM1PRIO(Classes):
    """Classes of customer arrive at random at one server, with exponential service times. Class 1 has the highest
    priority. A free server takes the longest-waiting customer of the highest class present, and always finishes a
    service once begun. For other service times use MG1PRIO, and if urgent customers interrupt, MG1PREEMPT.
    """

    lam: RankedRates
    mu: ClassServiceRates

    @measure("Chance that n of class 1 are present", "", PROBABILITY)
    def TOP_PN(self, n: Annotated[int, like(Count, low=-math.inf)]) -> float:
        """The fraction of time with exactly n customers of the highest priority present."""
        if n < 0:
            return 0.0
        own, races = self.CLASS_RHO[0], self.lam[0] + self.mu[1:]
        slow, fast = np.maximum(own, self.lam[0] / races), np.minimum(own, self.lam[0] / races)
        # A geometric sum of n + 1 terms, in a form that stays exact where the two ratios meet.
        apart = np.log(fast / slow)
        terms = np.where(apart < 0, np.expm1((n + 1) * apart) / np.expm1(apart), n + 1)
        return (1 - self.RHO) * own**n + np.sum(self.lam[1:] / races * slow**n * terms)


@model(
    "M/G/1 with priorities, no interruption",
    source="Shortle §4.4.2.1",
    rank=2,
    measures="Classes",
    example=_THREE_CLASSES,
    views=(*_BY_CLASS, _IN_ORDER),
)
class MG1PRIO(Classes):
    """Classes of customer arrive at random at one server, each with service times of its own mean and variability (0
    if constant, 1 if exponential). A free server takes the highest class waiting, class 1 first, and always finishes
    a service once begun. Putting the quickest class first gives the least mean wait. MG1CLASSES shows the same with
    no priorities.
    """

    lam: RankedRates
    mu: ClassServiceRates
    scv: ClassScvs = default(1)


@model(
    "M/G/1 with priorities that interrupt service",
    source="Shortle §4.4.3",
    rank=3,
    measures="Classes",
    example=_THREE_CLASSES,
    views=(*_BY_CLASS, _IN_ORDER),
)
class MG1PREEMPT(Classes):
    """Classes of customer arrive at random at one server. Class 1 has the highest priority, and a higher class
    interrupts a lower one at once. The interrupted service later resumes where it stopped (preemptive resume), so a
    class never notices those below it. Time spent interrupted counts as waiting. If a service is always finished
    first, use MG1PRIO.
    """

    lam: RankedRates
    mu: ClassServiceRates
    scv: ClassScvs = default(1)

    @measure
    def CLASS_WQ(self) -> Column:
        """For each class, the average time present but not being served, interruptions included."""
        above, including = self._spare
        interruptions = np.append(0, np.cumsum(self.CLASS_RHO[:-1])) / self.mu
        return (np.cumsum(self._residual) / including + interruptions) / above


@model(
    "M/G/1 with several classes, first come first served",
    source="Shortle §4.4.1.3",
    rank=4,
    measures="Classes",
    example=_THREE_CLASSES,
    views=(*_BY_CLASS, Beside("WQ", "With priorities, class 1 first", "MG1PRIO_WQ({lam}, {mu}, {scv})")),
)
class MG1CLASSES(Classes):
    """Classes of customer arrive at random and share one line at one server, each with service times of its own mean
    and variability (0 if constant, 1 if exponential). Nobody has priority, so all classes wait equally long on
    average. Compare with MG1PRIO to see who gains and who loses by priorities.
    """

    lam: ClassArrivalRates
    mu: ClassServiceRates
    scv: ClassScvs = default(1)

    @measure
    def CLASS_WQ(self) -> Column:
        return np.full(len(self.lam), self._residual.sum() / (1 - self.RHO))


@model(
    "M/M/c with priorities, no interruption",
    source="Shortle §4.4.2.3",
    rank=5,
    measures="Classes, PWAIT",
    example={"lam": [2, 3, 2.5], "mu": 3, "c": 3},
    views=(
        *_BY_CLASS,
        WhatIf("What if the number of servers changes", "WQ; PWAIT; RHO", vary="c", start="INT(SUM({lam})/{mu}) + 1"),
    ),
)
class MMCPRIO(Classes):
    """Classes of customer arrive at random at c identical servers, all with the same exponential service times. A
    free server takes the highest class waiting, class 1 first, and nobody is interrupted. Priorities then only move
    waiting from one class to another: the mean over all customers is that of MMC.
    """

    lam: RankedRates
    mu: ServiceRate
    c: Servers

    def check(self) -> None:
        require_stable(math.fsum(self.lam), self.mu, self.c, otherwise="fewer arrivals")

    @measure
    def PWAIT(self) -> float:
        """The fraction of arrivals, the same in every class, who find all the servers busy."""
        return erlang_c(self.c, self.lam.sum() / self.mu)

    @measure
    def CLASS_WQ(self) -> Column:
        return self.PWAIT / (self.c * self.mu) / np.multiply(*self._spare)
