import math
from fractions import Fraction
from typing import Annotated

import numpy as np

from qtsxl.core import Curve, Model, Number, QueueError, cached, measure, model, show
from qtsxl.models.kinds import MomentOrder
from qtsxl.models.numerical.coefficients import LIMITS, Denominator, Index, Numerator, exact_ratio, value_at
from qtsxl.numerics import linear_equations, polynomials
from qtsxl.numerics.common_roots import cancelled
from qtsxl.numerics.polynomials import Polynomial

Point = Annotated[float, Number("Argument of the function", "z", low=-math.inf, example=0.5)]


@model(
    "Rational generating function",
    source="Shortle Appendix C.2",
    rank=5,
    measures="COEF, CUMULATIVE, VALUE, MEAN, VAR, FACTORIAL_MOMENT",
    example={"num": [3, -3], "den": [5, -6, 0, 1]},
    views=(Curve("The coefficients", "COEF; CUMULATIVE", stop="20", plots="COEF"),),
    limits=f"{LIMITS} Roots that num and den share to 1e-9 are cancelled first.",
)
class GENFN(Model):
    """Many queues are solved as a generating function P(z) = p0 + p1·z + p2·z² + …, which comes out as one
    polynomial over another. This expands it, to recover each probability, and finds the mean and variance from its
    derivatives at 1. List coefficients from the constant term up: 5, −6, 0, 1 means 5 − 6z + z³.
    """

    num: Numerator
    den: Denominator

    def check(self) -> None:
        if not self._ratio[1][0]:
            raise QueueError(
                "The function is infinite at z = 0, so it has no power series: start den with its constant term."
            )

    @cached
    def _ratio(self) -> tuple[Polynomial, Polynomial]:
        """Without common roots. One that rounding has left behind would swamp the far coefficients."""
        return cancelled(*exact_ratio(self.num, self.den))

    @measure("Coefficient of zⁿ", "pn")
    def COEF(self, n: Index) -> float:
        """The nth term of the power series, which for a distribution is the probability of n."""
        return _coefficient(*self._ratio, n)

    @measure("Sum of the coefficients up to zⁿ", "P(N ≤ n)")
    def CUMULATIVE(self, n: Index) -> float:
        """The terms from 0 to n added up, which for a distribution is the probability of at most n."""
        num, den = self._ratio
        return _coefficient(num, polynomials.multiply(den, [1, -1]), n)

    @measure("Value at z", "P(z)")
    def VALUE(self, z: Point) -> float:
        """The numerator over the denominator at z. For a distribution it is 1 at z = 1."""
        return value_at(self._ratio, z)

    @measure("Mean", "P′(1)")
    def MEAN(self) -> float:
        """The first derivative at 1: the sum of n times the nth coefficient."""
        return float(self._derivative(1))

    @measure("Variance")
    def VAR(self) -> float:
        """P″(1) + P′(1) − P′(1)², which is the variance if the coefficients add up to 1."""
        mean = self._derivative(1)
        return float(self._derivative(2) + mean - mean**2)

    @measure("Factorial moment of order n", "P⁽ⁿ⁾(1)")
    def FACTORIAL_MOMENT(self, n: MomentOrder) -> float:
        """The nth derivative at 1: the mean of N(N − 1)…(N − n + 1)."""
        return float(self._derivative(n))

    @cached
    def _about_one(self) -> tuple[Polynomial, Polynomial]:
        num, den = self._ratio
        nearest = np.abs(polynomials.roots(den)).min(initial=math.inf)
        if nearest <= 1 + 1e-12:
            raise QueueError(
                f"The denominator has a root of size {show(nearest)}, so the series does not converge at 1 and has "
                "no moments: every root that num does not cancel must be larger than 1."
            )
        return polynomials.about_one(num), polynomials.about_one(den)

    def _derivative(self, n: int) -> Fraction:
        return math.factorial(n) * polynomials.series(*self._about_one, n + 1)[n]


def _coefficient(num: Polynomial, den: Polynomial, n: int) -> float:
    """From the end of the numerator on, the terms obey the recurrence that the denominator spells out."""
    order = len(den) - 1
    start = max(len(num) - order, 0)
    first = polynomials.series(num, den, start + order)
    return float(first[n]) if n < len(first) else linear_equations.term(den[::-1], first[start:], n - start)
