"""The schemes as their textbook loops."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from qtsxl import QueueError
from qtsxl.models.numerical.ctmcnum import CTMCNUM
from qtsxl.models.numerical.iterate import ITERATE

RATES = np.random.default_rng(13).random((5, 5)) * (1 - np.eye(5))
Q = RATES - np.diag(RATES.sum(axis=1))
START = np.array([0.5, 0, 0.2, 0.3, 0])


@pytest.mark.parametrize("method", ["power", "stepping", "jacobi", "seidel"])
def test_sweeps(method):
    p, a, x = np.eye(5) + Q / -Q.min(), np.c_[Q[:, :-1], np.ones(5)], START.copy()
    for _ in range(13):
        source = x if method in ("stepping", "seidel") else x.copy()
        for j in range(5):
            if method in ("power", "stepping"):
                x[j] = source @ p[:, j]
            else:
                x[j] = source[j] + ((j == 4) - source @ a[:, j]) / a[j, j]
    assert_allclose(ITERATE(Q, START, method).PI(13), x / x.sum() if method == "stepping" else x, rtol=1e-11)


def test_a_periodic_chain_never_settles():
    with pytest.raises(QueueError, match="still moves"):
        ITERATE([[0, 1], [1, 0]], [1, 0]).ITERATIONS(0.1)


def test_runge_kutta():
    x, h = START, 0.1
    for _ in range(7):
        k1 = x @ Q
        k2 = (x + h / 2 * k1) @ Q
        k3 = (x + h / 2 * k2) @ Q
        x = x + h / 6 * (k1 + 2 * k2 + 2 * k3 + (x + h * k3) @ Q)
    assert_allclose(CTMCNUM(Q, START, 0.7).RK4(h), x, rtol=1e-13)


@pytest.mark.parametrize("t", [0, 2, 1e4])
def test_fine_steps_reach_the_exact_answer(t):
    model = CTMCNUM(Q, START, t)
    assert_allclose(model.TAYLOR2(1e-7), model.EXACT, rtol=1e-11)
    assert_allclose(model.UNIFORMIZED(1e-13), model.EXACT, rtol=1e-10)


def test_an_unstable_step_is_explained():
    with pytest.raises(QueueError, match="blows up"):
        CTMCNUM(Q, START, 1e5).EULER(10)
