import itertools
import math

import numpy as np
import pytest

from qtsxl import FLUID, FLUIDSERIES, GG1NTH, SIGNAL, QueueError


@pytest.mark.parametrize("seed", range(12))
def test_fluid_against_a_fine_grid(seed):
    rng = np.random.default_rng(seed)
    lam, end, mu, lump = rng.integers(0, 6, (4, 5)) * [[1], [1], [1], [seed % 2]]
    mu[-1] += 1
    model, steps = FLUID(lam, mu, 1, seed % 3, lump, end), 2000
    within = (np.arange(steps) + 0.5) / steps
    inflow = np.append(lam[:, None] + np.outer(end - lam, within), np.zeros(50 * steps)) / steps
    inflow[: 5 * steps : steps] += lump
    inflow[0] += seed % 3
    capacity = np.append(mu.repeat(steps), np.full(50 * steps, mu[-1])) / steps
    net = np.cumsum(inflow - capacity)
    queue = net - np.minimum.accumulate(net.clip(max=0))
    close = {"rel": 5e-3, "abs": 5e-3}
    assert pytest.approx((queue.sum() / steps, queue.max()), **close) == (model.TOTAL_DELAY, model.QMAX)
    assert pytest.approx(np.flatnonzero(queue > 1e-9)[-1] / steps, **close) == model.CLEAR_TIME
    assert pytest.approx(queue.sum() / steps / inflow[queue > 1e-9].sum(), **close) == model.WQ_DELAYED
    for t in 0.37, 2.51, 4.93:
        i = round(t * steps)
        wait = np.searchsorted(np.cumsum(np.append(0, capacity[i:])), queue[i - 1] - 1e-9) / steps
        got = model.Q(t), model.ARRIVALS(t), model.WAIT(t)
        assert got == pytest.approx((queue[i - 1], inflow[:i].sum(), wait), **close)


def test_rounding_leaves_no_phantom_queue_or_late_lump():
    model = FLUID([0.3, 0, 1], [0, 0.1, 1], [1, 3, 5])
    assert pytest.approx(4) == model.CLEAR_TIME
    assert FLUID(0, 1, [0.1, 0.2, 1], lump=[0, 0, 7]).Q(0.3) == 7
    assert FLUID([0.3, 0, 0], [0, 0.1, 0], [1, 3, 5]).WAIT(1) == pytest.approx(3)


@pytest.mark.parametrize(("lam", "mu", "red", "green"), [(5, 10, 5, 10), (0.1, 0.3, 2, 1), (1, 4, 0, 3)])
def test_a_signal_is_one_fluid_cycle(lam, mu, red, green):
    signal, fluid = SIGNAL(lam, mu, red, green), FLUID(lam, [0, mu], [red or 1e-20, green])
    for name in ("WQ", "QMAX", "TOTAL_DELAY", "CLEAR_TIME"):
        assert getattr(signal, name) == pytest.approx(getattr(fluid, name))


def test_a_series_is_as_slow_as_its_slowest_station():
    series, slowest = FLUIDSERIES([9, 1], [8, 3, 5], [2, 4]), FLUID([9, 1], 3, [2, 4])
    assert (series.WQ, series.LQ, series.CLEAR_TIME) == (slowest.WQ, slowest.LQ, slowest.CLEAR_TIME)
    assert series.NODE_Q(2).tolist() == [2, 10, 0]


@pytest.mark.parametrize(
    ("gaps", "services", "w0"),
    [([0.1, 0.4], [0.1, 0.2, 0.3], 0.2), ([1, math.pi], [2**0.5, 1, math.e], 0.3), ([0, 700.01], [3, 650], 0)],
)
def test_the_nth_wait_against_every_path(gaps, services, w0):
    waits = np.array([w0])
    for _ in range(5):
        waits = np.array([max(w + s - a, 0) for w, s, a in itertools.product(waits, services, gaps)])
    model, t = GG1NTH(f"empirical(data={gaps})", f"empirical(data={services})", 5, w0), np.sort(waits)[-30]
    expected = waits.mean(), waits.var(), (waits > 1e-9).mean(), (waits <= t + 1e-9).mean()
    assert (model.WQ, model.WQ_VAR, model.PWAIT, model.WQ_CDF(t)) == pytest.approx(expected, rel=1e-11)


def test_the_nth_wait_takes_a_large_sample_and_a_large_n():
    rng = np.random.default_rng(1)
    gaps, services = rng.exponential(2, 10_000).round(1), rng.gamma(2, 0.5, 10_000).round(1)
    assert pytest.approx(GG1NTH(gaps, services, 1000).WQ, rel=1e-10) == GG1NTH(gaps, services, 1_000_000).WQ
    with pytest.raises(QueueError, match="round the times"):
        _ = GG1NTH(rng.random(3000), rng.random(3000), 2).WQ
