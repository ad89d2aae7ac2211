import numpy as np
import pytest
import scipy

from qtsxl.numerics.matrix_exponential import MatrixExponential, Propagator

T = np.array([[-3.0, 1, 0.5], [0.2, -1, 0.3], [0, 4, -40]])


def test_a_weighted_sum_of_exponentials():
    times, weights = np.array([0, 0.001, 0.002, 0.3, 7, 7.001, 90]), np.arange(1.0, 8)
    expected = sum(w * scipy.linalg.expm(T * t) for t, w in zip(times, weights, strict=True))
    assert Propagator(T).average(np.eye(3), times, weights) == pytest.approx(expected, rel=1e-12)


def test_an_erlang_time_far_into_its_tail():
    stage = np.array([[-2.0]])
    time = MatrixExponential(np.array([0.25]), stage).plus(np.ones(1), stage)
    for t in (0, 0.3, 5, 300):
        assert time.sf(t) == pytest.approx(np.exp(-2 * t) * (1 + t / 2), rel=1e-12, abs=0)
    assert (time.mean, time.variance) == pytest.approx((0.625, 0.25 + 0.125 - 0.125**2))
    assert time.cdf(time.quantile(0.9)) == pytest.approx(0.9)
    assert time.sf(1e100) == time.quantile(0) == 0
