import inspect
import math
from typing import Annotated, Any

from qtsxl.core import (
    Choice,
    Column,
    Curve,
    Model,
    Number,
    QueueError,
    cached,
    like,
    matrix,
    measure,
    model,
    show,
    vector,
)
from qtsxl.core.kinds import Kind
from qtsxl.core.units import MIXED, PLAIN, PROBABILITY, RATE, TIME, TIME_SQUARED, Axis
from qtsxl.distributions import FAMILIES, Distribution, match
from qtsxl.distributions.ageing import survivor
from qtsxl.distributions.kinds import AnyDistribution, as_time
from qtsxl.distributions.matching import MATCHES
from qtsxl.distributions.parameters import LARGEST, SMALLEST, Parameter
from qtsxl.distributions.renewals import renewals
from qtsxl.distributions.text import example
from qtsxl.models.kinds import MomentOrder, Scv, Time

ENTRY = Axis("entry")

# fmt: off
Value = Annotated[float, Number("Value", "x", TIME, "In the distribution's unit.", low=-math.inf, example=3)]
Share = Annotated[float, Number("Probability", "p", PROBABILITY, "Such as 0.9 for the 90th percentile.", high=1,
    example=0.9)]
Frequency = Annotated[float, Number("Argument of the transform", "s", RATE, low=-math.inf, example=0.5)]
Horizon = Annotated[float, like(Time, help="In the distribution's unit.", example=10)]
Mean = Annotated[float, Number("Mean to match", "", TIME, above=True, example=2)]
Variability = Annotated[float, like(Scv, "Variance / mean² to match", "C²", example=3)]
MatchFamily = Annotated[str, Choice("Family to match them with", options=tuple(MATCHES), example="auto",
    help="The word auto gives a constant or a phase type, which the most models accept.")]
FirstBranch = Annotated[float, Number("Chance of a hyperexp's first branch", "p", PROBABILITY,
    "For hyperexp only; by default each branch contributes half of the mean.", high=1, above=True, below=True)]
# fmt: on


def _kind(parameter: Parameter) -> Kind:
    positive = parameter.low == SMALLEST
    number = Number(
        parameter.label,
        unit={0: PLAIN, 1: TIME, -1: RATE}[parameter.time],
        low=0 if positive else -math.inf if parameter.low == -LARGEST else parameter.low,
        above=positive,
        high=math.inf if parameter.high == LARGEST else parameter.high,
        whole=parameter.whole,
        example=parameter.example,
    )
    if parameter.rank == 1:
        return vector(number, ENTRY, aligned=False, sample=parameter.name == "data", example=parameter.example)
    return matrix(number, ENTRY, ENTRY, example=parameter.example) if parameter.rank else number


def _builder(name: str) -> Any:
    """The measure that writes a family's text. Its arguments are the family's parameters."""
    family = FAMILIES[name]

    def build(self: Model, first: Any, /, *rest: Any) -> str:
        return family(first, *rest).text

    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    arguments = [inspect.Parameter(p.name, kind, annotation=_kind(p)) for p in family.parameters]
    vars(build)["__signature__"] = inspect.Signature([inspect.Parameter("self", kind), *arguments])
    build.__name__ = name.upper()
    build.__doc__ = f"Builds a text such as {example(family)} from cells, in any locale."
    return measure(f"Text of a distribution: {family.title}", drops="dist")(build)


@model(
    "Properties of a distribution",
    source="Bolch §1.3; Kleinrock §4.2, §4.7, §5.2, §7.2",
    rank=9,
    measures=f"""MEAN, SD, VAR, SCV, SKEW, CDF, SF, PDF, INV, MOMENT, LST, HAZARD, REMAINING, RESIDUAL_MEAN,
        RESIDUAL_MOMENT, RESIDUAL_CDF, INSPECTED_MEAN, RENEWALS, MATCH, MATCH_PARAMS, {", ".join(FAMILIES).upper()}""",
    example={"dist": "gamma(mean=2, scv=0.4)"},
    views=(
        Curve("Cumulative probability", "CDF; SF", start="MIN(0, {INV(0.001)})", stop="{INV(0.999)}", plots="CDF"),
        Curve("Density", "PDF", start="MIN(0, {INV(0.001)})", stop="{INV(0.999)}"),
        Curve("Time still to go, after x has passed", "REMAINING", stop="0.99*{INV(0.99)}"),
    ),
    limits=(
        "A sample may have 1,100,000 values, and is treated as a population: its variance divides by n. Stages are "
        "limited to 1,000, and the phases of ph to 200. RENEWALS is good to 1e-6. A normal that stands for a time is "
        "cut off at zero, keeping its mean and sd. Excel holds 32,767 characters in a cell, so give a long sample as a "
        "range, not through DIST_EMPIRICAL."
    ),
    errata=(
        "Bolch's general normal density lacks its factor 1/sd.",
        "Bolch's Erlang fit misses the mean unless 1/scv is whole; MATCH keeps the mean.",
        "Bolch's hyperexponential fit tests that the second mean is positive; it is the first that can fail.",
    ),
)
class DIST(Model):
    """See what a distribution means before you use it: its mean and spread, its percentiles, and how long the rest of
    a wait is likely to be. If it is the gap between events such as buses, this also finds the wait of somebody who
    turns up at a random instant. Give a family with its parameters, or observed values. If you know only a mean and a
    variability, DIST_MATCH writes a distribution that has them; to fit data, use FIT.
    """

    dist: AnyDistribution

    @measure("Mean", "E[X]", TIME)
    def MEAN(self) -> float:
        """The long-run average value."""
        return self.dist.mean

    @measure("Variance", "Var X", TIME_SQUARED)
    def VAR(self) -> float:
        """The mean squared distance from the mean."""
        return self.dist.var

    @measure("Standard deviation", "σ", TIME)
    def SD(self) -> float:
        """The square root of the variance: a typical distance from the mean."""
        return self.dist.sd

    @measure("Variability: variance / mean²", "C²")
    def SCV(self) -> float:
        """The squared coefficient of variation: 0 for a constant, 1 for an exponential. Waits grow with it."""
        if not self.dist.mean:
            raise QueueError("The distribution's mean is 0, so variance / mean² is undefined: use VAR.")
        return self.dist.scv

    @measure("Skewness")
    def SKEW(self) -> float:
        """How lopsided it is: 0 if symmetric, 2 for an exponential, and more for a longer tail to the right."""
        if math.isnan(self.dist.skew):
            raise QueueError(f"Skewness is undefined where the variance is {show(self.dist.var)}: use percentiles.")
        return self.dist.skew

    @measure("Moment of order n", "E[Xⁿ]", MIXED)
    def MOMENT(self, n: MomentOrder) -> float:
        """The mean of the nth power."""
        return self.dist.moment(n)

    @measure("Chance of at most x", "F(x)", PROBABILITY)
    def CDF(self, x: Value) -> float:
        """The probability of a value of x or less."""
        return self.dist.cdf(x)

    @measure("Chance of more than x", "1 − F(x)", PROBABILITY)
    def SF(self, x: Value) -> float:
        """The probability of a value above x, accurate far into the tail."""
        return self.dist.sf(x)

    @measure("Density at x", "f(x)", MIXED)
    def PDF(self, x: Value) -> float:
        """The probability density; for a discrete distribution, the probability of exactly x."""
        return self.dist.pdf(x)

    @measure("Percentile p", "", TIME)
    def INV(self, p: Share) -> float:
        """The least x for which the chance of at most x reaches p."""
        return self.dist.quantile(p)

    @measure("Laplace-Stieltjes transform at s", "F*(s)")
    def LST(self, s: Frequency) -> float:
        """The mean of exp(−sX): the chance that no Poisson event of rate s falls within the time."""
        return self.dist.lst(s)

    @measure("Hazard rate at x", "h(x)", RATE)
    def HAZARD(self, x: Value) -> float:
        """The rate at which the time ends, given that it has lasted until x."""
        if self.dist.atoms is not None:
            raise QueueError(f"A hazard rate needs a density, and {self.dist.family} is discrete: use PDF and SF.")
        return survivor(self.dist, x).hazard

    @measure("Mean time still to go after x", "", TIME)
    def REMAINING(self, x: Value) -> float:
        """The mean of X − x, given that the time has lasted beyond x."""
        return survivor(self.dist, x).remaining

    @cached
    def _gap(self) -> Distribution:
        """The distribution as the time between events."""
        gap = as_time(self.dist, "dist, in this measure,")
        if not gap.mean:
            raise QueueError("This measure is about events some time apart, so dist needs a mean above 0.")
        return gap

    @cached
    def _mean_gap(self) -> float:
        if self._gap.mean == math.inf:
            raise QueueError("With an infinite mean there is no steady state to inspect: give pareto a shape above 1.")
        return self._gap.mean

    @measure("Mean wait from a random instant", "", TIME)
    def RESIDUAL_MEAN(self) -> float:
        """If events are this far apart, the mean time until the next for somebody who turns up at random."""
        return self.RESIDUAL_MOMENT(1)

    @measure("Moment n of the wait from a random instant", "", MIXED)
    def RESIDUAL_MOMENT(self, n: MomentOrder) -> float:
        """The mean nth power of the time from a random instant to the next event."""
        return self.dist.moment(n + 1) / ((n + 1) * self._mean_gap)

    @measure("Chance of at most x from a random instant", "", PROBABILITY)
    def RESIDUAL_CDF(self, x: Value) -> float:
        """The probability that, from a random instant, the next event comes within x."""
        return self._gap.limited_mean(max(x, 0)) / self._mean_gap

    @measure("Mean gap around a random instant", "", TIME)
    def INSPECTED_MEAN(self) -> float:
        """The mean length of the gap that a random instant falls in. Long gaps are the likelier to be hit."""
        return 2 * self.RESIDUAL_MEAN

    @measure("Mean number of events by t", "m(t)")
    def RENEWALS(self, t: Horizon) -> float:
        """If events are this far apart and one happens at time 0, the mean number after that time, up to t."""
        return renewals(self._gap, t)

    @measure("Distribution with that mean and variability", drops="dist")
    def MATCH(self, mean: Mean, scv: Variability, family: MatchFamily = "auto", p: FirstBranch | None = None) -> str:
        """The text of a distribution with this mean and variability. An erlang has the next scv of the form 1/k."""
        return match(mean, scv, family, p).text

    @measure("Parameters of the matched distribution", "", MIXED, per=ENTRY, drops="dist")
    def MATCH_PARAMS(
        self, mean: Mean, scv: Variability, family: MatchFamily = "auto", p: FirstBranch | None = None
    ) -> Column:
        """The numbers in the text that MATCH gives, in order."""
        return match(mean, scv, family, p).numbers

    EXP, DET, ERLANG, GAMMA, UNIFORM = map(_builder, ["exp", "det", "erlang", "gamma", "uniform"])
    TRIANGULAR, NORMAL, LOGNORMAL = map(_builder, ["triangular", "normal", "lognormal"])
    WEIBULL, PARETO, HYPEREXP, HYPOEXP = map(_builder, ["weibull", "pareto", "hyperexp", "hypoexp"])
    COXIAN, PH, DISCRETE, EMPIRICAL = map(_builder, ["coxian", "ph", "discrete", "empirical"])
    GEOMETRIC, POISSON, BINOMIAL = map(_builder, ["geometric", "poisson", "binomial"])
