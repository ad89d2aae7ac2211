"""The tables and charts that explain a model, as data. Its sheet is drawn from them.

A *term* is a measure, with its own arguments if it has any: `LQ`, `WQ_INV(0.999)`, `REPS("WQ")`.
An *expression* is spreadsheet formula text in which `{name}` stands for an input or a term:
`{L} + 6*SQRT({L_VAR})`, `SUM({dur})`. It is live, so a table's range follows the inputs.
Only the code of a model writes expressions; users' text never becomes one.
"""

from dataclasses import KW_ONLY, dataclass
from typing import Literal


@dataclass(frozen=True)
class View:
    """A titled table of `shows`, terms separated by semicolons, and a chart of it."""

    title: str
    shows: str
    _: KW_ONLY
    plots: str = ""  # the terms to draw, which share a unit; by default all that share the first one's
    style: Literal["auto", "bars", "line", "steps", "fit", "none"] = "auto"  # fit: bars, then a line
    y_title: str = ""  # by default the one term's label, or what the terms' unit measures

    @property
    def terms(self) -> tuple[str, ...]:
        return tuple(term.strip() for term in self.shows.split(";"))


@dataclass(frozen=True)
class Curve(View):
    """Measures against their first argument, which the terms leave out, from `start` to `stop`.

    A later term that has no argument is a level line.
    """

    stop: str
    start: str = "0"


@dataclass(frozen=True)
class WhatIf(View):
    """Single-valued terms as the input `vary` runs from `start` to `stop`; by default, around its value."""

    vary: str
    start: str = ""
    stop: str = ""


@dataclass(frozen=True)
class Columns(View):
    """Column measures, or vector inputs, side by side: by node, class, state, interval or run."""

    labels: str = ""  # a column term that names the rows, in place of their numbers


@dataclass(frozen=True)
class Compare(View):
    """Single-valued terms of one unit, as bars beside each other."""


@dataclass(frozen=True)
class Histogram(View):
    """The vector input `data` in classes of equal width, against the distribution whose text is the one term."""

    data: str


@dataclass(frozen=True)
class Beside:
    """A value from another model, shown next to the measure `of`: the exact one beside an approximation.

    `expression` may call any formula. Where it gives an error or an empty text, the sheet shows nothing.
    """

    of: str
    label: str
    expression: str


STATES = Curve("Number in the system", "PN", stop="{L} + 6*SQRT({L_VAR})")
WAITS = Curve("Waiting time", "WQ_CDF; W_CDF", stop="{W_INV(0.999)}")
