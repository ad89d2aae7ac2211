"""What the models of a queue at one moment share."""

from typing import Annotated

from qtsxl.core import Beside, Number, QueueError, WhatIf, measure, show
from qtsxl.core.units import CUSTOMERS, PROBABILITY, TIME
from qtsxl.models.birth_death import Occupied
from qtsxl.models.kinds import Count

Moment = Annotated[float, Number("Time since the start", "t", TIME, "In the same unit of time as the rates.")]

OVER_TIME = WhatIf("Mean number present over time", "L; P0", vary="t", start="0", stop="2*{t}", style="line")
AT_THE_TIME = "Number in the system at time t"


def settles_at(expression: str) -> Beside:
    return Beside("L", "In the long run", expression)


def require_fits(n0: int, k: float) -> None:
    if n0 > k:
        raise QueueError(f"The {show(n0)} present at the start (n0) do not fit a room k of {show(k)}: lower n0.")


class Snapshot(Occupied):
    """The standard measures, in words that speak of a moment and not of a share of time."""

    @measure("Share of servers busy at time t", "ρ(t)", PROBABILITY)
    def RHO(self) -> float:
        """The expected fraction of the servers that are busy at time t."""
        return super().RHO

    @measure("Mean number present at time t", "L(t)", CUSTOMERS)
    def L(self) -> float:
        """The expected number of customers present at time t, waiting or being served."""
        return super().L

    @measure("Mean number waiting at time t", "Lq(t)", CUSTOMERS)
    def LQ(self) -> float:
        """The expected number of customers in the queue at time t."""
        return super().LQ

    @measure("Chance that it is empty at time t", "p0(t)", PROBABILITY)
    def P0(self) -> float:
        """The probability that nobody is present at time t."""
        return self.PN(0)

    @measure
    def PN(self, n: Count) -> float:
        """The probability that exactly n customers are present at time t."""
        return self.counts.pmf(n)

    @measure
    def PN_CDF(self, n: Count) -> float:
        """The probability that n or fewer customers are present at time t."""
        return self.counts.at_most(n)

    @measure
    def PN_ATLEAST(self, n: Count) -> float:
        """The probability that n or more customers are present at time t."""
        return self.counts.at_least(n)
