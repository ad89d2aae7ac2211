"""Service times of every family, with means near 1, for the tests of M/G/1 and its variants."""

import numpy as np
import pytest

from qtsxl.distributions import Empirical, parse

TEXTS = """
    exp(mean=1); det(value=1); erlang(k=400, mean=1); gamma(mean=1, scv=1.8); uniform(low=0.5, high=1.5);
    triangular(low=0, mode=0.5, high=2.5); normal(mean=1, sd=0.25); lognormal(mean=1, sd=2);
    weibull(shape=0.8, scale=1); weibull(shape=3, scale=1); pareto(shape=1.5, scale=0.5); pareto(shape=3.5, scale=2.5);
    hyperexp(probs=[0.9, 0.1], means=[0.5, 5.5]); hypoexp(means=[0.5, 0.5]); coxian(means=[0.5, 1.25], cont=[0.4]);
    ph(alpha=[0.6, 0.4], t=[[-2, 1], [0.5, -3]]); discrete(values=[0, 0.5, 1, 4], probs=[0.1, 0.4, 0.4, 0.1]);
    geometric(mean=1.5); poisson(mean=1); binomial(n=3, p=0.4)
"""
SERVICES = {text.strip(): parse(text).as_time() for text in TEXTS.split(";")}
# On no lattice, yet so near to one that a lattice method can check it.
_rng = np.random.default_rng(1)
_sample = np.ceil(_rng.lognormal(-0.3, 0.8, 10_000) * 4096) / 4096
SERVICES["10,000 values"] = Empirical(_sample + 1e-8 * _rng.random(10_000))

every_service = pytest.mark.parametrize("service", SERVICES.values(), ids=SERVICES)
