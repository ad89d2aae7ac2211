import numpy as np
import pytest
import scipy

from qtsxl import ERLANGA, MM1, MM1K, MM1T, MMC, MMCT, MMINFT, MTMC, QueueError
from qtsxl.numerics import gth, poisson
from qtsxl.numerics.uniformization import transition
from tests.models.scenarios import assert_agree


@pytest.mark.parametrize(("lam", "t", "n0"), [(0.5, 0.01, 3), (0.999, 2000, 0), (3, 400, 50), (0.2, 300, 10**6)])
def test_mm1_against_the_reflection_principle(lam, t, n0):
    def at_least(gain):  # arrivals less potential services
        services = np.arange(t + 40 * t**0.5 + 200)
        return poisson.pmf(services, t) @ poisson.at_least(np.maximum(services + gain, 0), lam * t)

    def at_most(gain):
        services = np.arange(t + 40 * t**0.5 + 200)
        return poisson.pmf(services, t) @ poisson.below(np.maximum(services + gain + 1, 0), lam * t)

    queue = MM1T(lam, 1, t, n0)
    for n in (int(queue.L + z * queue.L_VAR**0.5) + 1 for z in (0, 7)):
        reflected = at_most(-n - n0 - 1)
        exact = at_least(n - n0) + (reflected and lam**n * reflected)
        assert queue.PN_ATLEAST(n) == pytest.approx(exact, rel=1e-9, abs=0)


@pytest.mark.parametrize(("lam", "t", "n0"), [(6, 0, 4), (0, 1, 9), (6, 0.4, 5), (1000, 3, 200)])
def test_ample_servers(lam, t, n0):
    assert_agree(MMCT(lam, 2, 10**6, t, n0), MMINFT(lam, 2, t, n0))


def test_the_long_run_is_the_steady_state():
    assert_agree(MMCT(5, 2, 3, 500, 20), MMC(5, 2, 3))
    assert_agree(MM1T(0.999, 1, 1e12, 20), MM1(0.999, 1))
    assert_agree(MM1T(3, 1, 1e12, 0, 40), MM1K(3, 1, 40))


def generator(lam, mu, c, theta, size):
    n = np.arange(1, size)
    rates = np.diag(np.full(size - 1, float(lam)), 1) + np.diag(
        np.minimum(n, c) * mu + np.maximum(n - c, 0) * theta, -1
    )
    return rates - np.diag(rates.sum(axis=1))


@pytest.mark.parametrize(("theta", "scale"), [(0, 1), (0, 0.001), (0.4, 1), (0.4, 30)])
def test_a_cycle_against_matrix_exponentials(theta, scale):
    lam, c, dur = [1, 9, 2], [0, 3, 4], scale * np.array([0.5, 1, 2])
    day = MTMC(lam, 2, c, dur, theta, cyclic=1)
    steps = [scipy.linalg.expm(generator(a, 2, n, theta, 130) * t) for a, n, t in zip(lam, c, dur, strict=True)]
    start = np.linalg.matrix_power(steps[0] @ steps[1] @ steps[2], 2**22)[0]
    after_rush = start @ steps[0] @ steps[1] / start.sum()
    assert day.L(1.5 * scale) == pytest.approx(after_rush @ np.arange(130), rel=1e-9)
    assert day.PWAIT(1.5 * scale) == pytest.approx(after_rush[4:].sum(), rel=1e-9)
    assert (day.RHO_AVG[0], day.SL(1)[0], day.PWAIT_AVG[0]) == (0, 0, 1)


@pytest.mark.parametrize(("lam", "theta", "k"), [(5.99, 0, "inf"), (9, 0.5, "inf"), (9, 0, 12), (0, 0, "inf")])
def test_a_constant_cycle_is_erlang_a(lam, theta, k):
    day, steady = MTMC(lam, 2, 3, 1, theta, k=k, cyclic=1), ERLANGA(lam, 2, 3, theta, k)
    got = [day.L(0.3), day.WQ, day.PABANDON, *day.SL(0.2), *day.PBLOCK_AVG, *day.RHO_AVG]
    assert got == pytest.approx(
        [steady.L, steady.WQ, steady.PABANDON, steady.SL(0.2), steady.PBLOCK, steady.RHO], rel=1e-9
    )


def test_a_cycle_near_capacity_serves_all_that_arrives():
    day = MTMC([5, 6.9], 2, 3, 1, cyclic=1)
    assert day.RHO_AVG.mean() * 6 == pytest.approx(5.95, rel=1e-11)
    assert day.L(2) == pytest.approx(day.L(0), rel=1e-11)


@pytest.mark.parametrize(("load", "dur", "k"), [(1e-9, 1, 5), (1e-3, 0.1, 8), (1, 1, 60), (30, 0.2, 300)])
def test_light_and_overloaded_cycles_against_elimination(load, dur, k):
    day = MTMC([load, 3 * load], 1, 2, dur, k=k, cyclic=1)
    first, second = (transition(generator(lam, 1, 2, 0, k + 1), dur) for lam in day.lam)
    start = gth.stationary(first @ second)
    assert day.LQ(0) == pytest.approx(start[2:] @ np.arange(k - 1), rel=1e-8, abs=1e-22)
    assert day.L(0) == pytest.approx(start @ np.arange(k + 1), rel=1e-10, abs=0)


def test_a_time_typed_in_decimals_starts_its_interval():
    day = MTMC(5, 1, [1, 1, 9], [0.1, 0.2, 0.4], n0=4, k=9)
    assert day.LQ(0.3) == 0 < day.LQ(0.29)
    assert len(day.PROBS(0)) == 10


def test_a_run_that_would_take_too_long_is_refused():
    with pytest.raises(QueueError, match="shorter time"):
        MM1T(2, 1, 1e9)


def test_those_present_at_the_start_count_among_those_who_give_up():
    lam, theta, n0, t = 0.1, 2, 10, 3  # with no staff, everybody who has gone has given up
    day = MTMC(lam, 1, 0, t, theta, n0)
    assert pytest.approx((n0 + lam * t - MMINFT(lam, theta, t, n0).L) / (lam * t), rel=1e-9) == day.PABANDON


def test_a_hopelessly_large_day_is_refused_before_any_interval_is_solved(monkeypatch):
    monkeypatch.delattr("qtsxl.numerics.birth_death_transient.Process.evolve")
    with pytest.raises(QueueError, match="too much time"):
        MTMC([900, 1100] * 24, 0.2, 5000, 30, 0.2)
