import math

import numpy as np
import pytest

from qtsxl import QueueError
from qtsxl.numerics import poisson
from qtsxl.numerics.birth_death import steady_state


@pytest.mark.parametrize("mean", [0, 1e-9, 3, 1e6])
def test_poisson_far_into_both_tails(mean):
    counts = steady_state(lambda n: mean / (n + 1))
    for n in {0, 2, int(max(mean - 30 * mean**0.5, 0)), int(mean + 30 * mean**0.5)}:
        assert counts.pmf(n) == pytest.approx(poisson.pmf(n, mean), rel=1e-10, abs=0)


def test_a_geometric_tail_is_summed_exactly():
    assert steady_state(lambda n: 0 * n + (1 - 2**-40), 3, gap=2**-40).mean() == pytest.approx(2**40 - 1, rel=1e-12)


def test_irregular_ratios_may_dip_below_any_double():
    counts = steady_state(lambda n: np.where(n < 50, 1e-10, 1e10), 100, irregular=100)
    assert [counts.pmf(0), counts.pmf(100)] == pytest.approx([0.5, 0.5])


@pytest.mark.parametrize(("ratio", "last"), [(1, 1e12), (2, math.inf)])
def test_too_many_states_are_refused(ratio, last):
    with pytest.raises(QueueError):
        steady_state(lambda n: 0 * n + ratio, last)
