import mpmath
import numpy as np
import pytest
import scipy

from qtsxl import QueueError
from qtsxl.numerics import poisson
from qtsxl.numerics.uniformization import after_steps, transient, transition

STIFF = np.array([[0, 1e6, 0], [2e6, 0, 1e-7], [3e-9, 0, 0]])


@pytest.mark.parametrize("t", [1e-9, 1e-5, 1, 1e7, 1e14])
def test_a_stiff_chain_against_high_precision(t):
    with mpmath.workdps(60):
        q = mpmath.zeros(6)
        q[:3, :3] = mpmath.matrix(STIFF) - mpmath.diag([mpmath.fsum(row) for row in STIFF])
        q[:3, 3:] = mpmath.eye(3)
        exact = np.array(mpmath.expm(q * t).tolist(), dtype=float)
    assert transition(STIFF, t) == pytest.approx(exact[:3, :3], rel=1e-12, abs=0)
    assert np.concatenate(transient(STIFF, np.eye(3)[0], t)) == pytest.approx(exact[0], rel=1e-12, abs=0)


def test_a_sparse_chain_keeps_its_far_tail():
    rates = scipy.sparse.diags_array(np.full(1999, 2.0), offsets=1)
    probs, time_in = transient(rates, np.eye(1, 2000)[0], 5)
    n = np.arange(150.0)
    assert probs[:150] == pytest.approx(poisson.pmf(n, 10), rel=1e-11, abs=0)
    assert time_in[:150] == pytest.approx(poisson.at_least(n + 1, 10) / 2, rel=1e-11, abs=0)
    with pytest.raises(QueueError, match="shorter time"):
        transient(rates, np.eye(1, 2000)[0], 1e12)


@pytest.mark.parametrize("n", [0, 1, 2, 37, 100])
def test_steps_against_plain_powers(n):
    step, start = np.array([[0, 1, 0], [0.1, 0, 0.9], [0, 1, 0]]), np.array([0.3, 0.7, 0])
    path = np.array([start @ np.linalg.matrix_power(step, i) for i in range(n + 1)])
    assert np.array(after_steps(step, start, n)) == pytest.approx(np.array([path[n], path[:n].sum(axis=0)]))
