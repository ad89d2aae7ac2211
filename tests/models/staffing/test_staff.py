import numpy as np
import pytest

from qtsxl import ERLANG, ERLANGA, MMC, MMCADMIT, MMCCOST, MMCCPROFIT, STAFF

VOLUMES = [1e-6, 0.4, 7, 100, 100, 2345.6, 2e5]


@pytest.mark.parametrize("patience", [None, 0.5, 90, 1e4, 1e8])
@pytest.mark.parametrize(("target", "within", "occupancy"), [(0.8, 20, 1), (0.999, 0, 1), (0.3, 60, 0.97)])
def test_each_row_is_the_least_staff_of_its_queue(patience, target, within, occupancy):
    plan = STAFF(VOLUMES, 180, 1800, target, within, 0, occupancy, patience)
    for i, (volume, c) in enumerate(zip(VOLUMES, plan.AGENTS.tolist(), strict=True)):
        rates, theta = (volume / 1800, 1 / 180), 1 / patience if patience else 0
        queue = ERLANGA(*rates, c, theta)
        expected = [queue.SL(within), queue.WQ_SERVED, queue.RHO, queue.PWAIT, queue.PABANDON]
        got = [column[i] for column in (plan.SL, plan.ASA, plan.OCCUPANCY, plan.PWAIT, plan.PABANDON)]
        assert got == pytest.approx(expected, rel=1e-9, abs=1e-300)
        assert queue.SL(within) >= target and occupancy + 1e-9 >= queue.RHO
        if c > 1 and (patience or c - 1 > volume / 10):
            fewer = ERLANGA(*rates, c - 1, theta)
            assert fewer.SL(within) < target or occupancy < fewer.RHO
        assert c - 1 < plan.FTE[i] <= c


@pytest.mark.parametrize("target", [0.01, 0.8, 0.999999])
def test_fte_meets_the_target_exactly(target):
    for volume, c in zip(VOLUMES, STAFF(VOLUMES, 180, 1800, target, 20).FTE, strict=True):
        late = ERLANG(c, volume / 10).C * np.exp((volume / 10 - c) / 9)
        assert late == pytest.approx(1 - target, rel=1e-8)


def test_fte_with_patience_follows_the_line_between_whole_agents():
    plan = STAFF([1, 100], 180, 1800, 0.8, 20, 0.2, mean_patience=90)
    for volume, c, fte in zip([1, 100], plan.AGENTS.tolist(), plan.FTE, strict=True):
        levels = [n and ERLANGA(volume / 1800, 1 / 180, n, 1 / 90).SL(20) for n in (c - 1, c)]
        assert np.interp(0.8 * fte, [c - 1, c], levels) == pytest.approx(0.8)


def test_fte_under_a_limit_on_occupancy():
    assert pytest.approx([200 / 0.7]) == STAFF(2000, 180, 1800, 0.8, 20, 0, 0.7).FTE


def test_a_day_without_calls():
    plan = STAFF([0, 0], 180, 1800, 0.8, 20, mean_patience=60)
    assert (plan.PEAK, plan.SL_OVERALL, list(plan.FTE), list(plan.ASA)) == (0, 1, [0, 0], [0, 0])


@pytest.mark.parametrize("lam", [0.2, 2.9, 12])
@pytest.mark.parametrize("price", [0.3, 4, 35])
def test_the_best_designs_against_enumeration(lam, price):
    cost, first = MMCCOST(lam, 1, 2, price), MMC(lam, 1).SERVERS_PWAIT(1 - 1e-9)
    assert first + np.argmin([cost.COST(c) for c in range(first, 40)]) == cost.BEST_SERVERS
    lines = MMCCPROFIT(lam, 1, 2, price)
    assert np.argmax([lines.PROFIT(c) for c in range(40)]) == lines.BEST_SERVERS
    door = MMCADMIT(lam, 1, 3, price, 2)
    assert pytest.approx(max(door.PROFIT(k) for k in range(3, 60)), rel=1e-13) == door.BEST_PROFIT
    assert max(door.SELFISH_K, 3) >= door.BEST_K


def test_fte_where_the_service_level_is_flat_at_one_for_most_of_an_agent():
    volumes = np.geomspace(1e-3, 300, 40)
    for within in (20, 600, 6000):
        for target in (0.8, 0.999, 0.999999):
            for load, c in zip(volumes / 60, STAFF(volumes, 30, 1800, target, within).FTE, strict=True):
                late = ERLANG(c, load).C * np.exp((load - c) * within / 30)
                assert late == pytest.approx(1 - target, rel=1e-8)


def test_an_interval_without_calls_needs_no_handle_time():
    assert STAFF([0, 100], [0, 180], 1800, 0.8, 20).AGENTS.tolist() == [0, 14]
    with pytest.raises(ValueError, match="Interval 2 has calls"):
        STAFF([0, 100], 0, 1800, 0.8, 20)
