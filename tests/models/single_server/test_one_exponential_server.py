import mpmath
import numpy as np
import pytest

from qtsxl import MM1, MM1HYST, TWOSPEED
from qtsxl.numerics import gth
from tests.models.scenarios import assert_agree


@pytest.mark.parametrize(("lam", "t"), [(1e-6, 2), (0.5, 1e-8), (0.9, 30), (0.999, 1e5)])
def test_busy_period_against_its_bessel_density(lam, t):
    root = mpmath.sqrt(lam)
    exact = mpmath.quad(
        lambda x: mpmath.exp(-(1 + mpmath.mpf(lam)) * x) * mpmath.besseli(1, 2 * root * x) / (root * x),
        [0, *(x for x in (1, 30, 1000) if x < t), t],
    )
    assert MM1(lam, 1).BUSY_CDF(t) == pytest.approx(float(exact), rel=1e-10, abs=0)


@pytest.mark.parametrize(("mu1", "up", "down"), [(0.01, 40, 0), (1, 9, 3), (30, 12, 11), (0.7, 1, 0)])
def test_hysteresis_against_its_chain(mu1, up, down):
    states = [(n, False) for n in range(up)] + [(n, True) for n in range(down + 1, 120)]
    rates = np.zeros((len(states), len(states)))
    for i, (n, fast) in enumerate(states):
        if n < 119:
            rates[i, states.index((n + 1, fast or n + 1 == up))] = 1
        if n:
            rates[i, states.index((n - 1, fast and n - 1 > down))] = 2 if fast else mu1
    probs, queue = gth.stationary(rates), MM1HYST(1, mu1, 2, up, down)
    expected = [probs @ [n for n, _ in states], probs[up:].sum(), probs[up - 1], probs[0]]
    assert pytest.approx(expected, rel=1e-11, abs=0) == [queue.L, queue.PFAST, queue.SWITCH_RATE, queue.P0]


@pytest.mark.parametrize(("lam", "up"), [(0, 1), (0, 4), (1.5, 4), (1.5, 10**5)])
def test_without_a_gap_hysteresis_is_a_threshold(lam, up):
    assert_agree(MM1HYST(lam, 1, 2, up, up - 1), TWOSPEED(lam, 1, 2, up))
