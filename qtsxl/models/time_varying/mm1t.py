import math

from qtsxl.core import model
from qtsxl.models.birth_death import likely_states
from qtsxl.models.kinds import ArrivalRate, Capacity, InitialCount, ServiceRate
from qtsxl.models.time_varying.mmct import LIMITS, MEASURES, MMCT
from qtsxl.models.time_varying.snapshot import AT_THE_TIME, OVER_TIME, Moment, settles_at


@model(
    "M/M/1 and M/M/1/K at time t",
    source="Shortle §3.11.1-3.11.2",
    rank=1,
    measures=MEASURES,
    example={"lam": 2, "mu": 3, "t": 2, "n0": 6},
    views=(
        likely_states(AT_THE_TIME, most="{k}"),
        OVER_TIME,
        settles_at("IF(ISNUMBER({k}), MM1K_L({lam}, {mu}, {k}), MM1_L({lam}, {mu}))"),
    ),
    limits=LIMITS,
)
class MM1T(MMCT):
    """The M/M/1 queue a time t after it opens with n0 customers present, before it has settled down. Every result
    is for that moment. Any load is allowed, so it also shows how fast an overloaded queue grows. For the long run
    use MM1 or MM1K, and for several servers MMCT.
    """

    lam: ArrivalRate
    mu: ServiceRate
    t: Moment
    n0: InitialCount = 0
    k: Capacity = math.inf
    c = 1
