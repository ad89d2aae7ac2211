"""Inputs that are ranges: vectors and matrices."""

import math
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from qtsxl.core.cells import as_grid, as_number, is_blank, trimmed, used_shape
from qtsxl.core.errors import Unreadable, require_size
from qtsxl.core.kinds import Kind, Number, Sizes
from qtsxl.core.units import Axis

MAX_CELLS = 5_000_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Vector(Kind):
    """One row or column. Numbers arrive as a read-only array, anything else as a tuple."""

    element: Kind
    axis: Axis
    aligned: bool = True  # must be as long as the other inputs on its axis
    repeats: bool = True  # when aligned, one value applies to all
    sample: bool = False  # blanks are skipped, not refused

    @property
    def domain(self) -> str:
        return f"one row or column, each cell {self.element.domain}"

    @property
    def brackets(self) -> str:
        return "[]"

    def read(self, raw: object, where: str) -> Any:
        grid = trimmed(raw, where)
        if len(grid) > 1 and len(grid[0]) > 1:
            raise Unreadable(
                f"The range for {where} has {len(grid)} rows and {len(grid[0])} columns: give one row or one column."
            )
        cells = list(chain.from_iterable(grid))
        require_size(len(cells), MAX_CELLS, f"cells for {where}", "give a smaller range")
        if isinstance(self.element, Number):
            numbers = plain_numbers(cells)
            if numbers is None or not self.element.admits(numbers).all():
                numbers = np.array(self._read_each(cells, where), dtype=float)
            whole = self.element.whole and not self.element.unlimited
            return frozen(numbers.astype(np.int64) if whole else numbers)
        return tuple(self._read_each(cells, where))

    def _read_each(self, cells: list[Any], where: str) -> list[Any]:
        values = []
        for position, cell in enumerate(cells, start=1):
            place = f"entry {position} of {where}"
            if not is_blank(cell):
                values.append(self.element.read(cell, place))
            elif not self.sample:
                raise Unreadable(f"There is a blank at {place}: fill it in, or close the gap.")
        return values

    def extents(self, value: Any) -> Sizes:
        return {self.axis: len(value)} if self.aligned else {}

    def fit(self, value: Any, sizes: Sizes, where: str) -> Any:
        if not self.aligned or len(value) == (size := sizes[self.axis]):
            return value
        if len(value) == 1 and self.repeats:
            return value * size if isinstance(value, tuple) else frozen(value.repeat(size))
        raise Unreadable(
            f"There are {len(value)} values in {where}, but the other inputs call for {size}: "
            f"give one for each {self.axis.name}{', or one for all' if self.repeats else ''}."
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Matrix(Kind):
    """A block of numbers, which arrives as a read-only array. A blank inside it is 0."""

    element: Number
    rows: Axis
    columns: Axis
    repeats: bool = False  # one value, row or column applies to all
    stacked: bool = False  # one block of `columns` rows for each of `rows`, the first on top
    row_sums: bool = False  # a sheet shows them

    @property
    def domain(self) -> str:
        return f"a block of cells, each {self.element.domain}"

    @property
    def brackets(self) -> str:
        return "[][]"

    def read(self, raw: object, where: str) -> np.ndarray:
        """Blanks stay as NaN until `fit`, since a blank last row may turn out to be a row of zeros."""
        grid = as_grid(raw, where)
        require_size(len(grid) * len(grid[0]), MAX_CELLS, f"cells for {where}", "give a smaller range")
        numbers = plain_numbers(list(chain.from_iterable(grid)))
        if numbers is not None and not np.isnan(numbers).any():
            return numbers.reshape(len(grid), -1)
        numbers = np.full((len(grid), len(grid[0])), math.nan)
        for i, row in enumerate(grid[: used_shape(grid)[0]]):
            for j, cell in enumerate(row):
                if not is_blank(cell):
                    numbers[i, j] = as_number(cell, _place(i, j, where))
        return numbers

    def extents(self, value: np.ndarray) -> Sizes:
        rows, columns = _filled(value)
        if self.stacked:
            return {self.columns: columns}
        return {self.rows: rows, self.columns: max(rows, columns) if self.rows is self.columns else columns}

    def fit(self, value: np.ndarray, sizes: Sizes, where: str) -> np.ndarray:
        columns = sizes[self.columns]
        rows = sizes[self.rows] * (columns if self.stacked else 1)
        used_rows, used_columns = _filled(value)
        if self.repeats and used_rows in (1, rows) and used_columns in (1, columns):
            value = np.broadcast_to(value[:used_rows, :used_columns], (rows, columns))
        if used_rows > rows or value.shape[0] < rows or value.shape[1] < columns:
            each = f"{self.rows.name} and {self.columns.name}" if self.stacked else self.rows.name
            raise Unreadable(
                f"The block for {where} is {used_rows} by {used_columns}, but must be {rows} by {columns}: "
                f"give a row for each {each} and a column for each {self.columns.name}."
            )
        block = np.where(np.isnan(value[:rows, :columns]), 0.0, value[:rows, :columns])
        for i, j in np.argwhere(~self.element.admits(block)):
            block[i, j] = self.element.read(float(block[i, j]), _place(i, j, where))
        return frozen(block)


def vector(element: Any, axis: Axis, **changes: Any) -> Vector:
    """A vector of a kind, or of an `Annotated` alias of one. It takes that kind's words unless changed."""
    element = kind_of(element)
    return Vector(**_words(element) | changes, element=element, axis=axis)


def matrix(element: Any, rows: Axis, columns: Axis, **changes: Any) -> Matrix:
    element = kind_of(element)
    return Matrix(**_words(element) | changes, element=element, rows=rows, columns=columns)


def like(alias: Any, label: str | None = None, symbol: str | None = None, **changes: Any) -> Any:
    """The same kind with other words or bounds: `Annotated[float, like(ServiceRate, "Slow rate", "μ1")]`."""
    kind = kind_of(alias)
    return replace(kind, label=label or kind.label, symbol=kind.symbol if symbol is None else symbol, **changes)


def kind_of(annotation: Any) -> Any:
    """The kind in `Annotated[T, kind]` or `Annotated[T, kind] | None`."""
    if isinstance(annotation, Kind):
        return annotation
    for candidate in (annotation, *getattr(annotation, "__args__", ())):
        for item in reversed(getattr(candidate, "__metadata__", ())):
            if isinstance(item, Kind):
                return item
    raise TypeError(f"{annotation!r} names no kind of input")


def plain_numbers(cells: list[Any]) -> np.ndarray | None:
    """The cells as an array, if every one is a plain number."""
    if not set(map(type, cells)) <= {float, int}:
        return None
    try:
        return np.array(cells, dtype=float)
    except OverflowError:
        return None


def frozen(array: np.ndarray) -> np.ndarray:
    """Cells share cached models, so nobody may change their arrays."""
    array.flags.writeable = False
    return array


def _words(kind: Kind) -> dict[str, Any]:
    return {"label": kind.label, "symbol": kind.symbol, "unit": kind.unit, "help": kind.help}


def _place(i: int, j: int, where: str) -> str:
    return f"row {i + 1}, column {j + 1} of {where}"


def _filled(block: np.ndarray) -> tuple[int, int]:
    filled = ~np.isnan(block)
    rows, columns = (len(np.trim_zeros(filled.any(axis=axis), "b")) for axis in (1, 0))
    return rows, columns
