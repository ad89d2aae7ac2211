import mpmath
import numpy as np
import pytest

from qtsxl import DM1, GM1, GMC, GMCK, MDC, MG1, MGC, MM1, MMC, MMCK, PHPHC, QBD, QueueError
from qtsxl.numerics.gth import stationary
from qtsxl.numerics.matrix_exponential import Propagator
from tests.models.scenarios import assert_agree
from tests.models.unit_times import every_family, time_of


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


@every_family
@pytest.mark.parametrize("rho", [0.4, 1.3])
def test_limited_room_against_the_embedded_chain(family, rho):
    c, k, arrival = 3, 7, time_of(family, 1 / (3 * rho))
    rates = np.minimum(np.arange(k + 1.0), c)
    deaths = np.diag(rates[1:], -1) - np.diag(rates)
    gaps, weights = arrival.quadrature(c, 20)
    over_gap = Propagator(deaths).average(np.eye(k + 1), np.minimum(gaps, 100), weights)
    found = stationary(over_gap[np.minimum(np.arange(k + 1) + 1, k)])
    queue = GMCK(arrival, 1, c, k)
    assert close(found[k]) == queue.PBLOCK
    assert [queue.QN(n) for n in range(k)] == close(found[:k] / found[:k].sum())
    assert sum(queue.PN(n) for n in range(k + 1)) == close(1, 1e-12)


@every_family
@pytest.mark.parametrize("rho", [0.05, 0.99])
def test_unlimited_room_keeps_the_servers_busy_for_the_load(family, rho):
    queue = GMC(time_of(family, 1 / (4 * rho)), 1, 4)
    assert sum((4 - n) * queue.PN(n) for n in range(4)) == close(4 * (1 - rho))
    assert queue.counts.at_most(10**12) == close(1)
    assert close(queue.counts.mean()) == queue.L


@every_family
def test_plenty_of_room_is_unlimited_room(family):
    arrival = time_of(family, 0.6)
    assert_agree(GMC(arrival, 1, 3), GMCK(arrival, 1, 3, 3000))


def test_many_servers_against_takacs_in_high_precision():
    c, gap = 40, mpmath.mpf(1) / 30
    with mpmath.workdps(120):
        root = mpmath.findroot(lambda z: mpmath.exp(-c * gap * (1 - z)) - z, 0.5)
        lst = [mpmath.exp(-j * gap) for j in range(c + 1)]
        products = np.cumprod([1] + [lst[j] / (1 - lst[j]) for j in range(1, c + 1)])
        terms = [
            mpmath.binomial(c, j) / (products[j] * (1 - lst[j])) * (c * (1 - lst[j]) - j) / (c * (1 - root) - j)
            for j in range(1, c + 1)
        ]
        full = 1 / (1 / (1 - root) + sum(terms))
        empty = sum((-1) ** i * full * products[i] * sum(terms[i:]) for i in range(c))
    queue = GMC(f"det(value={float(gap)})", 1, c)
    assert close(float(full / (1 - root))) == queue.PWAIT
    assert queue.QN(0) == close(float(empty))


@pytest.mark.parametrize(("lam", "c"), [(1e-4, 5), (300, 320), (9.99, 10), (0.5, 200)])
def test_poisson_arrivals_are_mmc(lam, c):
    plain, gaps = MMC(lam, 1, c), f"exp(rate={lam})"
    for queue in GMC(gaps, 1, c), PHPHC(gaps, "exp(mean=1)", c):
        assert_agree(queue, plain, rel=1e-9)
        assert close((plain.P0, plain.PWAIT, plain.PN(c + 5))) == (queue.P0, queue.PWAIT, queue.PN(c + 5))


@pytest.mark.parametrize(("lam", "c", "k"), [(0.01, 2, 100), (5, 5, 400), (1000, 3, 500), (40, 50, 50), (2, 1, 1)])
def test_poisson_arrivals_are_mmck(lam, c, k):
    queue, plain = GMCK(f"exp(rate={lam})", 1, c, k), MMCK(lam, 1, c, k)
    assert_agree(queue, plain, rel=1e-9)
    assert close((plain.P0, plain.PBLOCK)) == (queue.P0, queue.PBLOCK)


def test_one_server():
    assert_agree(GM1("exp(rate=0.999)", 1), MM1(0.999, 1), rel=1e-10)
    assert close(np.exp(-100)) == DM1(0.01, 1).ROOT
    idle = DM1(0, 2)
    assert (idle.P0, idle.PN(1), idle.L, idle.WQ, idle.W, idle.QN(0), idle.SERVICES_PN(3)) == (1, 0, 0, 0, 0.5, 1, 0)


@pytest.mark.parametrize("family", ["erlang", "hyperexp", "ph"])
def test_phase_type_reductions(family):
    # Two phases that both end at the rate 1 make an exponential time.
    disguised = "ph(alpha=[0.5, 0.5], t=[[-3, 2], [4, -5]])"
    arrival, service = time_of(family, 1 / 2.97), time_of(family, 1)
    assert_agree(PHPHC(arrival, disguised, 3), GMC(arrival, 1, 3))
    assert_agree(PHPHC("exp(rate=0.99)", service, 1), MG1(0.99, service))


def test_the_wait_gives_the_queue_length():
    queue = PHPHC("hyperexp(probs=[0.5, 0.5], means=[0.1, 0.5])", "erlang(k=3, mean=1)", 5)
    assert queue.wait.mean == close(queue.WQ)
    assert queue.stay.variance == close(queue.W_VAR)


def test_general_service_picks_an_exact_model():
    assert_agree(MGC(1.5, "discrete(values=[1, 1], probs=[0.5, 0.5])", 2), MDC(1.5, 1, 2))
    assert_agree(MGC(1e5, "exp(mean=1)", 100_500), MMC(1e5, 1, 100_500))
    assert MGC(0, "lognormal(mean=2, sd=1)", 3).W == 2
    with pytest.raises(QueueError, match="GGAPPROX"):
        MGC(1, "lognormal(mean=1, sd=2)", 2)


def test_qbd_with_a_phase_that_is_left_for_good():
    one, local = np.eye(2), np.array([[-4, 1], [0, -3]])
    process = QBD(one, local, 2 * one, local + 2 * one, one, 2 * one)
    assert process.PHASES(3) == pytest.approx([0, 1 / 16])
    with pytest.raises(QueueError, match="never reach each other"):
        _ = QBD(one, -3 * one, 2 * one, -one, one, 2 * one).L
