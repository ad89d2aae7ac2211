"""The inputs and arguments that many models share. Those for distributions are in `distributions.kinds`."""

from typing import Annotated

import numpy as np

from qtsxl.core import Number, like, matrix, vector
from qtsxl.core.units import CLASS, CUSTOMERS, ERLANGS, NODE, PLAIN, PROBABILITY, RATE, SERVERS, TIME

MAX_SERVERS = 10**9

# fmt: off
ArrivalRate = Annotated[float, Number("Arrival rate", "λ", RATE,
    "Customers arriving per unit time: 1 over the mean time between arrivals.")]
ServiceRate = Annotated[float, Number("Service rate, one server", "μ", RATE,
    "Customers that one busy server finishes per unit time: 1 over the mean service time.", above=True)]
Servers = Annotated[int, Number("Servers", "c", SERVERS,
    "The number of servers working side by side.", low=1, high=MAX_SERVERS, whole=True,
    hint="for unlimited servers use MMINF or MGINF, and for part of a server ERLANG")]
# A whole number or math.inf. Where it is optional, declare `k: Capacity = math.inf`.
Capacity = Annotated[float, Number("Room in the system", "K", CUSTOMERS,
    "The most customers present at once, those in service included.", low=1, whole=True, unlimited=True)]
Population = Annotated[int, Number("Population", "M", CUSTOMERS,
    "The number of customers or machines that there are in all.", low=1, whole=True)]
Load = Annotated[float, Number("Offered load", "r", ERLANGS,
    "The arrival rate times the mean service time.")]
AbandonRate = Annotated[float, Number("Abandonment rate", "θ", RATE,
    "The rate at which one waiting customer gives up: 1 over the mean patience, or 0 if nobody does.")]
InitialCount = Annotated[int, Number("Number present at time 0", "n0", CUSTOMERS,
    "The customers in the system at the start.", whole=True)]
Scv = Annotated[float, Number("Variability of service times", "Cs²", PLAIN,
    "Variance over mean squared: 1 for exponential times, 0 for constant ones.")]
ArrivalScv = Annotated[float, like(Scv, "Variability of arrival gaps", "Ca²")]
Probability = Annotated[float, Number("Probability", "p", PROBABILITY, high=1)]
Confidence = Annotated[float, Number("Confidence level", "", PROBABILITY,
    "How often the interval should hold the true value, such as 0.95.", high=1, above=True, below=True)]

# A measure's own arguments.
Count = Annotated[int, Number("Number of customers", "n", CUSTOMERS, whole=True, example=2)]
Time = Annotated[float, Number("Time", "t", TIME, "In the same unit of time as the rates.", example=1)]
Level = Annotated[float, Number("Share of customers", "p", PROBABILITY,
    "Such as 0.9 for the 90th percentile.", high=1, below=True, example=0.9)]
Target = Annotated[float, Number("Target share", "p", PROBABILITY,
    "A fraction, such as 0.8 for 80%.", high=1, above=True, below=True, example=0.8)]
WaitTarget = Annotated[float, Number("Longest mean wait allowed", "w", TIME,
    "In the same unit of time as the rates.", above=True, example=0.1)]
MomentOrder = Annotated[int, Number("Order of the moment", "n", PLAIN,
    "1 gives the mean, 2 the mean square, and so on.", high=100, whole=True, example=2)]

# Classes and networks.
ClassArrivalRates = Annotated[np.ndarray, vector(ArrivalRate, CLASS)]
ClassServiceRates = Annotated[np.ndarray, vector(ServiceRate, CLASS)]
OutsideRates = Annotated[np.ndarray, vector(ArrivalRate, NODE, label="Arrival rate from outside", symbol="γ")]
NodeServiceRates = Annotated[np.ndarray, vector(ServiceRate, NODE)]
NodeServers = Annotated[np.ndarray, vector(like(Servers, unlimited=True, hint=""), NODE)]
Routing = Annotated[np.ndarray, matrix(Probability, NODE, NODE, row_sums=True, label="Routing", symbol="r",
    help="The chance of going from the row's node to the column's. What a row lacks of 1 leaves the network.")]
# fmt: on
