"""The families of distributions, their text form, moment fits, and arrivals during a random time."""

from qtsxl.distributions.arrivals import Arrivals, arrivals_during
from qtsxl.distributions.base import Distribution
from qtsxl.distributions.bounded import Triangular, Uniform
from qtsxl.distributions.counts import Binomial, Geometric, Poisson
from qtsxl.distributions.discrete import Constant, Discrete, Empirical
from qtsxl.distributions.gamma import Erlang, Exponential, Gamma
from qtsxl.distributions.matching import match
from qtsxl.distributions.normal import Normal
from qtsxl.distributions.phase_type import PhaseType
from qtsxl.distributions.skewed import Lognormal, Pareto, Weibull
from qtsxl.distributions.stages import Coxian, Hyperexponential, Hypoexponential
from qtsxl.distributions.text import FAMILIES, parse

__all__ = [
    "FAMILIES",
    "Arrivals",
    "Binomial",
    "Constant",
    "Coxian",
    "Discrete",
    "Distribution",
    "Empirical",
    "Erlang",
    "Exponential",
    "Gamma",
    "Geometric",
    "Hyperexponential",
    "Hypoexponential",
    "Lognormal",
    "Normal",
    "Pareto",
    "PhaseType",
    "Poisson",
    "Triangular",
    "Uniform",
    "Weibull",
    "arrivals_during",
    "match",
    "parse",
]
