import math
from typing import Annotated

import numpy as np

from qtsxl.core import Curve, Model, Number, WhatIf, cached, like, measure, model, require_size
from qtsxl.core.units import PROBABILITY, RATE, Unit
from qtsxl.models.kinds import ArrivalRate, Count, Population, Probability, Servers, ServiceRate
from qtsxl.numerics.convolution import log_convolve, log_products, log_sum

UNITS = Unit("units")

# fmt: off
FailureRate = Annotated[float, like(ArrivalRate, "Failure rate, one running unit",
    help="Failures per unit of running time: 1 over the mean time to failure.")]
LocalRate = Annotated[float, like(ServiceRate, "Local repair rate, one server", "μB",
    help="1 over the mean time of a repair at the local shop.")]
DepotRate = Annotated[float, like(ServiceRate, "Depot repair rate, one server", "μD",
    help="1 over the mean time of a repair at the depot.")]
LocalShare = Annotated[float, like(Probability, "Share of failures sent to local repair", "α",
    help="The other failures go straight to the depot.")]
OnwardShare = Annotated[float, like(Probability, "Share of local repairs sent on to the depot", "β",
    help="The chance that a unit still needs the depot after local repair.")]
LocalServers = Annotated[int, like(Servers, "Local repair servers", "cB", hint="")]
DepotServers = Annotated[int, like(Servers, "Depot repair servers", "cD", hint="")]
Running = Annotated[int, like(Population, "Units meant to run", unit=UNITS, help="The most units that run at once.")]
Spares = Annotated[int, Number("Spares", "y", UNITS, "Extra units, which do not fail while on the shelf.",
    whole=True)]
GoodUnits = Annotated[int, like(Count, "Number of good units", unit=UNITS, low=-math.inf)]
# fmt: on

MAX_UNITS = 20_000


class RepairSystem(Model):
    """A closed network of three nodes: the good units, the local shop and the depot."""

    lam: float
    mu_local: float
    mu_depot: float
    p_local: float
    p_onward: float
    m: int

    @property
    def repair_work(self) -> tuple[float, float]:
        """The mean work that one failure brings to the local shop, and to the depot."""
        return self.p_local / self.mu_local, (1 - self.p_local + self.p_local * self.p_onward) / self.mu_depot

    def shop_weights(self, servers: tuple[int, int], most: int) -> np.ndarray:
        """The log weights of 0 to `most` units in the two shops together."""
        full_rate, n = self.m * self.lam, np.arange(1, most + 1)
        shops = zip(self.repair_work, servers, strict=True)
        return log_convolve(*(log_products(np.log(full_rate * work / np.minimum(n, c)))[0] for work, c in shops))

    def good_units(self, shop_weights: np.ndarray, spares: int) -> np.ndarray:
        """The distribution of the number of good units."""
        running = log_products(np.log(self.m / np.arange(1, self.m + 1)))[0]
        logs = np.append(running, np.full(spares, running[-1])) + shop_weights[self.m + spares :: -1]
        return np.exp(logs - log_sum(logs))


@model(
    "Spares with local and depot repair",
    source="Shortle Example 7.6",
    rank=7,
    measures="PALL_RUNNING, ATLEAST, RUNNING, L, LAMEFF",
    example={
        "lam": 1,
        "mu_local": 5,
        "mu_depot": 5,
        "p_local": 0.5,
        "p_onward": 0.5,
        "c_local": 2,
        "c_depot": 2,
        "m": 5,
        "spares": 3,
        "n": 4,
    },
    views=(
        Curve("Good units, running or spare", "ATLEAST", stop="{m} + {spares}"),
        WhatIf("What if the number of spares changes", "PALL_RUNNING; RUNNING", vary="spares", start="0"),
    ),
    limits=f"Up to {MAX_UNITS:,} units, spares included.",
    errata=("A2 in Shortle's Table 7.2 is for at least 4, 8 and 17 good units, where its formula says 0.9·M.",),
)
class DEPOT(RepairSystem):
    """A fleet should have M units running, and keeps spares to replace those that fail. A failed unit goes to a
    local shop or to a depot, and some go on from the first to the second. Lifetimes and repair times are
    exponential. To find the cheapest numbers of spares and repair servers, use DEPOTOPT.
    """

    lam: FailureRate
    mu_local: LocalRate
    mu_depot: DepotRate
    p_local: LocalShare
    p_onward: OnwardShare
    c_local: LocalServers
    c_depot: DepotServers
    m: Running
    spares: Spares

    def check(self) -> None:
        require_size(self.m + self.spares, MAX_UNITS, "units", "lower m or spares")

    @cached
    def _good(self) -> np.ndarray:
        return self.good_units(self.shop_weights((self.c_local, self.c_depot), self.m + self.spares), self.spares)

    @measure("Chance of at least n good units", "", PROBABILITY)
    def ATLEAST(self, n: GoodUnits) -> float:
        """The fraction of time with n or more units in working order, running or spare."""
        return self._good[n:].sum() if n > 0 else 1.0

    @measure("Availability: all M units running", "A", PROBABILITY)
    def PALL_RUNNING(self) -> float:
        """The fraction of time with enough good units to run all m."""
        return self.ATLEAST(self.m)

    @measure("Mean number of units running", "", UNITS)
    def RUNNING(self) -> float:
        """The average number of units at work, which is at most m."""
        return self._good @ np.minimum(np.arange(len(self._good)), self.m)

    @measure("Mean number of units down", "L", UNITS)
    def L(self) -> float:
        """The average number of units in the two shops, waiting or being repaired."""
        return self._good[::-1] @ np.arange(len(self._good))

    @measure("Rate of failures", "λeff", RATE)
    def LAMEFF(self) -> float:
        """The failures per unit time in the whole fleet."""
        return self.lam * self.RUNNING
