import math

import numpy as np
import pytest
import scipy

from qtsxl.numerics.counts import Counts
from qtsxl.numerics.erlang_mixture import ErlangMixture


@pytest.mark.parametrize("t", [1e-3, 2, 30, 400])
@pytest.mark.parametrize(("first", "ratio"), [(1, 0), (40, 0), (3, 0.6), (40, 0.1)])
def test_both_tails_against_the_plain_sum(first, ratio, t):
    stages = Counts.of_weights(np.array([3.0, 0, 1, 2]), first, ratio)
    n = np.arange(1, 1500)
    weights, wait = np.array([stages.pmf(i) for i in n]), ErlangMixture(stages, 1.5)
    assert wait.sf(t) == pytest.approx(weights @ scipy.special.gammaincc(n, 1.5 * t), rel=1e-11, abs=0)
    assert wait.cdf(t) == pytest.approx(weights @ scipy.special.gammainc(n, 1.5 * t), rel=1e-11, abs=0)


@pytest.mark.parametrize("c", [1, 2, 10**6])
def test_a_service_after_no_wait_is_exponential(c):
    stay = ErlangMixture.of_arrivals(Counts(np.ones(1)), c, 2).plus_exponential(2)
    assert stay.sf(3) == pytest.approx(math.exp(-6), rel=1e-12)
    assert [stay.mean, stay.variance, stay.quantile(0.25)] == pytest.approx([0.5, 0.25, -math.log(0.75) / 2])
