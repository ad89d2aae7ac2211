from typing import Annotated

from qtsxl.core import Model, Number, QueueError, Unreadable, measure, model, show
from qtsxl.core.units import CUSTOMERS, RATE, TIME
from qtsxl.models.kinds import ArrivalRate

# fmt: off
MeanTime = Annotated[float, Number("Mean time in the system", "W", TIME,
    "How long a customer stays on average, in the same unit of time as the rate.")]
MeanNumber = Annotated[float, Number("Mean number in the system", "L", CUSTOMERS,
    "How many customers are present on average.")]
# fmt: on


@model(
    "Little's law: L = λW",
    source="Shortle §1.4",
    rank=1,
    measures="L, W, LAM",
    example={"lam": 30, "w": 6},
)
class LITTLE(Model):
    """The mean number present equals the arrival rate times the mean stay: a school that admits 30 pupils a year for
    6 years has 180. Give any two, and leave the third blank. It holds for any system that does not fill up for ever,
    whatever its distributions and order of service. With a cost per customer as W, L is the cost per unit time.
    """

    lam: ArrivalRate | None = None
    w: MeanTime | None = None
    l: MeanNumber | None = None

    def check(self) -> None:
        given = 3 - [self.lam, self.w, self.l].count(None)
        if given != 2:
            raise Unreadable(f"Little's law needs exactly two of lam, w and l, not {given}: leave just one blank.")
        _ = self.L, self.W, self.LAM

    def _number_over(self, divisor: float | None, name: str) -> float:
        assert self.l is not None
        if not divisor:
            raise QueueError(f"With {name} at 0, an l of {show(self.l)} does not fix the third: make {name} above 0.")
        return self.l / divisor

    @measure(drops="l", requires="lam w")
    def L(self) -> float:
        """The arrival rate times the mean time in the system."""
        return (self.lam or 0) * (self.w or 0) if self.l is None else self.l

    @measure(drops="w", requires="lam l")
    def W(self) -> float:
        """The mean number in the system over the arrival rate."""
        return self._number_over(self.lam, "lam") if self.w is None else self.w

    @measure("Arrival rate", "λ", RATE, drops="lam", requires="w l")
    def LAM(self) -> float:
        """The mean number in the system over the mean time in it."""
        return self._number_over(self.w, "w") if self.lam is None else self.lam
