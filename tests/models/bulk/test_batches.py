import numpy as np
import pytest
import scipy

from qtsxl import BULKAB, BULKFULL, BULKPART, EJEK1, EKM1, MEK1, MMC, MXM1, MXMC
from qtsxl.numerics.gth import stationary
from tests.models.scenarios import assert_agree


@pytest.mark.parametrize("lam", [0, 1e-9, 0.6, 0.999])
def test_batches_of_one_and_single_stages_are_markovian(lam):
    single = MMC(lam, 1, 1)
    for model in (BULKPART, BULKFULL, MEK1, EKM1):
        assert_agree(model(lam, 1, 1), single, rel=1e-10)
    assert_agree(MXM1(lam, 1, "det(value=1)"), single, rel=1e-10)
    for c in (2, 2000):
        assert_agree(MXMC(lam * c, 1, c, "det(value=1)"), MMC(lam * c, 1, c), rel=1e-10)


@pytest.mark.parametrize(
    "batch",
    ["det(value=7)", "geometric(mean=3)", "poisson(mean=2)", "discrete(values=[0, 2, 10], probs=[0.2, 0.7, 0.1])"],
)
@pytest.mark.parametrize("lam", [0.01, 0.4])
def test_batch_arrivals_match_their_chain_far_into_the_tail(lam, batch):
    queue, n = MXMC(lam, 1, 4, batch), np.arange(600)
    rates = np.triu(scipy.linalg.toeplitz(lam * queue.batch.pdf(n)), 1) + np.diag(np.minimum(n[1:], 4), -1)
    probs = stationary(rates)
    assert [queue.PN(i) for i in range(250)] == pytest.approx(probs[:250], rel=1e-9, abs=0)
    assert pytest.approx((n @ probs, (n - n @ probs) ** 2 @ probs), rel=1e-9) == (queue.L, queue.L_VAR)
    found = np.convolve(probs, queue.batch.sf(n) / queue.batch.mean)[4:600]
    assert queue.WQ_SF(30) == pytest.approx(found @ scipy.special.gammaincc(n[1:-3], 120), rel=1e-9, abs=0)
    assert pytest.approx((queue.wait.mean, queue.wait.variance, queue.stay.mean)) == (queue.WQ, queue.WQ_VAR, queue.W)


@pytest.mark.parametrize("rho", [1e-6, 0.5, 0.999])
def test_geometric_batches_stay_an_exponential_time(rho):
    queue = MXM1(rho / 20, 1, "geometric(mean=20)")
    assert queue.WQ_SF(100 * queue.W) == pytest.approx(queue.PWAIT * np.exp(-100), rel=1e-9, abs=0)
    assert queue.W_INV(0.5) == pytest.approx(20 / (1 - rho) * np.log(2), rel=1e-10)


def test_a_lone_batch_still_waits_for_its_own_members():
    assert pytest.approx((1 / 3 + 2 / 3) / 5) == MXMC(0, 1, 3, "det(value=5)").WQ


def test_a_threshold_of_a_full_batch_is_full_batch_service():
    assert_agree(BULKAB(9, 2, 6, 6), BULKFULL(9, 2, 6), rel=1e-12)


@pytest.mark.parametrize("stages", [3, 400])
def test_erlang_service_states_give_the_closed_form_moments(stages):
    queue, n = MEK1(0.8, 1, stages), np.arange(200)
    probs = np.array([queue.PN(i) for i in range(200)])
    assert (probs.sum(), n @ probs, (n - queue.L) ** 2 @ probs) == pytest.approx((1, queue.L, queue.L_VAR), rel=1e-10)


@pytest.mark.parametrize(("j", "k"), [(1, 5), (4, 1), (3, 2), (6, 4), (5, 5), (2, 31), (30, 7)])
@pytest.mark.parametrize("rho", [0.05, 0.99])
def test_roots_are_those_of_the_polynomial(rho, j, k):
    coefficients = np.zeros(j + k + 1)
    coefficients[[0, j, -1]] = k, -(j * rho + k), j * rho
    inside = [z for z in np.roots(coefficients) if abs(z) < 1 - 1e-8]
    expected = sorted(([round(z.real, 10), z.imag] for z in inside), reverse=True)
    assert pytest.approx(np.array(expected), abs=1e-9) == EJEK1(rho, 1, j, k).ROOTS


@pytest.mark.parametrize(("rho", "j", "k"), [(0.8, 4, 6), (0.3, 3, 2), (0.999, 20, 30), (0.9, 2, 50)])
def test_two_erlangs_wait_as_their_roots_say(rho, j, k):
    """An arrival finds a sum of k geometric counts of stages, whose ratios are the roots r."""
    unity = np.exp(2j * np.pi * np.arange(k) / k)
    r = np.zeros(k)
    for _ in range(40_000 if rho > 0.99 else 500):
        r = unity * (1 + k * (1 - r) / (j * rho)) ** (-j / k)
    queue = EJEK1(rho, 1, j, k)
    assert pytest.approx((1 - np.prod(1 - r).real, np.sum(r / (1 - r)).real / k), rel=1e-9) == (queue.PWAIT, queue.WQ)


def test_poisson_arrivals_allow_as_many_stages_as_mek1():
    assert EJEK1(0.5, 1, 1, 500).PN(2) == MEK1(0.5, 1, 500).PN(2)
