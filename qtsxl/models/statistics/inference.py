"""A queue's rates, estimated from what can be seen of it."""

import math
from typing import Annotated

import numpy as np
import scipy

from qtsxl.core import Compare, Model, Number, QueueError, WhatIf, like, measure, model, show, vector
from qtsxl.core.units import CUSTOMERS, PROBABILITY, RATE, RATIO, TIME
from qtsxl.models.kinds import ArrivalRate, Confidence, InitialCount, Scv
from qtsxl.models.statistics.kinds import OBSERVATION
from qtsxl.numerics.roots import find_root

# fmt: off
Arrivals = Annotated[int, Number("Arrivals counted", "na", CUSTOMERS,
    "The customers who arrived while the queue was watched.", whole=True)]
Completions = Annotated[int, Number("Services completed", "nc", CUSTOMERS,
    "The customers whose service ended while the queue was watched.", whole=True)]
Watched = Annotated[float, Number("Time watched", "t", TIME, "How long the queue was watched.", above=True)]
Busy = Annotated[float, Number("Time busy", "tb", TIME, "For how much of that time the server worked.", above=True)]
Present = Annotated[int, like(InitialCount, example=8)]
Stay = Annotated[float, Number("Mean time in the system", "W", TIME,
    "The observed average from arriving to leaving.", above=True)]
Gaps = Annotated[np.ndarray, vector(
    Number("Gaps between departures", "", TIME, "The time from each departure to the next."),
    OBSERVATION, aligned=False, sample=True)]
_DEPARTURE_GAPS = [  # simulated
    0.4, 1.3, 1.5, 1.4, 0.4, 1.5, 1.3, 0.9, 0.5, 0.7, 0.3, 1.1, 0.3, 1.5, 3.3, 1.0, 3.9, 0.5, 1.0, 0.7,
    1.3, 0.5, 1.3, 2.0, 0.5, 1.3, 1.4, 1.1, 0.6, 0.5, 0.7, 1.9, 2.4, 0.6, 0.7, 0.5, 1.1, 5.1, 2.3, 0.8,
]
# fmt: on


@model(
    "M/M/1: rates from counts and busy time",
    source="Shortle §7.7",
    rank=5,
    measures="LAM, MU, RHO, RHO_LOW, RHO_HIGH, LAM_STEADY, MU_STEADY",
    example={"arrivals": 60, "completions": 60, "time": 400, "busy": 300},
    views=(
        Compare("The load and its confidence limits", "RHO_LOW; RHO; RHO_HIGH"),
        WhatIf("What if the confidence level changes", "RHO_LOW; RHO_HIGH", vary="conf", start="0.5", stop="0.99"),
    ),
    errata=(
        "Shortle's confidence limits for ρ carry a further factor completions/arrivals, which does not belong; "
        "it is 1 in Example 7.7.",
    ),
)
class MM1EST(Model):
    """Watch one server for a while, count arrivals and finished services, and note how long it was busy. This
    estimates the arrival rate, the service rate and the load, and shows how uncertain the load still is. It
    assumes random arrivals and exponential service; with the individual times in hand, use FIT.
    """

    arrivals: Arrivals
    completions: Completions
    time: Watched
    busy: Busy
    conf: Confidence = 0.95

    def check(self) -> None:
        if self.busy > self.time:
            raise QueueError(
                f"The server cannot be busy for {show(self.busy)} in a time of {show(self.time)}: "
                "give busy and time in the same unit."
            )

    @measure("Estimated arrival rate", "λ", RATE)
    def LAM(self) -> float:
        """The arrivals over the time watched."""
        return self.arrivals / self.time

    @measure("Estimated service rate", "μ", RATE)
    def MU(self) -> float:
        """The completed services over the time busy."""
        return self.completions / self.busy

    @measure("Estimated load", "ρ", RATIO)
    def RHO(self) -> float:
        """The arrival rate over the service rate. At 1 or more the queue would keep growing."""
        if not self.completions:
            raise QueueError("With no completions the load cannot be estimated: watch until a service ends.")
        return self.LAM / self.MU

    @measure("Load, lower confidence limit", "", RATIO)
    def RHO_LOW(self) -> float:
        """The least load that is consistent with the counts, at the confidence level."""
        return self.RHO * self._f_quantile(self.arrivals, self.completions)

    @measure("Load, upper confidence limit", "", RATIO)
    def RHO_HIGH(self) -> float:
        """The greatest load that is consistent with the counts, at the confidence level."""
        return self.RHO / self._f_quantile(self.completions, self.arrivals)

    def _f_quantile(self, above: int, below: int) -> float:
        if not self.arrivals:
            raise QueueError("With no arrivals there are no confidence limits: watch for longer.")
        return scipy.special.fdtri(2.0 * above, 2.0 * below, (1 - self.conf) / 2)

    @measure("Arrival rate, using n0 as well", "λ", RATE)
    def LAM_STEADY(self, n0: Present) -> float:
        """The most likely arrival rate, if the n0 present at the start were typical of the steady state."""
        return self._steady_load(n0) * self.MU_STEADY(n0)

    @measure("Service rate, using n0 as well", "μ", RATE)
    def MU_STEADY(self, n0: Present) -> float:
        """The most likely service rate, if the n0 present at the start were typical of the steady state."""
        return (self.arrivals + self.completions) / (self._steady_load(n0) * self.time + self.busy)

    def _steady_load(self, n0: int) -> float:
        """Where the likelihood, already maximised over the service rate, is level."""
        events = self.arrivals + self.completions
        if not events:
            raise QueueError("With no arrivals and no completions there is nothing to estimate: watch for longer.")

        def slope(rho: float) -> float:
            expected = events * rho * self.time / (rho * self.time + self.busy)
            return (1 - rho) * (self.arrivals + n0 - expected) - rho

        return find_root(slope, 0, 1)


@model(
    "M/G/1: service rate from the mean time in the system",
    source="Shortle §7.7",
    rank=6,
    measures="MU, RHO",
    example={"lam": 2, "w": 1.5, "scv": 0.5},
    views=(
        WhatIf("What if the observed time is different", "MU; RHO", vary="w"),
        WhatIf("What if service varies more or less", "MU; RHO", vary="scv", start="0", stop="3"),
    ),
)
class MG1EST(Model):
    """You know how often customers arrive and how long they stay in all, but cannot see when service starts. This
    finds the service rate of the single server that would give that mean stay. It assumes random arrivals, a
    steady state, and a known variability of service: 1 for exponential, 0 for constant.
    """

    lam: ArrivalRate
    w: Stay
    scv: Scv = 1

    @measure("Estimated service rate", "μ", RATE)
    def MU(self) -> float:
        """The service rate at which the Pollaczek-Khinchine formula gives the observed mean time."""
        present = self.lam * self.w
        return (1 + present + math.hypot(1 - present, math.sqrt(2 * (1 + self.scv) * present))) / (2 * self.w)

    @measure
    def RHO(self) -> float:
        return self.lam / self.MU


@model(
    "M/G/1: rates from the departures alone",
    source="Shortle §7.7",
    rank=7,
    measures="LAM, MU, RHO",
    example={"gaps": _DEPARTURE_GAPS, "scv": 0.25},
    views=(WhatIf("What if service varies more or less", "RHO; MU", vary="scv", start="0", stop="2*{scv} + 0.1"),),
)
class MG1OUT(Model):
    """You see only the moments when customers leave a single server. The mean gap gives the arrival rate, and the
    spread of the gaps gives the load, since a busier server stamps more of its own rhythm on them. It assumes random
    arrivals, needs many gaps, and cannot work for exponential service, which leaves no trace.
    """

    gaps: Gaps
    scv: Scv

    def check(self) -> None:
        if not self.gaps.any():
            raise QueueError("All the gaps are 0: give the times between successive departures.")

    @measure("Estimated arrival rate", "λ", RATE)
    def LAM(self) -> float:
        """One over the mean gap, since in the long run everybody who arrives also leaves."""
        return 1 / self.gaps.mean()

    @measure("Estimated utilisation", "ρ", PROBABILITY)
    def RHO(self) -> float:
        """The fraction of time busy that explains how much the gaps vary."""
        if self.scv == 1:
            raise QueueError("At scv = 1 the departures look the same at every load: use MG1EST or MM1EST.")
        if len(self.gaps) < 2:
            raise QueueError("There is only one value in gaps: their variance needs two or more.")
        observed = (self.gaps * self.LAM).var(ddof=1)
        squared = (observed - 1) / (self.scv - 1)
        if not 0 < squared < 1:
            raise QueueError(
                f"The gaps have an scv of {show(observed)}, but a stable queue's would lie between 1 and the "
                f"service's {show(self.scv)}: check scv, or collect more gaps."
            )
        return math.sqrt(squared)

    @measure("Estimated service rate", "μ", RATE)
    def MU(self) -> float:
        """The arrival rate over the utilisation."""
        return self.LAM / self.RHO
