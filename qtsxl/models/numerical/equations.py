"""Linear difference and differential equations with constant coefficients."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Annotated

import numpy as np

from qtsxl.core import Block, Curve, Model, Number, QueueError, cached, default, measure, model
from qtsxl.core.errors import Missing
from qtsxl.core.units import MIXED, Axis
from qtsxl.models.numerical.coefficients import LIMITS, ROOT_PARTS, Index, coefficients, root_rows
from qtsxl.numerics import linear_equations, polynomials
from qtsxl.numerics.polynomials import Polynomial, as_typed

TERM = Axis("term", first=0)

# fmt: off
Shifts = Annotated[np.ndarray, coefficients("Coefficients", "Of y(n), y(n + 1), … on the left side.", TERM)]
FirstTerms = Annotated[np.ndarray, coefficients("First terms",
    "y(0), y(1), …: one fewer than the coefficients.", TERM)]
Orders = Annotated[np.ndarray, coefficients("Coefficients", "Of y, y′, y″, … on the left side.", TERM)]
Derivatives = Annotated[np.ndarray, coefficients("Values at 0",
    "y(0), y′(0), …: one fewer than the coefficients.", TERM)]
Forcing = Annotated[np.ndarray, coefficients("Polynomial on the right",
    "Its coefficients, starting with the constant term.", TERM)]
Base = Annotated[float, Number("Base of the power on the right", "b", MIXED,
    "The polynomial is multiplied by this to the power n.", low=-1e60, high=1e60)]
Growth = Annotated[float, Number("Rate of the exponential on the right", "r", MIXED,
    "The polynomial is multiplied by exp(r·t).", low=-1e60, high=1e60)]
Instant = Annotated[float, Number("Time", "t", MIXED, low=-1e100, high=1e100, example=1)]
# fmt: on


class LinearEquation(Model):
    """Σ coef[i]·y[k + i] = right[k], where y[k] is a term of a sequence or a derivative at 0."""

    coef: np.ndarray
    init: np.ndarray | None
    poly: np.ndarray

    def check(self) -> None:
        order = len(self.coef) - 1
        if not self.coef[-1]:
            raise QueueError("The last entry of coef (coefficients) is 0: leave it out, or correct it.")
        if self.init is not None and len(self.init) != order:
            raise QueueError(f"An equation of order {order} needs as many values in init, not {len(self.init)}.")

    def _unforced(self, root: Fraction, right: Callable[[int, int], Fraction]) -> tuple[Polynomial, list[Fraction]]:
        """A longer equation with nothing on its right, and its first values.

        `right(k, j)` is what the polynomial's jth power adds to right[k]. Each power raises the order by `root`.
        """
        coef, poly = polynomials.exact(self.coef), polynomials.exact(self.poly)
        if self.init is None and len(coef) > 1:
            raise Missing(f"There is no value for init: give {len(coef) - 1} to start from, one fewer than in coef.")
        values, longer = [] if self.init is None else [as_typed(y) for y in self.init], coef
        for k in range(len(poly)):
            known = sum(c * y for c, y in zip(coef[:-1], values[k:], strict=True))
            values.append((sum(c * right(k, j) for j, c in enumerate(poly)) - known) / coef[-1])
            longer = polynomials.multiply(longer, [-root, 1])
        # Dropping the solutions that this start leaves out spares the digits in which they would cancel.
        start = polynomials.multiply(values, longer[::-1])[: len(values)]
        needed = polynomials.lowest_terms(polynomials.trimmed(start[::-1]), longer)[1]
        return needed, values[: len(needed) - 1]

    @measure("Characteristic roots", "", MIXED, per=ROOT_PARTS)
    def ROOTS(self) -> Block:
        """The roots of the left side's polynomial, a row of real and imaginary part each."""
        return root_rows(self.coef)


@model(
    "Linear difference equation",
    source="Shortle Appendix D.2",
    rank=6,
    measures="Y, ROOTS",
    example={"coef": [3, -7, 4], "init": [0.25, 0.1875], "poly": [0]},
    views=(Curve("The solution", "Y", stop="MAX(20, N(arg_Y_n))"),),
    limits=LIMITS,
)
class RECURRENCE(LinearEquation):
    """A queue's balance equations tie each probability to its neighbours. This solves any such equation with constant
    coefficients: c0·y(n) + c1·y(n + 1) + … = bⁿ times a polynomial in n. The example is M/M/1 with λ = 3 and μ = 4:
    3·y(n) − 7·y(n + 1) + 4·y(n + 2) = 0.
    """

    coef: Shifts
    init: FirstTerms | None = None
    poly: Forcing = default(0)
    base: Base = 1

    @cached
    def _equation(self) -> tuple[Polynomial, list[Fraction]]:
        base = as_typed(self.base)
        return self._unforced(base, lambda k, j: base**k * k**j)

    @measure("Solution at n", "y(n)", MIXED)
    def Y(self, n: Index) -> float:
        """The nth term of the sequence that starts with the given terms."""
        return linear_equations.term(*self._equation, n)


@model(
    "Linear differential equation",
    source="Shortle Appendix D.1",
    rank=7,
    measures="Y, ROOTS",
    example={"coef": [3, 1], "init": [0], "poly": [1]},
    views=(Curve("The solution", "Y", stop="IF(N(arg_Y_t) > 0, 3*arg_Y_t, 3)"),),
    limits=LIMITS,
)
class LINODE(LinearEquation):
    """Probabilities that change over time obey differential equations. This solves any with constant coefficients:
    c0·y + c1·y′ + c2·y″ + … = exp(r·t) times a polynomial in t. The example, 3y + y′ = 1, is the chance that a server
    with no waiting room is busy, if λ = 1 and μ = 2. For a whole Markov chain use CTMC.
    """

    coef: Orders
    init: Derivatives | None = None
    poly: Forcing = default(0)
    rate: Growth = 0

    @cached
    def _equation(self) -> tuple[Polynomial, list[Fraction]]:
        rate = as_typed(self.rate)
        return self._unforced(rate, lambda k, j: math.perm(k, j) * rate ** max(k - j, 0))

    @measure("Solution at t", "y(t)", MIXED)
    def Y(self, t: Instant) -> float:
        """The value at t of the solution that has the given value and derivatives at 0."""
        return linear_equations.solution(*self._equation, as_typed(t))
