"""DIST and DISTCOMB against closed forms that they do not use."""

import math

import numpy as np
import pytest
import scipy

import qtsxl
from qtsxl import QueueError
from qtsxl.models.basic.dist import DIST
from qtsxl.models.basic.distcomb import DISTCOMB
from tests.distributions.examples import TEXTS

UNIFORM = "uniform(low=0, high=1)"
DIE = [1, 2, 3, 4, 5, 6]
SAMPLE = np.random.default_rng(3).gamma(2, size=10_000)


def close(value, rel=1e-7):
    return pytest.approx(value, rel=rel, abs=0)


def irwin_hall(x, n, order=0):
    """The CDF of a sum of n uniforms, or its derivative."""
    terms = ((-1) ** k * math.comb(n, k) * (x - k) ** (n - order) for k in range(int(x) + 1))
    return sum(terms) / math.factorial(n - order)


@pytest.mark.parametrize("t", [0.4, 1, 1.01, 2, 3.3])
def test_renewals_of_a_uniform_at_its_kinks(t):
    exact = sum((k - t) ** k * math.exp(t - k) / math.factorial(k) for k in range(int(t) + 1)) - 1
    assert DIST(UNIFORM).RENEWALS(t) == close(exact)


@pytest.mark.parametrize("t", [1e-14, 1e-5, 0.9, 7.2, 60.3, 1e9])
def test_renewals_by_inversion_match_the_gamma_series(t):
    assert DIST("weibull(shape=1, scale=2)").RENEWALS(t) == close(t / 2)
    stages = f"hypoexp(means={[0.005] * 200})"
    assert DIST(stages).RENEWALS(t) == pytest.approx(DIST("erlang(k=200, mean=1)").RENEWALS(t), rel=1e-7, abs=1e-300)


def test_renewals_of_discrete_gaps():
    assert DIST("det(value=0.1)").RENEWALS(0.3) == 3
    assert DIST("geometric(mean=4)").RENEWALS(10.5) == close(2.5)
    assert DIST("geometric(mean=4)").RENEWALS(1e8) == close(2.5e7)
    assert DIST([0, 1]).RENEWALS(3) == close(6)
    assert DIST([1, math.pi]).RENEWALS(4.2) == close(1 + 3 / 4 + 1 / 8 + 1 / 16)
    assert DIST(SAMPLE).RENEWALS(40) == close(40 / SAMPLE.mean() + (SAMPLE.var() / SAMPLE.mean() ** 2 - 1) / 2, 1e-6)


@pytest.mark.parametrize("text", TEXTS)
def test_every_family_renews_within_lordens_bounds(text):
    model = DIST(text)
    t = 3.7 * model.INV(0.9)
    events = t / model.dist.mean
    assert events - 1 - 1e-6 <= model.RENEWALS(t) <= (events + model.dist.scv) * (1 + 1e-6)


@pytest.mark.parametrize(("n", "x"), [(3, 0.01), (3, 1), (3, 1.7), (5, 2), (12, 0.5), (12, 8)])
def test_sums_of_uniforms(n, x):
    for total in (DISTCOMB("sum", UNIFORM, n), DISTCOMB("sum", UNIFORM, n - 1, UNIFORM)):
        assert total.CDF(x) == close(irwin_hall(x, n))
        assert total.PDF(x) == close(irwin_hall(x, n, 1), 1e-6)
        assert total.INV(irwin_hall(x, n)) == close(x, 1e-6)


@pytest.mark.parametrize("x", [1e-6, 0.3, 5, 80])
def test_two_densities_with_poles(x):
    total, same = (
        DISTCOMB("sum", "gamma(mean=0.2, scv=10)", 1, "gamma(mean=0.5, scv=4)"),
        DIST(f"gamma(mean=0.7, scv={1 / 0.35})"),
    )
    assert (total.CDF(x), total.PDF(x)) == close((same.CDF(x), same.PDF(x)), 1e-9)


@pytest.mark.parametrize("n", [3, 200, 1_000_000])
@pytest.mark.parametrize("p", [1e-8, 0.3, 0.9999])
def test_many_copies(n, p):
    total, x = DISTCOMB("sum", "weibull(shape=1, scale=1)", n), DIST(f"erlang(k={n}, mean={n})").INV(p)
    assert total.CDF(x) == close(p, 1e-6)
    assert total.INV(p) == close(x, 1e-6)


def test_sums_with_a_normal_or_a_discrete_part():
    normal = "normal(mean=-1, sd=2)"
    for n in (1, 3):
        exact = DIST(f"erlang(k={n}, mean={n})").dist.expect(lambda y: scipy.special.ndtr((1.5 - y) / 2))
        assert DISTCOMB("sum", "weibull(shape=1, scale=1)", n, normal).CDF(0.5) == close(exact)
    assert DISTCOMB("sum", DIE, 2, UNIFORM).CDF(3.5) == close(2 / 36)
    many = DISTCOMB("sum", "weibull(shape=1, scale=1)", 3, SAMPLE)
    assert many.CDF(4) == close(DISTCOMB("sum", "exp(mean=1)", 3, SAMPLE).CDF(4))
    assert DISTCOMB("sum", UNIFORM, 1, [0, 5]).INV(0.5) == close(1)


def test_discrete_sums_are_exact():
    assert DISTCOMB("sum", [0.1, 0.2], 2).PDF(0.3) == close(0.5, 1e-14)
    assert DISTCOMB("sum", [0.1, 0.7], 3).INV(0.5) == close(0.9, 1e-14)
    assert DISTCOMB("sum", DIE, 30).PDF(180) == close(6.0**-30, 1e-12)
    assert DISTCOMB("sum", "poisson(mean=2)", 50_000).CDF(99_500) == close(scipy.special.pdtr(99_500, 1e5), 1e-9)
    assert DISTCOMB("sum", SAMPLE[:2000], 2).CDF(3) == close((SAMPLE[:2000, None] + SAMPLE[:2000] <= 3).mean(), 1e-12)
    assert DISTCOMB("sum", SAMPLE.round(2), 20).CDF(20 * SAMPLE.mean()) == pytest.approx(0.52, abs=0.01)
    with pytest.raises(QueueError, match="round the values"):
        DISTCOMB("sum", SAMPLE, 3).CDF(5)


@pytest.mark.parametrize("n", [1, 7, 1_000_000])
def test_extremes(n):
    k = np.arange(1.0, n + 1)
    last = DISTCOMB("max", "exp(mean=1)", n)
    assert close(((1 / k).sum(), (1 / k**2).sum()), 1e-10) == (last.MEAN, last.VAR)
    for how, mean in (("min", 1 / (n + 1)), ("max", n / (n + 1))):
        model = DISTCOMB(how, UNIFORM, n)
        assert close((mean, n / (n + 1) ** 2 / (n + 2)), 1e-8) == (model.MEAN, model.VAR)
    first = DISTCOMB("min", f"pareto(shape={max(1.01 / n, 0.05)}, scale=1)", n)
    assert close(1 / (max(1.01, 0.05 * n) - 1), 1e-9) == first.MEAN


def test_extremes_with_jumps():
    assert close(161 / 36, 1e-13) == DISTCOMB("max", DIE, 2).MEAN
    assert DISTCOMB("max", DIE, 2).PDF(3) == close(5 / 36, 1e-13)
    assert DISTCOMB("max", DIE, 2).INV(0.25) == 3
    assert close(math.pi**-0.5, 1e-12) == DISTCOMB("max", "normal(mean=0, sd=1)", 2).MEAN
    capped = DISTCOMB("min", "exp(mean=1)", 1, "det(value=2)")
    assert (capped.MEAN, capped.PDF(1), capped.INV(0.95)) == close((-math.expm1(-2), math.exp(-1), 2), 1e-12)
    with pytest.raises(QueueError, match="jumps"):
        capped.PDF(2)


@pytest.mark.parametrize("text", TEXTS)
def test_every_family_combines_as_its_samples_do(text):
    law, other = DIST(text).dist, DIST("lognormal(mean=1, sd=1)").dist
    rng = np.random.default_rng(4)
    draws = np.c_[law.sample(rng, 60_000).reshape(-1, 3), other.sample(rng, 20_000)]
    for how in ("sum", "min", "max"):
        combined = getattr(draws, how)(axis=1)
        x = np.median(combined)
        assert DISTCOMB(how, text, 3, other).CDF(x) == pytest.approx((combined <= x).mean(), abs=0.015)


def test_a_quantile_is_reached_despite_rounding():
    assert qtsxl.call("DIST_INV", [0.7, 0.8, 1], [[1, 0.7], [2, 0.1], [3, 0.2]]) == [[1], [2], [3]]


@pytest.mark.parametrize(
    ("text", "x", "hazard", "remaining"),
    [
        ("exp(mean=2)", 5000, 0.5, 2),
        ("erlang(k=2, mean=2)", 1000, 1000 / 1001, 1002 / 1001),
        ("hypoexp(means=[1, 1])", 1000, 1000 / 1001, 1002 / 1001),
        ("hyperexp(probs=[0.3, 0.7], means=[1, 4])", 1e4, 0.25, 4),
        ("weibull(shape=2, scale=1)", 40, 80, math.sqrt(math.pi) / 2 * scipy.special.erfcx(40)),
        ("pareto(shape=50, scale=1)", 1e9 - 1, 5e-8, 1e9 / 49),
        ("normal(mean=-50, sd=1)", 0, 50.01998403190564, 0.01998403190564),
    ],
)
def test_ageing_where_the_chance_of_lasting_so_long_underflows(text, x, hazard, remaining):
    assert [DIST(text).HAZARD(x), DIST(text).REMAINING(x)] == pytest.approx([hazard, remaining], rel=1e-10, abs=0)
