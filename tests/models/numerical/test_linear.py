"""Inputs on which floating point loses every digit: repeated roots, and growing solutions that cancel."""

import math

import mpmath
import numpy as np
import pytest

from qtsxl import QueueError
from qtsxl.models.numerical.equations import LINODE, RECURRENCE
from qtsxl.models.numerical.genfn import GENFN
from qtsxl.models.numerical.laplace import LAPLACE


def close(value, rel=1e-12):
    return pytest.approx(value, rel=rel, abs=0)


@pytest.mark.parametrize("t", [0, 1e-6, 30, 600])
def test_a_pole_of_order_forty(t):
    model = LAPLACE([1], [math.comb(40, k) for k in range(41)])
    assert model.INVERSE(t) == close(float(mpmath.mpf(t) ** 39 * mpmath.exp(-t) / mpmath.factorial(39)))
    assert model.CDF(t) == close(float(mpmath.gammainc(40, 0, t, regularized=True)))
    assert model.POLES.tolist() == [[-1, 0]] * 40


def test_roots_that_eigenvalues_blur():
    assert LAPLACE([1], np.poly(-np.arange(1.0, 18))[::-1]).POLES.tolist() == [[-k, 0] for k in range(1, 18)]
    assert RECURRENCE([1, 0, 2, 0, 1]).ROOTS.tolist() == [[0, 1], [0, 1], [0, -1], [0, -1]]
    assert RECURRENCE([1, -1e20, 1]).ROOTS[:, 0] == close([1e20, 1e-20])
    assert RECURRENCE([0.9999999999999999, -2, 1]).ROOTS[:, 0] == close([1 + 1e-8, 1 - 1e-8])


def test_random_transforms_against_partial_fractions():
    rng = np.random.default_rng(12)
    for degree in (1, 2, 5, 12):
        num, den = rng.normal(size=degree), rng.normal(size=degree + 1)
        poles = np.roots(den[::-1])
        residues = np.polyval(num[::-1], poles) / np.polyval(np.polyder(den[::-1]), poles)
        assert LAPLACE(num, den).INVERSE(1.5) == close((residues @ np.exp(1.5 * poles)).real, 1e-9)
        assert np.sort_complex(LAPLACE(num, den).POLES @ [1, 1j]) == close(np.sort_complex(poles), 1e-9)


def test_the_decaying_solution_survives():
    assert LINODE([-1, 0, 1], [1, -1]).Y(600) == close(math.exp(-600))
    assert RECURRENCE([1, -10.1, 1], [1, 0.1]).Y(250) == close(1e-250)
    assert LINODE([1, 0, 1], [0, 1]).Y(-1e15) == close(math.sin(-1e15))
    assert RECURRENCE([1, 0, 1], [0, 1]).Y(10**15) == 0


def test_resonance():
    assert LINODE([-2, 1], [0], [0, 1], 2).Y(3) == close(4.5 * math.exp(6))
    assert RECURRENCE([-2, 1], [0], [1], 2).Y(40) == 40 * 2**39
    assert RECURRENCE([-1, 1], [0], [0, 0, 1]).Y(10**9) == close((10**9 - 1) * 10**9 * (2 * 10**9 - 1) / 6)


def test_degenerate_equations():
    assert RECURRENCE([2], None, [1, 1], 3).Y(4) == 5 * 81 / 2
    assert [RECURRENCE([0, 1], [7], [5], 0).Y(n) for n in range(3)] == [7, 5, 0]
    assert LINODE([1, 1], [0]).Y(1) == 0
    assert (LAPLACE([3], [2]).INVERSE(1), LAPLACE([3], [2]).CDF(0), LAPLACE([0], [1, 1]).CDF(1)) == (0, 1.5, 0)
    assert [GENFN([1, 2, 3], [2]).COEF(n) for n in range(4)] == [0.5, 1, 1.5, 0]
    with pytest.raises(QueueError, match="init"):
        RECURRENCE([1, 1]).Y(3)


def test_a_root_left_by_rounding_is_cancelled():
    common = [-1 / 3, 0.2, 1]
    model = GENFN(np.convolve(common, [2 / 7]), np.convolve(common, [1, -5 / 7]))
    assert model.COEF(400) == close(2 / 7 * (5 / 7) ** 400, 1e-11)
    assert (model.CUMULATIVE(10**12), model.MEAN) == close((1, 2.5))


@pytest.mark.parametrize("shared", [[1 / 7], [1], [0.3 + 0.4j, 0.3 - 0.4j]])
@pytest.mark.parametrize("times", [1, 2, 3, 4])
def test_a_repeated_common_root_cancels_although_rounding_has_split_it(shared, times):
    common = np.poly(shared * times)[::-1].real
    geometric = GENFN(common * 2 / 3, np.convolve(common, [1, -1 / 3]))
    assert [geometric.COEF(40), geometric.MEAN] == pytest.approx([2 / 3**41, 0.5], rel=1e-9, abs=0)


def test_a_generating_function_of_degree_100():
    assert pytest.approx([50, 850]) == [(uniform := GENFN([1] * 101, [101])).MEAN, uniform.VAR]
