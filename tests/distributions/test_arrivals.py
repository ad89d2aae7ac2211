from math import inf

import mpmath
import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose

from qtsxl.core.errors import QueueError
from qtsxl.distributions import Empirical, arrivals_during, parse
from tests.distributions.examples import TIMES


@pytest.mark.parametrize("d", TIMES, ids=str)
def test_agrees_with_the_transform(d):
    rate = 1.3 / d.quantile(0.8)
    a = arrivals_during(d, rate, 500)
    powers = 0.9 ** np.arange(500)
    assert a.pmf @ powers == pytest.approx(d.lst(0.1 * rate), rel=1e-12)
    assert a.sf @ powers == pytest.approx(rate * d.sf_lst(0.1 * rate), rel=1e-12)
    assert a.excess[0] == pytest.approx(rate * d.mean, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "shape"), [("gamma(mean=2, scv=25)", 0.04), ("exp(mean=2)", 1), ("hypoexp(means=[1, 1])", 2)]
)
@pytest.mark.parametrize("rate", [1e-9, 0.4, 300, 1e7])
def test_far_tail_keeps_its_digits(text, shape, rate):
    n, q = np.arange(3000), 2 * rate / (shape + 2 * rate)
    ratios = np.r_[(1 + 2 * rate / shape) ** -shape, (shape + n[:-1]) / n[1:] * q]
    a = arrivals_during(parse(text), rate, 3000)
    assert_allclose(a.pmf, np.cumprod(ratios), rtol=1e-10, atol=1e-280)
    assert_allclose(a.sf, scipy.special.betainc(n + 1, shape, q), rtol=1e-8, atol=1e-280)


def test_a_tail_with_no_mean():
    a = arrivals_during(parse("pareto(shape=0.5, scale=1)"), 2, 5000)
    n = 4999
    exact = mpmath.quad(
        lambda x: mpmath.exp(n * mpmath.log(2 * x) - 2 * x - mpmath.loggamma(n + 1)) * 2 / mpmath.sqrt(1 + x),
        np.linspace(2000, 3000, 11),
    )
    assert a.sf[n] == pytest.approx(float(exact), rel=1e-10)
    assert a.excess[n] == inf


def test_a_large_sample():
    data = np.random.default_rng(2).lognormal(size=10_000)
    a = arrivals_during(Empirical(data), 20, 2000)
    for n in (0, 77, 1500):
        assert a.sf[n] == pytest.approx(scipy.special.pdtrc(n, 20 * data).mean(), rel=1e-10, abs=0)


def test_no_arrivals_at_rate_zero():
    a = arrivals_during(parse("pareto(shape=0.5, scale=1)"), 0, 3)
    assert [list(part) for part in a] == [[1, 0, 0], [0, 0, 0], [0, 0, 0]]


def test_too_many_terms_are_refused():
    with pytest.raises(QueueError, match="limit"):
        arrivals_during(TIMES[0], 1, 10**9)
