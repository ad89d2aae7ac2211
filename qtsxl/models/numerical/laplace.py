import math
from fractions import Fraction
from typing import Annotated

import numpy as np

from qtsxl.core import Block, Curve, Model, Number, QueueError, cached, like, measure, model
from qtsxl.core.units import MIXED, PLAIN
from qtsxl.models.kinds import MomentOrder
from qtsxl.models.numerical.coefficients import (
    LIMITS,
    ROOT_PARTS,
    Denominator,
    Numerator,
    exact_ratio,
    root_rows,
    value_at,
)
from qtsxl.numerics import linear_equations, polynomials
from qtsxl.numerics.inversion import euler
from qtsxl.numerics.polynomials import Polynomial

# fmt: off
Damping = Annotated[float, Number("Euler method: damping", "A", PLAIN,
    "Its error is about exp(−A), until rounding takes over beyond 25 or so.", above=True, high=700)]
Averaged = Annotated[int, Number("Euler method: partial sums averaged", "m", PLAIN,
    "The last m + 1 partial sums are averaged with binomial weights.", high=1000, whole=True)]
Terms = Annotated[int, Number("Euler method: terms", "n", PLAIN,
    "The terms that are summed before the averaging starts.", high=1_000_000, whole=True)]
Instant = Annotated[float, Number("Time", "t", MIXED, high=1e100, example=1)]
LaterInstant = Annotated[float, like(Instant, above=True)]
Point = Annotated[float, Number("Argument of the transform", "s", MIXED, low=-math.inf, example=1)]
# fmt: on


@model(
    "Inverse of a rational Laplace transform",
    source="Shortle §9.2, Appendix C.1",
    rank=4,
    measures="INVERSE, CDF, ATOM, EULER, VALUE, MOMENT, POLES",
    example={"num": [2], "den": [2, 3, 1]},
    views=(Curve("The inverse and its integral", "INVERSE; CDF", stop="IFERROR(5*ABS({MOMENT(1)}/{MOMENT(0)}), 10)"),),
    limits=f"{LIMITS} EULER alone is an approximation, there to be compared with INVERSE.",
)
class LAPLACE(Model):
    """Waiting times are often found as a Laplace transform F(s), one polynomial over another. This turns it back into
    a function of time, exactly, and also by the Euler method of numerical inversion for comparison. List
    coefficients from the constant term up: 2, 3, 1 means 2 + 3s + s².
    """

    num: Numerator
    den: Denominator
    a: Damping = 19
    averaged: Averaged = 11
    terms: Terms = 38

    def check(self) -> None:
        num, den = self._ratio
        if len(num) > len(den):
            raise QueueError(
                "The numerator has a higher degree than the denominator, so this is the transform of no function: "
                "check that num and den both start with the constant term."
            )

    @cached
    def _ratio(self) -> tuple[Polynomial, Polynomial]:
        return exact_ratio(self.num, self.den)

    @measure("Inverse at t", "f(t)", MIXED)
    def INVERSE(self, t: Instant) -> float:
        """The function whose transform is F, less any jump at 0. For a distribution it is the density."""
        return _inverse(*self._ratio, t)

    @measure("Integral of the inverse up to t", "P(T ≤ t)", MIXED)
    def CDF(self, t: Instant) -> float:
        """The inverse of F(s)/s, which includes the jump at 0. For a distribution it is the chance of at most t."""
        num, den = self._ratio
        return _inverse(num, [Fraction(0), *den], t)

    @measure("Jump of the integral at t = 0", "F(∞)", MIXED)
    def ATOM(self) -> float:
        """The limit of F for large s. For a waiting time it is the chance of not waiting."""
        num, den = self._ratio
        return float(num[-1] / den[-1]) if len(num) == len(den) else 0.0

    @measure("Inverse at t by the Euler method", "", MIXED)
    def EULER(self, t: LaterInstant) -> float:
        """The numerical inversion of Abate and Whitt, which needs only values of F."""
        num, den = (np.array(p[::-1], dtype=float) for p in self._ratio)
        return euler(lambda s: np.polyval(num, s) / np.polyval(den, s), t, self.a, self.averaged, self.terms)

    @measure("Value of the transform at s", "F(s)", MIXED)
    def VALUE(self, s: Point) -> float:
        """The numerator over the denominator at s. For a distribution it is 1 at s = 0."""
        return value_at(self._ratio, s)

    @measure("Moment of order n", "E[Tⁿ]", MIXED)
    def MOMENT(self, n: MomentOrder) -> float:
        """The nth derivative of F at 0, times (−1)ⁿ."""
        num, den = self._ratio
        if not den[0]:
            raise QueueError("F is infinite at s = 0, so it has no moments: for those of a CDF, multiply it by s.")
        return float((-1) ** n * math.factorial(n) * polynomials.series(num, den, n + 1)[n])

    @measure("Poles", "", MIXED, per=ROOT_PARTS)
    def POLES(self) -> Block:
        """The roots of the denominator, a row of real and imaginary part each. The first sets the tail."""
        return root_rows(self.den)


def _inverse(num: Polynomial, den: Polynomial, t: float) -> float:
    """The expansion in powers of 1/s starts with the jump at 0, and goes on with the derivatives there."""
    padded = num + [Fraction(0)] * (len(den) - len(num))
    derivatives = polynomials.series(padded[::-1], den[::-1], len(den))[1:]
    return linear_equations.solution(den, derivatives, polynomials.as_typed(t))
