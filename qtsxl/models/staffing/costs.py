"""The prices that the design models share."""

from typing import Annotated

from qtsxl.core import Number
from qtsxl.core.units import COST_RATE, Unit

EARNINGS = Unit(time=-1)

# fmt: off
ServerCost = Annotated[float, Number("Cost of one server", "", COST_RATE,
    "Per unit time, whether it is busy or idle.", above=True)]
WaitCost = Annotated[float, Number("Cost of one customer's time", "", COST_RATE,
    "Per unit time in the system, waiting or being served.")]
Reward = Annotated[float, Number("Reward per customer", "", Unit("money"), "Earned for each customer who is served.")]
# fmt: on
