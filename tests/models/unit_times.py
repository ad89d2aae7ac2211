"""A time from every family, to be scaled to any mean."""

import numpy as np
import pytest

from qtsxl.distributions import Empirical, parse

TIMES = {
    text.partition("(")[0]: parse(text).as_time()
    for text in (
        "exp(mean=1)",
        "det(value=1)",
        "erlang(k=5, mean=1)",
        "gamma(mean=1, scv=3)",
        "uniform(low=0.2, high=1.8)",
        "triangular(low=0, mode=0.7, high=2.3)",
        "normal(mean=1, sd=0.2)",
        "lognormal(mean=1, sd=1.5)",
        "weibull(shape=0.6, scale=1)",
        "pareto(shape=2.5, scale=1.5)",
        "hyperexp(probs=[0.9, 0.1], means=[0.5, 5.5])",
        "ph(alpha=[0.6, 0.4], t=[[-3, 1], [0.5, -1.5]])",
        "discrete(values=[0, 0.5, 2], probs=[0.2, 0.4, 0.4])",
        "poisson(mean=1)",
    )
} | {
    "no variance": parse("pareto(shape=1.5, scale=0.5)"),
    "sample": Empirical(np.random.default_rng(1).lognormal(0, 0.7, 10_000)),
}

every_family = pytest.mark.parametrize("family", TIMES)


def time_of(family, mean):
    return TIMES[family].scaled(mean / TIMES[family].mean)
