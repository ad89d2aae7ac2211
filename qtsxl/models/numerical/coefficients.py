"""What the models that take polynomials share."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from qtsxl.core import Number, QueueError, require_size
from qtsxl.core.arrays import Vector
from qtsxl.core.units import MIXED, PLAIN, Axis
from qtsxl.numerics import polynomials
from qtsxl.numerics.polynomials import Polynomial

MOST_COEFFICIENTS = 101
LIMITS = (
    f"Up to {MOST_COEFFICIENTS} coefficients in each vector. They are read as exact decimals, and the arithmetic "
    "carries as many digits as the result needs, so repeated roots and tiny values keep their accuracy."
)
POWER = Axis("power", first=0)
ROOT_PARTS = (Axis("root"), Axis("real, imaginary", room=2))
Index = Annotated[int, Number("Number of the term", "n", PLAIN, "Counting from 0.", whole=True, example=5)]


@dataclass(frozen=True, eq=False, kw_only=True)
class Coefficients(Vector):
    """A vector short enough, and of numbers moderate enough, for exact arithmetic."""

    def read(self, raw: object, where: str) -> Any:
        values = super().read(raw, where)
        require_size(len(values), MOST_COEFFICIENTS, f"coefficients in {where}", "use a lower degree")
        sizes = np.abs(values[values != 0])
        if ((sizes < 1e-60) | (sizes > 1e60)).any():
            raise QueueError(f"Each entry of {where} must be 0, or from 1e-60 to 1e60 in size: rescale the variable.")
        return values


def coefficients(label: str, help: str, axis: Axis = POWER) -> Coefficients:
    element = Number(label, low=-np.inf)
    return Coefficients(label, "", MIXED, help, element=element, axis=axis, aligned=False)


Numerator = Annotated[np.ndarray, coefficients("Numerator", "Its coefficients, starting with the constant term.")]
Denominator = Annotated[np.ndarray, coefficients("Denominator", "Its coefficients, starting with the constant term.")]


def exact_ratio(num: np.ndarray, den: np.ndarray) -> tuple[Polynomial, Polynomial]:
    if not den.any():
        raise QueueError("Every coefficient in den (denominator) is 0: give one that is not.")
    return polynomials.lowest_terms(polynomials.exact(num), polynomials.exact(den))


def value_at(ratio: tuple[Polynomial, Polynomial], x: float) -> float:
    above, below = (polynomials.evaluate(p, polynomials.as_typed(x)) for p in ratio)
    return float(above / below) if below else np.inf


def root_rows(coefficients: np.ndarray) -> np.ndarray:
    roots = polynomials.roots(polynomials.exact(coefficients))
    return np.c_[roots.real, roots.imag]
