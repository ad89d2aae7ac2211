import numpy as np
import pytest

from qtsxl import MMC, RETRIAL, RETRIALAPPROX
from qtsxl.numerics.gth import stationary
from tests.models.scenarios import assert_agree


@pytest.mark.parametrize(
    ("lam", "c", "retry", "q"), [(0.6, 1, 0.7, 1), (4, 1, 2, 0.6), (1.2, 2, 0.5, 1), (9, 4, 3, 0.7), (1e-3, 6, 0.01, 1)]
)
def test_retrials_match_their_chain_far_into_the_tail(lam, c, retry, q):
    size = 130
    rates = np.zeros((size, c + 1, size + 1, c + 2))
    for n, i in np.ndindex(size, c + 1):
        rates[n, i, n, i - 1] = i
        rates[n, i, n + (i == c), min(i + 1, c)] = lam * (q if i == c else 1)
        rates[n, i, n - 1, min(i + 1, c)] = n * retry * (1 - q if i == c else 1)
    probs = stationary(rates[:, :, :size, : c + 1].reshape(size * (c + 1), -1)).reshape(size, -1)
    queue = RETRIAL(lam, 1, c, retry, q)
    got = [[queue.PJOINT(i, n) for i in range(c + 1)] for n in range(60)]
    assert got == pytest.approx(probs[:60], rel=1e-10, abs=0)
    assert pytest.approx(np.arange(size) @ probs.sum(axis=1) / (lam * q * probs[:, c].sum())) == queue.WORBIT


def test_quick_and_slow_retries_reach_their_limits():
    assert_agree(RETRIAL(2.4, 1, 3, 1e9), MMC(2.4, 1, 3), rel=1e-7)
    assert_agree(RETRIALAPPROX(2.4, 1, 3, 0.9), RETRIAL(2.4, 1, 3, 1e-3, 0.9), rel=1e-3)


def test_an_orbit_too_rare_for_a_double_still_has_its_mean_time():
    assert pytest.approx(RETRIAL(0, 1, 1000, 2).WORBIT, rel=1e-4) == RETRIAL(5, 1, 1000, 2).WORBIT


@pytest.mark.parametrize("change", [{"lam": 1e-12}, {"q": 1e-12}])
def test_no_orbit_is_the_limit_of_a_rare_one(change):
    inputs = {"lam": 2, "mu": 1, "c": 3, "retry": 0.5, "q": 0.8}
    none, rare = RETRIAL(**inputs | dict.fromkeys(change, 0)), RETRIAL(**inputs | change)
    assert none._results() == pytest.approx(rare._results(), abs=1e-10)
