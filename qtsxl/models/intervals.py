"""Naming a measure in a text, as `HALFWIDTH("WQ")` does, and knowing which measures have an interval."""

import re
from typing import Annotated, Any

from qtsxl.core import Model, Text, Unreadable
from qtsxl.core.cells import quote
from qtsxl.core.errors import suggest
from qtsxl.core.measure import Shape
from qtsxl.core.params import read_all

ERRORS = ("HALFWIDTH", "LOW", "HIGH", "REPS", "DIFF")

MeasureName = Annotated[
    str,
    Text(
        "Name of a result", help="Such as WQ for the mean wait, with any argument in brackets: SL(0.5).", example="WQ"
    ),
]

_TERM = re.compile(r"(\w+)(?:\(([^()]*)\))?")


def has_interval(cls: type[Model], name: str) -> bool:
    """Whether the model's HALFWIDTH applies to this measure."""
    measures = cls.spec.measures
    takes_name = "HALFWIDTH" in measures and bool(measures["HALFWIDTH"].params)
    return takes_name and name in _estimates(cls) and not measures[name].drops


def read_name(cls: type[Model], text: str) -> tuple[str, str]:
    """The measure that a text such as "sl(0.5)" names, and what stands in its brackets."""
    found = _TERM.fullmatch("".join(text.split()))
    name, known = found[1].upper() if found else text, _estimates(cls)
    if not found or name not in known:
        advice = suggest(name, known) if suggest(name, known) != "." else f": use one such as {known[0]}."
        raise Unreadable(f"{quote(text)} is not a measure that {cls.spec.id} estimates{advice}")
    return name, found[2] or ""


def read_term(cls: type[Model], text: str) -> tuple[str, list[Any]]:
    """The measure that a text names, and its argument if it takes one."""
    name, inside = read_name(cls, text)
    params = cls.spec.measures[name].params
    if bool(params) != bool(inside):
        example = f"{name}({cls.spec.example_arguments(name)[0]})" if params else name
        raise Unreadable(f"{name} takes {'an' if params else 'no'} argument: write {quote(example)}.")
    # A spreadsheet joins a number to a text with its own decimal mark.
    return name, read_all(params, [inside.replace(",", ".")] * len(params))


def write_term(name: str, *arguments: float) -> str:
    return name + "".join(f"({argument})" for argument in arguments)


def unseen_share(customers: int) -> float:
    """What never happened in a run may, at 95% confidence, still befall this share of customers."""
    return 3 / customers


def _estimates(cls: type[Model]) -> list[str]:
    measures = cls.spec.measures.items()
    return [name for name, measure in measures if name not in ERRORS and measure.shape is not Shape.TEXT]
