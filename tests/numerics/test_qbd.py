import numpy as np
import pytest

from qtsxl import QueueError
from qtsxl.numerics import qbd
from qtsxl.numerics.gth import stationary


def test_agrees_with_a_truncated_chain_when_boundary_levels_differ_in_size():
    rng = np.random.default_rng(1)
    sizes = [1, 2] + [3] * 120
    up, local, down = 0.5 * rng.random((3, 3)), rng.random((3, 3)), rng.random((3, 3))
    first = [qbd.Boundary(rng.random((a, a)), rng.random((a, b)), rng.random((b, a))) for a, b in [(1, 2), (2, 3)]]
    edges = np.cumsum([0, *sizes])
    rates = np.zeros((edges[-1], edges[-1]))
    for n in range(len(sizes) - 1):
        here, above = slice(*edges[n : n + 2]), slice(*edges[n + 1 : n + 3])
        rates[here, here], rates[here, above], rates[above, here] = first[n] if n < 2 else (local, up, down)
    probs = stationary(rates)
    levels, states = np.add.reduceat(probs, edges[:-1]), np.arange(len(sizes))

    solution = qbd.solve(up, local, down, first.__getitem__, 2)
    for n in (0, 1, 2, 3, 30):
        assert solution.phases(n) == pytest.approx(probs[edges[n] : edges[n + 1]], rel=1e-11, abs=0)
        assert solution.levels.at_least(n) == pytest.approx(levels[n:].sum(), rel=1e-11, abs=0)
        assert solution.levels.mean(n) == pytest.approx(np.maximum(states - n, 0) @ levels, rel=1e-11, abs=0)
    assert solution.levels.variance() == pytest.approx(states**2 @ levels - (states @ levels) ** 2, rel=1e-11)


def test_keeps_its_digits_next_to_full_load():
    rho = 1 - 2.0**-17
    arrive, stages, finish = rho * np.eye(2), np.array([[0, 2.0], [0, 0]]), np.array([[0, 0], [2.0, 0]])
    empty = qbd.Boundary(np.zeros((1, 1)), arrive[:1], finish[:, :1])
    levels = qbd.solve(arrive, stages, finish, lambda n: empty).levels
    assert levels.mean() == pytest.approx(rho + 0.75 * rho**2 / (1 - rho), rel=1e-9)
    assert levels.pmf(10**15) == 0


def test_refuses_an_upward_drift():
    with pytest.raises(QueueError, match="too close"):
        qbd.first_passage(np.array([[2.0]]), np.zeros((1, 1)), np.ones((1, 1)))
