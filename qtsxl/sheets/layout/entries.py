"""What a user fills in: a model's inputs and its measures' own arguments, with their names on the sheet."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from qtsxl.core.arrays import Matrix, Vector
from qtsxl.core.cells import Grid, as_grid, is_blank, is_range, only_cell
from qtsxl.core.errors import require_size
from qtsxl.core.kinds import Kind, Number
from qtsxl.core.model import Spec
from qtsxl.core.params import Param
from qtsxl.core.units import Axis
from qtsxl.distributions import Distribution
from qtsxl.distributions.kinds import Law

SAMPLE = Axis("row", room=500)

_LONGEST_TEXT = 30_000  # a cell holds 32,767


@dataclass(frozen=True, eq=False)
class Entry:
    param: Param
    key: str  # an input's name, or an argument's after that of the first measure to use it
    given: Any
    is_input: bool

    @property
    def kind(self) -> Kind:
        return self.param.kind

    @property
    def element(self) -> Kind:
        """The kind of one of its cells."""
        return self.kind.element if isinstance(self.kind, Vector | Matrix) else self.kind

    @property
    def name(self) -> str:
        return f"{'in' if self.is_input else 'arg'}_{self.key}"

    @property
    def converts(self) -> bool:
        """Whether it has a list of units. Data and matrices have none: they are in the unit of the results."""
        is_data = isinstance(self.kind, Matrix) or getattr(self.kind, "sample", False)
        return self.is_input and isinstance(self.element, Number) and self.kind.unit.time in (1, -1) and not is_data

    @property
    def takes_sample(self) -> bool:
        return isinstance(self.kind, Law) and not self.kind.phase_type

    @property
    def blank_matters(self) -> bool:
        """Calc hands a blank cell over as 0, which must not pass for a number that the user gave."""
        if self.kind.brackets or self.converts or isinstance(self.kind, Law):
            return False
        admits_zero = isinstance(self.kind, Number) and bool(self.kind.admits(np.float64(0)))  # type: ignore[arg-type]
        return self.param.optional or (self.is_input and admits_zero)

    @property
    def argument(self) -> str:
        """The name that the formulas read."""
        prepared = self.kind.brackets or self.converts or self.takes_sample or self.blank_matters
        return f"used_{self.key}" if prepared else self.name

    @property
    def converted(self) -> str:
        """The name of its cells in the unit of the results."""
        return f"converted_{self.key}" if self.kind.brackets else self.argument

    @property
    def value(self) -> Any:
        """What its one cell opens on."""
        if self.given is None and self.param.has_default:
            return _as_cell(self.param.default)
        return _as_cell(only_cell(self.given, self.param.where))

    @property
    def rows(self) -> Grid:
        """What its block, or its pasted sample, opens on."""
        if self.given is None or (isinstance(self.kind, Law) and not is_range(self.given)):
            return []
        grid = as_grid(self.given, self.param.where)
        if isinstance(self.kind, Vector) or (isinstance(self.kind, Law) and len(grid) == 1 and len(grid[0]) > 2):
            if min(len(grid), len(grid[0])) > 1:
                self.kind.read(grid, self.param.where)  # refuses, rather than let a block run into one column
            grid = [[cell] for cell in chain.from_iterable(grid)]
        return [[_as_cell(cell) for cell in row] for row in grid]

    def needs(self, height: int, width: int) -> dict[Axis, int]:
        """The room that a block of this shape takes along each of its axes."""
        kind = self.kind
        if not isinstance(kind, Matrix):
            return {kind.axis if isinstance(kind, Vector) else SAMPLE: height}
        if kind.stacked:
            height = math.ceil(height / max(width, 1))
        return {kind.rows: height, kind.columns: max(width, height) if kind.rows is kind.columns else width}


def _as_cell(value: Any) -> Any:
    if isinstance(value, Distribution):
        value = value.text
    if isinstance(value, str):
        require_size(len(value), _LONGEST_TEXT, "characters in one cell", "give the values as a range, or as @FILE")
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return None if is_blank(value) else value


def inputs_of(spec: Spec, given: Mapping[str, Any]) -> dict[str, Entry]:
    return {param.name: Entry(param, param.name, given.get(param.name), True) for param in spec.inputs}


def arguments_of(spec: Spec, names: Iterable[str], given: Mapping[str, Any]) -> dict[str, tuple[Entry, ...]]:
    """By measure. Measures whose arguments and examples are alike share their cells."""
    shared: dict[str, tuple[Entry, ...]] = {}
    arguments = {}
    for name in names:
        pairs = list(zip(spec.measures[name].params, spec.example_arguments(name), strict=True))
        likeness = repr([(param.name, param.kind.label, example) for param, example in pairs])
        entries = tuple(
            Entry(param, f"{name}_{param.name}", given.get(param.name, example), False) for param, example in pairs
        )
        arguments[name] = shared.setdefault(likeness, entries)
    return arguments
