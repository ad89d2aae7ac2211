"""The transforms that have no closed form, at frequencies where plain quadrature fails."""

import mpmath
import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose

from qtsxl.distributions import Lognormal, Pareto, Weibull, parse

S = np.array([1e-9j, 0.01 + 0.3j, 5j, 2 - 40j, 1e-3 + 3e3j, 1e7 + 1e8j, 300])


@pytest.mark.parametrize("shape", [0.4, 1, 2.5, 60])
def test_pareto_is_an_exponential_integral(shape):
    with mpmath.workdps(40):
        exact = np.array([complex(2 * mpmath.exp(2 * s) * mpmath.expint(shape, 2 * s)) for s in map(mpmath.mpc, S)])
    assert_allclose(Pareto(shape, 2).sf_lst(S), exact, rtol=1e-13)
    assert_allclose(Pareto(shape, 2).lst(S), 1 - S * exact, atol=1e-14)


def test_weibull_of_shape_two_is_an_error_function():
    assert_allclose(Weibull(2, 1).sf_lst(S), np.sqrt(np.pi) / 2 * scipy.special.erfcx(S / 2), rtol=1e-13)


@pytest.mark.parametrize("sd", [0.003, 0.2, 1])
def test_lognormal_against_a_fine_rule(sd):
    d, s = Lognormal(1, sd), S[:4]
    nodes, weights = d.quadrature(breaks=np.arange(0, 2000, 0.1))
    assert_allclose(d.lst(s), np.exp(np.outer(-s, nodes)) @ weights, atol=1e-13)


@pytest.mark.parametrize(
    "text", ["triangular(low=1, mode=2, high=4)", "uniform(low=0, high=3)", "normal(mean=3.8, sd=1)"]
)
def test_closed_forms_at_high_frequency(text):
    d, s = parse(text).as_time(), S[:5]
    nodes, weights = d.quadrature(breaks=np.arange(0, 13, 0.002))
    assert_allclose(d.lst(s), np.exp(np.outer(-s, nodes)) @ weights, atol=1e-12)
    assert_allclose(d.sf_lst(s), -np.expm1(np.outer(-s, nodes)) @ weights / s, rtol=1e-11)


@pytest.mark.parametrize(
    "d", [Lognormal(1, 0.05), Lognormal(1, 30), Weibull(0.2, 1), Weibull(9, 1), Pareto(3, 1)], ids=str
)
@pytest.mark.parametrize("s", [0.9, 400, 1e6])
def test_a_tiny_real_transform_keeps_its_digits(d, s):
    nodes, weights = d.quadrature(rate=s, negligible=1e-300)
    assert d.lst(s) == pytest.approx(weights @ np.exp(-s * nodes), rel=1e-11, abs=1e-290)
