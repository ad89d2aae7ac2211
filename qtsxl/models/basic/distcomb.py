from typing import Annotated

from qtsxl.core import Choice, Curve, Model, Number, WhatIf, cached, like, measure, model
from qtsxl.core.units import MIXED, PLAIN, PROBABILITY, TIME, TIME_SQUARED
from qtsxl.distributions import Distribution
from qtsxl.distributions.extremes import Extreme
from qtsxl.distributions.kinds import AnyDistribution
from qtsxl.distributions.sums import Sum
from qtsxl.models.basic.dist import Share, Value

# fmt: off
How = Annotated[str, Choice("How the parts combine", options=("sum", "min", "max"),
    help="One after another (sum), the first to finish (min), or the last (max).")]
Copies = Annotated[int, Number("Number of such parts", "n", PLAIN,
    "How many independent times have the first distribution.", low=1, high=1_000_000, whole=True)]
Other = Annotated[Distribution, like(AnyDistribution, "One further part", "Y")]
# fmt: on

# From 0, unless the distribution lies far from it.
_START = "IF(3*{INV(0.001)} < {INV(0.999)}, MIN(0, {INV(0.001)}), {INV(0.001)})"


@model(
    "Sum, minimum or maximum of independent times",
    source="Bolch §1.3.2; Kleinrock §2.5",
    rank=10,
    measures="MEAN, VAR, CDF, PDF, INV",
    example={"how": "max", "dist": "exp(mean=2)", "n": 4},
    views=(
        Curve("Distribution of the combined time", "CDF; PDF", start=_START, stop="{INV(0.999)}"),
        WhatIf("What if the number of parts changes", "MEAN; INV(0.9)", vary="n"),
    ),
    limits=(
        "Up to a million copies. Discrete parts are added exactly, if the sum has at most two million values on the "
        "way. A sum with no closed form is good to about 1e-8 of the largest value, so its density far to the right is "
        "only rounding, and its percentiles stop at 0.999999."
    ),
)
class DISTCOMB(Model):
    """How long does a job of several independent parts take? Parts done one after another add up (sum); parts done
    side by side end with the slowest (max); a race ends with the quickest (min). Combine n parts with one
    distribution and, if you like, one with another.
    """

    how: How
    dist: Annotated[Distribution, like(AnyDistribution, "Time of one part")]
    n: Copies = 1
    other: Other | None = None

    @cached
    def _combined(self) -> Sum | Extreme:
        parts = ((self.dist, self.n), (self.other, 1)) if self.other else ((self.dist, self.n),)
        return Sum(parts) if self.how == "sum" else Extreme(parts, greatest=self.how == "max")

    @measure("Mean of the combined time", "", TIME)
    def MEAN(self) -> float:
        """The average of the combined time."""
        return self._combined.mean

    @measure("Variance of the combined time", "", TIME_SQUARED)
    def VAR(self) -> float:
        """How widely the combined time spreads; its square root is the standard deviation."""
        return self._combined.var

    @measure("Chance of at most x", "F(x)", PROBABILITY)
    def CDF(self, x: Value) -> float:
        """The probability that the combined time is x or less."""
        return self._combined.cdf(x)

    @measure("Density at x", "f(x)", MIXED)
    def PDF(self, x: Value) -> float:
        """The probability density; if every part is discrete, the probability of exactly x."""
        return self._combined.pdf(x)

    @measure("Percentile p", "", TIME)
    def INV(self, p: Share) -> float:
        """The least x for which the chance of at most x reaches p."""
        return self._combined.quantile(p)
