"""One table of distributions drives the tests of every family."""

from qtsxl.distributions import FAMILIES, parse
from qtsxl.distributions.text import example

TEXTS = [
    *map(example, FAMILIES.values()),
    "erlang(k=200, mean=1)",
    "gamma(mean=2, scv=30)",
    "gamma(mean=2, scv=1e-7)",
    "uniform(low=0, high=1)",
    "triangular(low=0, mode=0, high=3)",
    "triangular(low=1, mode=3, high=3)",
    "normal(mean=3.75, sd=1)",
    "lognormal(mean=1, sd=0.01)",
    "lognormal(mean=1, sd=20)",
    "weibull(shape=0.3, scale=2)",
    "weibull(shape=1, scale=2)",
    "weibull(shape=40, scale=2)",
    "pareto(shape=0.7, scale=3)",
    "pareto(shape=1.05, scale=3)",
    "pareto(shape=500, scale=300)",
    "hyperexp(probs=[0.999, 0, 0.001], means=[0.001, 1e9, 500])",
    "hypoexp(means=[1, 1, 1])",
    "coxian(means=[1e-7, 3, 2], cont=[0.9, 0.5])",
    "ph(alpha=[0.6, 0.4], t=[[-2, 1], [0.5, -3]])",
    "discrete(values=[3, 0, 3, 9], probs=[0.2, 0.3, 0.5, 0])",
    "geometric(mean=1)",
    "geometric(mean=40)",
    "poisson(mean=300)",
    "binomial(n=3, p=1)",
]
TIMES = [parse(text).as_time() for text in TEXTS]
