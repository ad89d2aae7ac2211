import numpy as np
import pytest

from qtsxl import BLOCKING, SERIES
from qtsxl.models.networks.blocking_line import Line, count_states
from qtsxl.numerics import levels
from qtsxl.numerics.gth import stationary
from tests.models.scenarios import assert_agree


@pytest.mark.parametrize("lam", [1e-6, 1.2, 1e4])
def test_both_sparse_methods_match_dense_elimination(lam):
    line = Line([2, 1, 3, 1, 2])
    rates = line.rates(lam, np.array([2, 1, 30, 1.5, 0.8]))
    exact = pytest.approx(stationary(rates.toarray()), rel=1e-11, abs=0)
    assert count_states(line.rooms) == len(line.counts)
    assert levels.stationary_by_levels(rates, line.counts.sum(axis=1), "") == exact
    assert levels._sweep(rates, 1e9) == exact


def test_a_line_passes_as_much_backward_as_forward():
    """Muth's reversibility, in a line wide enough to be solved by sweeps."""
    mu, k = [1, 2, 1.5, 0.9, 3, 1.2, 2], [3, 2, 4, 3, 3, 4]
    assert pytest.approx(BLOCKING(1, mu[::-1], [1, *k[::-1]]).MAXRATE, rel=1e-11) == BLOCKING(1, mu, [1, *k]).MAXRATE


def test_unlimited_room_is_the_limit_of_much_room():
    assert_agree(BLOCKING(0.5, [2, 2.5, 1], ["inf", 1, 2]), BLOCKING(0.5, [2, 2.5, 1], [90, 1, 2]), rel=1e-10)


def test_ample_room_is_a_plain_series():
    assert_agree(BLOCKING(0.5, [2, 2.5], ["inf", 150]), SERIES(0.5, [2, 2.5]), rel=1e-10)
