import numpy as np
import pytest
import scipy

from qtsxl import CTMC, DTMC, SMP, QueueError


def sparse_chain(seed, size=9):
    rng = np.random.default_rng(seed)
    p = rng.uniform(0.3, 1, (size, size)) * (rng.random((size, size)) < 0.17)
    p += np.diag(~p.any(axis=1))
    return p / p.sum(axis=1, keepdims=True)


@pytest.mark.parametrize("seed", range(12))
def test_reducible_chains_against_long_sums_of_powers(seed):
    p = sparse_chain(seed)
    chain, eye = DTMC(p), np.eye(9)
    lazy_limit = np.linalg.matrix_power((p + eye) / 2, 2**14)
    assert pytest.approx(lazy_limit, abs=1e-10) == chain.LIMIT
    assert list(chain.TYPE == "transient") == list(lazy_limit.diagonal() < 1e-12)
    for j in range(9):
        stopped = np.where(eye[j][:, None], eye[j], p)
        reached = np.linalg.matrix_power(stopped, 2**16)[:, j]
        assert chain.HIT_PROB(j) == pytest.approx(reached, abs=1e-10)
        assert chain.RETURN_PROB[j] == pytest.approx(p[j] @ reached, abs=1e-10)
        times, certain = chain.HIT_TIME(j), reached > 1 - 1e-9
        assert list(np.isfinite(times)) == list(certain)
        others = certain & (eye[j] == 0)
        assert times[others] == pytest.approx(1 + p[np.ix_(others, certain)] @ times[certain])
        returns = [n for n in range(1, 40) if np.linalg.matrix_power(p, n)[j, j] > 0]
        assert chain.PERIOD[j] == np.gcd.reduce([0, *returns])
    assert pytest.approx(chain.VISITS.sum(axis=1)) == chain.ABSORB_TIME
    assert chain.POWER(11) == pytest.approx(np.linalg.matrix_power(p, 11))
    assert CTMC(p - eye).TRANSITION(2.5) == pytest.approx(scipy.linalg.expm(2.5 * (p - eye)))


def test_a_huge_number_of_steps_keeps_its_parity_and_its_digits():
    flip = DTMC([[0, 1], [1, 0]])
    assert list(flip.PROBS(10**15 - 1)) == [0, 1]
    assert flip.REWARD_SUM(10**15) == 5e14
    slow = DTMC([[1, 1e-15], [0, 1]])
    assert slow.HIT_CDF(10**15, 1) == pytest.approx(1 - np.exp(-1), rel=1e-10)


def test_gamblers_ruin_keeps_its_tiny_chances():
    p = np.diag(np.full(300, 0.25), 1) + np.diag(np.full(300, 0.75), -1)
    p[0], p[-1] = np.eye(301)[[0, -1]]
    assert DTMC(p).HIT_PROB(300)[1] == pytest.approx(2 / (3.0**300 - 1), rel=1e-11, abs=0)


def test_a_semi_markov_process_with_exponential_stays_is_a_ctmc():
    chain = CTMC(np.random.default_rng(1).random((7, 7)) * (1 - np.eye(7)))
    for hold in chain.SOJOURN[:, None], chain.SOJOURN[None, :]:
        process = SMP(chain.EMBEDDED, hold)
        assert pytest.approx(chain.STATIONARY) == process.STATIONARY
        passage = np.column_stack([chain.HIT_TIME(j) for j in range(7)]) + np.diag(chain.RECURRENCE)
        assert pytest.approx(passage) == process.PASSAGE


@pytest.mark.parametrize("start", [2, 0.5, [0.5, 0.4], [0.5, 0.25, 0.25]])
def test_a_start_that_is_no_state_and_no_distribution_is_refused(start):
    with pytest.raises(QueueError, match="start"):
        DTMC([[0.5, 0.5], [1, 0]], start)


def test_a_row_of_stays_is_by_origin_even_with_blank_room_under_it():
    p = [[0, 1], [1, 0]]
    for hold in ([[1], [3]], [[1, 3]], [[1, 3, None], [None] * 3, [None] * 3]):
        assert SMP(p, hold).STATIONARY.tolist() == [0.25, 0.75]
