import math

import numpy as np
import pytest
import scipy

from qtsxl import MG1VAC, MM1, MMC, MMCBUSY, MMCDELAY, MMCHET, MMCLCFS, MMCPAUSE, MMCRSS, MMCSETUP, MMCSTART
from qtsxl.numerics.gth import stationary
from qtsxl.numerics.matrix_exponential import MatrixExponential
from tests.models.scenarios import assert_agree
from tests.models.unit_times import every_family, time_of

POINTS, SIZES = np.polynomial.legendre.leggauss(12)
poisson = scipy.stats.poisson


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


def gauss(edges):
    halves = np.diff(edges)[:, None] / 2
    return (np.array(edges[:-1])[:, None] + halves * (1 + POINTS)).ravel(), (halves * SIZES).ravel()


def falling(lam, c, level, size=120):
    """The generator of M/M/c with mu = 1 on the states from `level` up, until it falls below them."""
    down = np.minimum(np.arange(level, level + size), c).astype(float)
    up = np.full(size - 1, lam)
    return np.diag(up, 1) + np.diag(down[1:], -1) - np.diag(down + np.append(up, 0))


@pytest.mark.parametrize("level", [1, 3, 9])
def test_busy_spell_against_an_absorbing_chain(level):
    spell, chain = MMCBUSY(2.5, 1, 5, level), MatrixExponential(np.eye(1, 120)[0], falling(2.5, 5, level))
    assert [spell.MOMENT(n) for n in range(7)] == close([chain.moment(n) for n in range(7)])
    assert [spell.CDF(t) for t in (0.01, 1, 30)] == close([chain.cdf(t) for t in (0.01, 1, 30)])


def test_busy_spell_with_very_many_servers():
    assert close(math.expm1(20) / 20) == MMCBUSY(20, 1, 10**6).MEAN
    assert MMCBUSY(0.999, 1, 1).CDF(500) == close(MM1(0.999, 1).BUSY_CDF(500))


@every_family
@pytest.mark.parametrize(("c", "n0"), [(4, 1), (2, 5)])
def test_delay_cycle_against_an_absorbing_chain(family, c, n0):
    lam, t, delay = 1.2, 6.0, time_of(family, 0.8)
    cycle, generator, states = MMCDELAY(lam, 1, c, delay, n0), falling(lam, c, 1, 70), np.arange(1, 71)
    lengths, weights = delay.quadrature(lam, 60, breaks=[t, t - 1, t - 2])
    starts = poisson.pmf(states - n0, lam * lengths[:, None])
    unfinished = MatrixExponential(np.ones(70), generator.T).propagator.path(np.ones(70))(np.maximum(t - lengths, 0))
    assert cycle.CDF(t) == pytest.approx(weights @ ((lengths <= t) * (1 - (starts * unfinished).sum(1))), abs=1e-8)
    rest = np.linalg.solve(0.5 * np.eye(70) - generator, np.eye(1, 70)[0])
    assert cycle.LST(0.5) == close(weights @ (np.exp(-0.5 * lengths) * (starts @ rest)))
    if delay.support[1] < 20:
        first = np.linalg.solve(-generator, np.ones(70))
        second = 2 * np.linalg.solve(-generator, first)
        mean = weights @ (lengths + starts @ first)
        square = weights @ (lengths**2 + 2 * lengths * (starts @ first) + starts @ second)
        assert close((mean, square - mean**2), 1e-7) == (cycle.MEAN, cycle.VAR)


def test_a_full_part_that_almost_never_happens():
    counts = np.arange(1.0, 60)
    chances = poisson.pmf(counts + 49, 0.5)
    cycle = MMCDELAY(0.5, 1, 50, "det(value=1)")
    assert close(counts @ chances / 49.5) == cycle.FULL_MEAN
    assert close(0.5 / (50 * 49.5) + (counts * (counts + 1)) @ chances / (100 * counts @ chances)) == cycle.WQ_FULL


@every_family
@pytest.mark.parametrize("cls", [MMCPAUSE, MMCSETUP])
def test_the_wait_after_a_delay_gives_the_queue_that_level_crossings_give(cls, family):
    """Those waiting as a service starts arrived during that customer's wait, so P(Nq = 0) = E[exp(−lam·wait)]."""
    lam, c = 4.0, 5
    queue = cls(lam, 1, c, time_of(family, 0.5))
    kinks = [x for x in (*queue.delay.kinks, *(queue.delay.atoms or [[]])[0][:8]) if 0 < x < 3]
    times, sizes = gauss(sorted({0, 0.02, 0.3, 1, 3, 6, *kinks}))
    nobody_waits = queue.P0 + queue.on(c + 1).sum()
    transform = 1 - sizes @ (lam * np.exp(-lam * times) * [queue.WQ_SF(t) for t in times])
    assert transform == pytest.approx(nobody_waits, abs=1e-6)
    if queue.delay.support[1] < math.inf:
        states = np.arange(400)
        probs = np.array([queue.PN(n) for n in range(400)])
        assert close((states @ probs, (states - queue.L) ** 2 @ probs)) == (queue.L, queue.L_VAR)


@pytest.mark.parametrize(
    "queue",
    [
        MMCPAUSE(2, 1, 3, "discrete(values=[0, 1, 3], probs=[0.2, 0.5, 0.3])"),  # the rates of wait and service meet
        MMCSETUP(0.99, 1, 1, "discrete(values=[0, 1, 3], probs=[0.2, 0.5, 0.3])"),
        MMCSETUP(3, 1, 8, "uniform(low=1, high=3)"),
        MMCSTART(2, 1, 3, 7),
        MMCSTART(0.3, 1, 5, 3),
        MMCRSS(2, 1, 3),
    ],
    ids=repr,
)
def test_the_stay_is_the_wait_and_a_service(queue):
    times, sizes = gauss([0, 0.3, 1, 2, 3])
    assert queue.W_CDF(3) == close(sizes @ (np.exp(times - 3) * [queue.WQ_CDF(t) for t in times]))


@pytest.mark.parametrize(("lam", "c", "threshold"), [(2, 3, 7), (9.9, 10, 40), (1, 6, 3), (0.01, 2, 4)])
def test_threshold_waits_arrival_by_arrival(lam, c, threshold):
    queue = MMCSTART(lam, 1, c, threshold)
    for t in 0.2 * queue.WQ, 5 * queue.WQ:
        on = queue.on(4000)[c:] @ poisson.cdf(np.arange(4000 - c), c * t)
        off = 0
        for found in range(threshold):
            rates = np.array([lam] * (threshold - 1 - found) + [c] * max(found - c + 1, 0), dtype=float)
            if len(rates):
                off += scipy.linalg.expm(t * (np.diag(rates[:-1], 1) - np.diag(rates)))[0].sum()
        assert queue.WQ_SF(t) == close(on + queue.P0 * off, 1e-8)
    assert close(lam * queue.WQ) == queue.LQ


@pytest.mark.parametrize(("lam", "c"), [(0, 2), (0.7, 1), (2970, 3000)])
def test_variants_that_are_plain_mmc(lam, c):
    for queue in MMCSETUP(lam, 1, c, "det(value=0)"), MMCSTART(lam, 1, c, 1), MMCHET(lam, [1] * c):
        assert_agree(queue, MMC(lam, 1, c))


@every_family
def test_one_server_at_high_load_is_a_vacation_model(family):
    delay = time_of(family, 2)
    for cls, policy in (MMCPAUSE, "multiple"), (MMCSETUP, "setup"):
        queue, other = cls(0.99, 1, 1, delay), MG1VAC(0.99, "exp(mean=1)", delay, policy)
        for t in 2, 300:  # the first is at a jump or kink of several families
            assert (queue.WQ_CDF(t), queue.W_CDF(t)) == pytest.approx((other.WQ_CDF(t), other.W_CDF(t)), abs=1e-7)
        assert close((other.PN(5), other.P0)) == (queue.PN(5), queue.P0)


def test_a_lone_customer_waits_out_the_delay():
    paused, warming = MMCPAUSE(0, 1, 3, "det(value=2)"), MMCSETUP(0, 1, 3, "det(value=2)")
    assert (paused.WQ, paused.WQ_CDF(0.5), paused.POFF, paused.P0, paused.L) == pytest.approx((1, 0.25, 1, 1, 0))
    assert (warming.WQ, warming.WQ_INV(0.5), warming.WQ_VAR, warming.PSETUP) == pytest.approx((2, 2, 0, 0))
    assert MMCSTART(0, 1, 3, 5).L == 2


@pytest.mark.parametrize("rho", [1e-6, 0.3, 0.999999])
def test_moments_of_the_reordered_waits(rho):
    plain = MMC(2 * rho, 1, 2)
    square = plain.WQ_VAR + plain.WQ**2
    for queue, factor in (MMCLCFS(2 * rho, 1, 2), 1 - rho), (MMCRSS(2 * rho, 1, 2), 1 - rho / 2):
        assert (queue.wait.mean, queue.WQ_VAR) == close((plain.WQ, square / factor - plain.WQ**2))


def test_random_order_against_its_absorbing_chain():
    queue, others = MMCRSS(1.4, 1, 2), np.arange(300)
    generator = np.diag(np.full(299, 1.4), 1) + np.diag(2 * others[1:] / (others[1:] + 1), -1) - 3.4 * np.eye(300)
    chain = MatrixExponential(queue.PWAIT * 0.3 * 0.7**others, generator)
    assert [queue.WQ_SF(t) for t in (0.1, 5, 300)] == close([chain.sf(t) for t in (0.1, 5, 300)])


def test_servers_who_keep_their_jobs():
    lam, slow, fast = 2.0, 1.0, 3.0
    rates = np.diag(np.full(69, lam), 1) + np.diag(np.full(69, slow + fast), -1)
    # empty, only the fast one busy, only the slow one, both, and then a queue
    rates[:4, :4] = [[0, lam, 0, 0], [fast, 0, 0, lam], [slow, 0, 0, lam], [0, slow, fast, 0]]
    probs, queue = stationary(rates), MMCHET(lam, [slow, fast], "stay")
    assert close([1 - probs[0] - probs[1], 1 - probs[0] - probs[2]]) == list(queue.SERVER_RHO)
    busy = MatrixExponential(np.eye(1, 69)[0], (rates - np.diag(rates.sum(1)))[1:, 1:])
    assert close((busy.mean, busy.variance)) == (queue.BUSY_MEAN, queue.BUSY_VAR)
