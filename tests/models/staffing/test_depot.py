import numpy as np
import pytest

from qtsxl import CLOSED, DEPOT, DEPOTOPT


def test_a_depot_is_a_closed_network():
    depot = DEPOT(0.5, 3, 4, 0.7, 0.2, 2, 1, 8, 3)
    net = CLOSED(11, [0.5, 3, 4], [[0, 0.7, 0.3], [0.8, 0, 0.2], [1, 0, 0]], [8, 2, 1])
    got = depot.PALL_RUNNING, depot.LAMEFF, depot.L
    assert got == pytest.approx((net.NODE_PN_ATLEAST(8, 1), net.THROUGHPUT, net.NODE_L[1:].sum()), rel=1e-12)


@pytest.mark.parametrize("costs", [[20, 8, 10], [1, 1, 1], [1, 30, 20], [50, 1, 2]])
@pytest.mark.parametrize(("p_local", "target", "floor"), [(0.5, 0.95, 0), (1, 0.3, 5), (0, 0.6, 2)])
def test_the_search_finds_what_trying_every_plan_does(costs, p_local, target, floor):
    def meets(spares, local, depot):
        plan = DEPOT(1, 3, 4, p_local, 0.3, local, depot, 4, spares)
        return target <= plan.PALL_RUNNING and plan.ATLEAST(floor) >= 0.9

    best = DEPOTOPT(1, 3, 4, p_local, 0.3, 4, costs, target, floor, 0.9)
    plans = sorted((np.dot(costs, plan), plan) for plan in np.ndindex(16, 7, 7) if min(plan[1:]))
    expected = next((cost, *plan) for cost, plan in plans if meets(*plan))
    assert expected == (best.BEST_COST, best.BEST_SPARES, best.BEST_LOCAL, best.BEST_DEPOT)
