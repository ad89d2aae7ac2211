from typing import Annotated

from qtsxl.core import Model, WhatIf, like, measure, model
from qtsxl.core.units import CUSTOMERS
from qtsxl.distributions import Distribution
from qtsxl.distributions.kinds import ServiceTime
from qtsxl.models.birth_death import likely_states
from qtsxl.models.kinds import ArrivalRate, Count, Time
from qtsxl.models.time_varying.snapshot import AT_THE_TIME, settles_at
from qtsxl.numerics import poisson


@model(
    "M/G/∞ at time t, starting empty",
    source="Shortle §6.2.2",
    rank=4,
    measures="L, DEPARTURES, States",
    example={"lam": 4, "service": "lognormal(mean=2, sd=1)", "t": 3, "n": 6},
    views=(
        WhatIf("Filling up over time", "L; DEPARTURES", vary="t", start="0", stop="2*{t}", plots="L"),
        likely_states(AT_THE_TIME),
        settles_at("{lam}*DIST_MEAN({service})"),
    ),
    limits="Any load, in constant time.",
)
class MGINFT(Model):
    """A place opens empty at time 0, customers arrive at random, and nobody waits: a car park, an exhibition, a
    ward. The number present at time t is Poisson. How quickly its mean climbs depends on the whole distribution of
    the stay, although the level that it reaches, which MGINF gives, depends only on the mean.
    """

    lam: ArrivalRate
    service: Annotated[Distribution, like(ServiceTime, finite=False)]
    t: Annotated[float, like(Time, "Time since opening")]

    @measure("Mean number present at time t", "L(t)", CUSTOMERS)
    def L(self) -> float:
        """The average number of customers who have arrived by time t and not yet left."""
        return self.lam * self.service.limited_mean(self.t)

    @measure("Mean departures by time t", "", CUSTOMERS)
    def DEPARTURES(self) -> float:
        """The average number of customers who have come and gone by time t."""
        return self.lam * max(self.t * self.service.cdf(self.t) - self.service.moment_below(1, self.t), 0)

    @measure
    def P0(self) -> float:
        """The chance that nobody is present at time t."""
        return self.PN(0)

    @measure
    def PN(self, n: Count) -> float:
        """The chance that exactly n customers are present at time t."""
        return poisson.pmf(n, self.L)

    @measure
    def L_VAR(self) -> float:
        return self.L
