"""Each family's closed forms must agree with integration against its own density."""

import pickle
from math import inf

import numpy as np
import pytest
from numpy.testing import assert_allclose

from qtsxl.distributions import parse
from tests.distributions.examples import TIMES

every_family = pytest.mark.parametrize("d", [*TIMES, parse("normal(mean=1, sd=2)")], ids=str)
P = np.array([1e-4, 0.03, 0.31, 0.52, 0.9, 0.9999])


@every_family
def test_moments(d):
    for n in range(1, 5):
        if d.moment(n) < inf:
            assert d.moment(n) == pytest.approx(d.expect(lambda x, n=n: x**n), rel=1e-11)
    if 0 < d.var < inf:
        assert d.var == pytest.approx(d.expect(lambda x: (x - d.mean) ** 2), rel=1e-10)
    if d.var and d.moment(3) < inf:
        assert d.skew == pytest.approx(d.expect(lambda x: ((x - d.mean) / d.sd) ** 3), rel=1e-9, abs=1e-10)


@every_family
def test_probabilities_and_partial_moments(d):
    for t in [*d.quantile(P) * 1.00001, d.isf(1e-30) * 0.999, -1.0]:

        def expect(f, t=t):
            return pytest.approx(d.expect(f, breaks=[t]), rel=1e-8, abs=1e-90)

        assert d.cdf(t) == expect(lambda x, t=t: x <= t)
        assert d.sf(t) == expect(lambda x, t=t: x > t)
        assert d.limited_mean(t) == expect(lambda x, t=t: np.minimum(x, t))
        assert d.moment_below(2, t) == expect(lambda x, t=t: np.where(x <= t, x, 0) ** 2)
        if d.mean < inf:
            assert d.excess(t) == expect(lambda x, t=t: np.maximum(x - t, 0))
            assert d.moment_above(1, t) == expect(lambda x, t=t: x * (x > t))
    if d.var < inf and d.scv > 1e-3:
        t = d.mean
        assert d.excess(t, 2) == pytest.approx(d.expect(lambda x: np.maximum(x - t, 0) ** 2, [t]), rel=1e-9)


@every_family
def test_quantiles_invert_the_cdf(d):
    x = d.quantile(P)
    if d.atoms is None:
        assert_allclose(d.cdf(x), P, rtol=1e-10)
        if d.support[1] == inf:
            assert d.sf(d.isf(1e-40)) == pytest.approx(1e-40, rel=1e-9, abs=0)
    else:
        assert (d.cdf(x) >= P).all()
        assert (d.cdf(x - 1e-9) < P).all()
    assert (d.quantile(0), d.quantile(1)) == d.support


@pytest.mark.parametrize("d", TIMES, ids=str)
def test_transforms(d):
    size = d.quantile(0.8)
    for s in np.array([1e-12, 1e-3, 0.7, 30]) / size:
        assert d.lst(s) == pytest.approx(d.expect(lambda x, s=s: np.exp(-s * x)), rel=1e-11, abs=0)
        for z in (s, s * (1 + 2j), s * (1 - 0.5j)):
            assert d.lst(z) == pytest.approx(d.expect(lambda x, z=z: np.exp(-z * x)), abs=1e-12)
            assert d.sf_lst(z) == pytest.approx(d.expect(lambda x, z=z: -np.expm1(-z * x)) / z, rel=1e-11)
    assert (d.lst(0), d.sf_lst(0)) == (1, d.mean)
    assert d.lst(np.ones((2, 3))).shape == (2, 3)
    if d.decay_rate < inf:
        assert d.lst(-1.01 * d.decay_rate - 1e-9) == inf
    if d.decay_rate > 0:
        s = -min(d.decay_rate / 3, 0.5 / size)
        assert d.lst(s) == pytest.approx(d.expect(lambda x: np.exp(-s * x)), rel=1e-11)
        assert d.sf_lst(s) == pytest.approx((1 - d.lst(s)) / s, rel=1e-9)


@every_family
def test_samples_follow_the_cdf(d):
    draws = d.sample(np.random.default_rng(1), 40_000)
    x = d.quantile(P)
    assert_allclose((draws[:, None] <= x).mean(axis=0), d.cdf(x), atol=0.009)
    assert draws.min() >= d.support[0]


@every_family
def test_scaling(d):
    x = d.quantile(P)
    assert_allclose(d.scaled(4).cdf(4 * x), d.cdf(x), rtol=1e-9)


@every_family
def test_is_a_value(d):
    copy = pickle.loads(pickle.dumps(d))
    assert copy == d
    assert hash(copy) == hash(d)
    assert parse(d.text).text == d.text
    with pytest.raises(AttributeError):
        d.mean = 1


@every_family
def test_extreme_arguments_give_no_nan(d):
    x = np.array([-inf, -1e308, 0, 1e-310, 1e308, inf])
    assert_allclose(d.cdf(x) + d.sf(x), 1)
    assert (d.pdf(x) >= 0).all()
    s = np.array([1e-200, 1e200])
    assert (d.lst(s) >= 0).all()
    assert not np.isnan(d.moment(400))


@pytest.mark.parametrize("d", [d for d in TIMES if d.phases], ids=str)
def test_phase_type_has_the_same_transform(d):
    alpha, t = d.phase_type
    assert alpha @ np.linalg.solve(0.4 * np.eye(d.phases) - t, -t.sum(axis=1)) == pytest.approx(d.lst(0.4))
