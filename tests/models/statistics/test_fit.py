import numpy as np
import pytest
import scipy

import qtsxl
from qtsxl import QueueError
from qtsxl.distributions import goodness, parse
from qtsxl.models.statistics.fit import FIT
from qtsxl.models.statistics.inference import MG1EST, MM1EST
from qtsxl.models.statistics.warmup import WARMUP

LAWS = [
    "exp(mean=3)",
    "erlang(k=4, mean=3)",
    "gamma(mean=3e-7, scv=6)",
    "gamma(mean=3, scv=1e-5)",
    "weibull(shape=0.3, scale=1e9)",
    "weibull(shape=80, scale=2)",
    "lognormal(mean=3, sd=9)",
    "normal(mean=-3, sd=9)",
]


@pytest.mark.parametrize("text", LAWS)
def test_no_nearby_parameters_are_likelier(text):
    law = parse(text)
    fit = FIT(law.sample(np.random.default_rng(5), 300), law.family)
    for i, parameter in enumerate(law.parameters):
        for sign in (-1, 1):
            moved = fit.PARAMS.copy()
            moved[i] += sign * (1 if parameter.whole else 1e-5 * moved[i])
            assert type(law)(*moved).log_pdf(fit.data).sum() < fit.LOGLIK


@pytest.mark.parametrize("family", ["gamma", "weibull", "lognormal", "normal", "hyperexp"])
def test_moments_are_matched(family):
    fit = FIT(np.random.default_rng(6).lognormal(size=50, sigma=1.3), family, "moments")
    assert (fit.fitted.mean, fit.fitted.sd) == pytest.approx((fit.MEAN, fit.SD), rel=1e-11)


@pytest.mark.parametrize(
    ("text", "method"),
    [*((text, "mle") for text in LAWS[:3] + LAWS[5:]), ("hyperexp(probs=[0.8, 0.2], means=[1, 4])", "moments")],
)
def test_p_values_of_a_true_family_are_uniform(text, method, monkeypatch):
    monkeypatch.setattr(goodness, "RESAMPLES", 99)
    law, rng = parse(text), np.random.default_rng(7)
    samples = law.sample(rng, 80 * 60).reshape(80, 60)
    fits = [FIT(data, law.family, method) for data in samples if method == "mle" or data.std() > data.mean()]
    assert np.mean([(fit.KS_P, fit.AD_P) for fit in fits], axis=0) == pytest.approx([0.5, 0.5], abs=0.11)


@pytest.mark.parametrize("n", [20, 30_000])
def test_a_given_distribution_has_kolmogorovs_p_value(n):
    fit = FIT(np.random.default_rng(8).exponential(size=n), "exp(mean=1)")
    assert pytest.approx(scipy.stats.kstwo.sf(fit.KS, n), abs=0.03) == fit.KS_P


def test_the_best_fit_goes_into_another_model():
    data = parse("weibull(shape=1.6, scale=2)").sample(np.random.default_rng(9), 5000)
    assert qtsxl.call("FIT_BEST", data) == "weibull"
    assert qtsxl.call("DIST_MEAN", qtsxl.call("FIT_DIST", data, "best")) == pytest.approx(data.mean(), rel=0.01)


def test_an_outlier_does_not_hide_the_likelihood():
    data = [1.0] * 999 + [1e9]
    assert pytest.approx(-1000 * (np.log(np.mean(data)) + 1)) == FIT(data).LOGLIK


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (([2, 2, 2], "gamma"), "det"),
        (([1, 2, 0],), "above 0"),
        (([1, 2, 30], "hyperexp"), "moments"),
        (([1, 2, 3], "poisson(mean=2)"), "continuous"),
        (([1, 2, 3], "exp", "mle", [2, 1]), "rise"),
        (([1, 2, 3], "exp", "mle", 2.5), "whole"),
    ],
)
def test_refusals(args, words):
    with pytest.raises(QueueError, match=words):
        FIT(*args)


def test_mser_is_the_plain_minimum():
    values = 1e6 + np.random.default_rng(10).normal(size=101) - 9 * 0.8 ** np.arange(101)
    assert np.argmin([values[d:].var() / (101 - d) for d in range(51)]) == WARMUP(values).MSER
    assert WARMUP([0, 1] + [0.1] * 9).MSER == 2


def test_the_limits_of_the_load_cover_it():
    rng = np.random.default_rng(11)
    times = zip(rng.gamma(12, 1 / 0.5, 1000), rng.gamma(8, 1, 1000), strict=True)
    estimates = [MM1EST(12, 8, time, busy, 0.8) for time, busy in times if busy <= time]
    assert np.mean([e.RHO_LOW <= 0.5 <= e.RHO_HIGH for e in estimates]) == pytest.approx(0.8, abs=0.035)


@pytest.mark.parametrize(("lam", "scv"), [(0, 2), (1e-9, 0), (0.5, 1), (0.999999, 30)])
def test_the_service_rate_gives_back_the_time(lam, scv):
    w = 1 + lam * (1 + scv) / (2 * (1 - lam))
    assert pytest.approx(1, rel=1e-12) == MG1EST(lam, w, scv).MU
