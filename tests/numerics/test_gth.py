import mpmath
import numpy as np
import pytest

from qtsxl.numerics import gth


def random_rates(size, orders=0):
    rng = np.random.default_rng(size)
    rates = rng.random((size, size)) * 10 ** rng.uniform(-orders, 0, (size, size))
    return rates - np.diag(rates.diagonal())


def test_every_state_balances_across_several_panels():
    rates = random_rates(200, orders=30) * np.logspace(0, -60, 200)
    probs = gth.stationary(rates)
    assert probs @ rates == pytest.approx(probs * rates.sum(axis=1), rel=1e-13, abs=0)
    assert probs.sum() == pytest.approx(1)


def test_two_wells_with_a_barrier_beyond_the_range_of_a_double():
    up = np.repeat([1e-10, 1.0], 50)
    probs = gth.stationary(np.diag(up, 1) + np.diag(up[::-1], -1))
    assert probs[[0, -1]] == pytest.approx(0.5)


def test_nearly_closed_states_against_high_precision():
    rates, exits = random_rates(6, orders=12), np.array([0, 0, 1e-25, 0, 0, 0])
    with mpmath.workdps(80):
        outflow = [mpmath.fsum([*row, out]) for row, out in zip(rates, exits, strict=True)]
        exact = np.array(((mpmath.diag(outflow) - mpmath.matrix(rates)) ** -1).tolist(), dtype=float)
    states = gth.Absorbing(rates, exits)
    assert states.solve(np.eye(6)) == pytest.approx(exact, rel=1e-13)
    assert states.solve_left(np.arange(6.0)) == pytest.approx(np.arange(6) @ exact, rel=1e-13)


def test_passage_times_solve_their_equations():
    rates, work = random_rates(11), np.arange(1.0, 12)
    times = gth.passage_times(rates, work)
    expected = (work[:, None] + rates @ times) / rates.sum(axis=1, keepdims=True)
    assert times == pytest.approx(expected * (1 - np.eye(11)), rel=1e-13)
