"""A distribution as a model's input: one cell of text, or a range."""

from dataclasses import dataclass
from math import inf
from typing import Annotated, Any

import numpy as np

from qtsxl.core.arrays import like, plain_numbers
from qtsxl.core.cells import Grid, as_number, is_blank, only_cell, quote, trimmed
from qtsxl.core.errors import QueueError, Unreadable, show
from qtsxl.core.kinds import Kind
from qtsxl.core.units import PLAIN, TIME
from qtsxl.distributions.base import Distribution
from qtsxl.distributions.counts import Count
from qtsxl.distributions.discrete import Atomic, Discrete, Empirical
from qtsxl.distributions.gamma import Erlang
from qtsxl.distributions.normal import Normal
from qtsxl.distributions.phase_type import PhaseType
from qtsxl.distributions.text import FAMILIES, parse

MOST_BELOW_ZERO = 1e-4
"""The probability that a normal may put below zero and still stand for a time."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Law(Kind):
    """A distribution. The model sees a `Distribution`, or None for the text `none`."""

    time: bool = False  # never negative
    positive: bool = False  # its mean is above 0
    finite: bool = False  # its mean is finite
    phase_type: bool = False
    whole: bool = False  # on 0, 1, 2, …
    none: bool = False  # the text `none` is allowed
    hint: str = ""  # the way out, added where a family is refused

    @property
    def families(self) -> tuple[type[Distribution], ...]:
        """The families that a sheet's picker offers; each has a `family`, a `title` and `parameters`."""
        bases = (Erlang, PhaseType) if self.phase_type else Atomic if self.whole else Distribution
        return tuple(family for family in FAMILIES.values() if issubclass(family, bases))

    @property
    def domain(self) -> str:
        if self.phase_type:
            words = "a phase-type distribution, such as erlang(k=3, mean=2)"
        elif self.whole:
            words = "a distribution of whole numbers, such as geometric(mean=2), or a range"
        else:
            words = "a distribution, such as exp(mean=2), or a range"
        return words + ", or none" * self.none

    def read(self, raw: object, where: str) -> Distribution | None:
        try:
            law = raw if isinstance(raw, Distribution) else self._from_cells(trimmed(raw, where), where)
        except QueueError as refusal:
            if where in str(refusal):
                raise
            raise refusal.saying(f"For {where}: {refusal}") from None
        return law and self._admit(law, where)

    def _from_cells(self, grid: Grid, where: str) -> Distribution | None:
        if len(grid) > 1 or (grid and len(grid[0]) > 1):
            return _from_range(grid, where)
        cell = only_cell(grid[0][0], where) if grid else ""
        if isinstance(cell, Distribution):
            return cell
        if not isinstance(cell, str):
            # A bare number could be a rate, a mean or a constant, and a guess would give a wrong answer.
            constant = f"; for a constant write det(value={cell:.15g})" if type(cell) is float else ""
            raise Unreadable(f"The value of {where} must be {self.domain}, not {quote(cell)}{constant}.")
        return None if self.none and "".join(cell.split()).lower() == "none" else parse(cell)

    def _admit(self, law: Distribution, where: str) -> Distribution:
        def refuse(fault: str) -> QueueError:
            return QueueError(f"The distribution for {where} {fault}.")

        hint = f"; {self.hint}" if self.hint else ""
        if self.phase_type and not law.phases:
            names = ", ".join(family.family for family in self.families)
            raise refuse(f"must be of phase type, which {law.family} is not: use one of {names}{hint}")
        if self.whole and not _is_whole(law):
            raise refuse(f"must give only whole numbers from 0 up, as geometric(mean=2) does{hint}")
        if self.time:
            law = as_time(law, where)
        if self.positive and not law.mean >= 1e-100:
            raise refuse(f"must have a mean above 0, not {show(law.mean)}")
        if self.finite and law.mean == inf:
            raise refuse("has an infinite mean: give pareto a shape above 1")
        return law


def as_time(law: Distribution, where: str) -> Distribution:
    """The law as a length of time, or a refusal if it can be negative."""
    if isinstance(law, Normal):
        if law.cdf(0) > MOST_BELOW_ZERO:
            raise QueueError(
                f"The distribution for {where} is a time, but this normal is negative with probability "
                f"{show(law.cdf(0))}: keep sd under 0.268 times the mean, or use gamma or lognormal."
            )
    elif law.support[0] < 0:
        raise QueueError(
            f"The distribution for {where} is a time, but reaches down to {show(law.support[0])}: "
            "use no negative values."
        )
    return law.as_time()


def _is_whole(law: Distribution) -> bool:
    if isinstance(law, Count):
        return True
    return law.atoms is not None and law.support[0] >= 0 and not (law.atoms[0] % 1).any()


def _from_range(grid: Grid, where: str) -> Distribution:
    rows, columns = len(grid), len(grid[0])
    # One row of two cells is a table only if its second cell could be a probability.
    if columns == 2 and (rows > 1 or as_number(grid[0][1], where) <= 1):
        values, probs = zip(*grid, strict=True)
        return Discrete(_numbers(values, f"the values of {where}"), _numbers(probs, f"the probabilities of {where}"))
    if min(rows, columns) > 1:
        raise Unreadable(
            f"The range for {where} is {rows} by {columns}: give one column that holds a sample, "
            "or two that hold values and their probabilities."
        )
    return Empirical(_numbers([cell for row in grid for cell in row], where, skip_blanks=True))


def _numbers(cells: Any, where: str, skip_blanks: bool = False) -> np.ndarray:
    numbers = plain_numbers(cells)
    if numbers is not None and not np.isnan(numbers).any():
        return numbers
    read = []
    for position, cell in enumerate(cells, start=1):
        if not is_blank(cell):
            read.append(as_number(cell, f"entry {position} of {where}"))
        elif not skip_blanks:
            raise Unreadable(f"There is a blank at entry {position} of {where}: fill it in, or close the gap.")
    return np.array(read)


_RANGE = "A range is a sample (one column) or values and their probabilities (two)."

# fmt: off
AnyDistribution = Annotated[Distribution, Law("Distribution", "X", TIME, _RANGE)]
Duration = Annotated[Distribution, Law("Duration", "D", TIME, _RANGE, time=True)]
Interarrival = Annotated[Distribution, Law("Time between arrivals", "A", TIME,
    f"The distribution of the gap from one arrival to the next. {_RANGE}",
    time=True, positive=True, finite=True)]
ServiceTime = Annotated[Distribution, Law("Service time", "S", TIME,
    f"The distribution of the time that one service takes. {_RANGE}", time=True, positive=True, finite=True)]
PhaseInterarrival = Annotated[Distribution, like(Interarrival, phase_type=True,
    help="The distribution of the gap from one arrival to the next, made of exponential stages.")]
PhaseServiceTime = Annotated[Distribution, like(ServiceTime, phase_type=True,
    help="The distribution of the time that one service takes, made of exponential stages.")]
Batch = Annotated[Distribution, Law("Batch size", "X", PLAIN,
    f"The distribution of the number who arrive together. {_RANGE}", whole=True, positive=True)]
# fmt: on
