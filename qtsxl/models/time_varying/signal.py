from typing import Annotated

from qtsxl.core import Model, QueueError, WhatIf, like, measure, model, show
from qtsxl.core.units import PROBABILITY, TIME, Unit
from qtsxl.models.kinds import ArrivalRate, ServiceRate, Time


@model(
    "Traffic light with a fixed cycle",
    source="Shortle Example 8.6",
    rank=9,
    measures="WQ, PWAIT, QMAX, RHO, CLEAR_TIME, TOTAL_DELAY",
    example={"lam": 0.2, "mu": 0.5, "red": 30, "green": 30},
    views=(
        WhatIf("What if the traffic changes", "WQ; QMAX", vary="lam", start="0", stop="{mu}*{green}/({red} + {green})"),
        WhatIf("What if the red is shorter", "WQ; PWAIT", vary="red", start="0", stop="{red}"),
    ),
    approximate=True,
)
class SIGNAL(Model):
    """Cars arrive in a smooth, steady stream at a light that is red and green in turn. A queue builds during red
    and drains during green. Randomness is ignored, so real delays are longer when the green is nearly all used.
    The example is in seconds. For traffic that changes over time use FLUID.
    """

    lam: Annotated[float, like(ArrivalRate, help="Cars arriving per unit time.")]
    mu: Annotated[float, like(ServiceRate, "Flow on green", help="Cars per unit time that leave a queue on green.")]
    red: Annotated[float, like(Time, "Length of red", "R")]
    green: Annotated[float, like(Time, "Length of green", "G", above=True)]

    def check(self) -> None:
        arriving, leaving = self.lam * self._cycle, self.mu * self.green
        if arriving > leaving * (1 + 1e-15):
            raise QueueError(
                f"More cars arrive in a cycle ({show(arriving)}) than the green lets through ({show(leaving)}), so "
                "the queue grows for ever: lengthen the green, shorten the red, or use FLUID for a passing rush."
            )

    @property
    def _cycle(self) -> float:
        return self.red + self.green

    @measure("Share of the green's capacity used", "ρ", PROBABILITY)
    def RHO(self) -> float:
        """The cars that arrive in a cycle, as a share of the most that its green can let through."""
        return self.lam / self.mu * self._cycle / self.green

    @measure("Time from red until the queue is gone", "", TIME)
    def CLEAR_TIME(self) -> float:
        """From the start of red to the moment in green when the queue has drained."""
        return self.red and min(self.red * self.mu / (self.mu - self.lam), self._cycle)

    @measure("Share of cars that have to stop", "", PROBABILITY)
    def PWAIT(self) -> float:
        """The share of cars that meet a red light or a queue."""
        return self.CLEAR_TIME / self._cycle

    @measure
    def WQ(self) -> float:
        """The average delay of a car, counting those that drive straight through."""
        return self.PWAIT * self.red / 2

    @measure("Longest queue", "", Unit("cars"))
    def QMAX(self) -> float:
        """The cars waiting when the light turns green."""
        return self.lam * self.red

    @measure("Total delay in one cycle", "", TIME)
    def TOTAL_DELAY(self) -> float:
        """The delays of all the cars of one cycle, added up."""
        return self.QMAX * self.CLEAR_TIME / 2
