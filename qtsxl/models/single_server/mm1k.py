from qtsxl.core import WAITS, WhatIf, model
from qtsxl.models.birth_death import STATE_LIMIT, likely_states
from qtsxl.models.kinds import ArrivalRate, Capacity, ServiceRate
from qtsxl.models.multi_server.mmck import MEASURES, MMCK
from qtsxl.models.wording import ADMITTED, reworded


@reworded(ADMITTED)
@model(
    "M/M/1/K: one server, limited room",
    source="Shortle §3.5; Kleinrock §3.6; Cinlar",
    rank=2,
    measures=MEASURES,
    example={"lam": 4, "mu": 5, "k": 6, "t": 0.5},
    views=(likely_states(most="{k}"), WAITS, WhatIf("What if the room changes", "PBLOCK; RHO; WQ", vary="k")),
    limits=STATE_LIMIT,
)
class MM1K(MMCK):
    """Customers arrive at random at one server with exponential service times, and there is room for K in all, the
    one in service included. Whoever finds it full is lost, so the queue settles at any load. Waits are those of the
    customers who get in. For several servers use MMCK, and for other service times MG1K.
    """

    lam: ArrivalRate
    mu: ServiceRate
    k: Capacity
    c = 1
