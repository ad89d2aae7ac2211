"""Cell values as they reach a formula: a number, a text, a blank, an error, or a range of them."""

import gc
import math
import re
from numbers import Real
from typing import Any

from qtsxl.core.errors import QueueError, Unreadable

Grid = list[list[Any]]

_DECIMAL = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?", re.ASCII)
_UNLIMITED = {"inf", "infinity", "∞"}


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def is_range(raw: object) -> bool:
    """Lists, tuples, ranges, and arrays from NumPy or pandas."""
    return isinstance(raw, list | tuple | range) or getattr(raw, "ndim", 0) > 0


def quote(cell: object) -> str:
    """A cell as a message shows it."""
    text = " ".join(str(cell).split())
    return f'"{text[:40]}…"' if len(text) > 40 else f'"{text}"'


def as_grid(raw: Any, where: str) -> Grid:
    """Rows of equal length. A flat list is a column."""
    if not is_range(raw):
        return [[raw]]
    rows = _as_list(raw)
    if set(map(type, rows)) != {list}:
        rows = [_as_list(row) if is_range(row) else [row] for row in rows]
    if len(set(map(len, rows))) > 1:
        raise Unreadable(f"The rows of {where} differ in length: give each row the same number of cells.")
    return rows if rows and rows[0] else [[None]]


def _as_list(values: Any) -> list[Any]:
    if hasattr(values, "to_numpy"):
        values = values.to_numpy()
    return values.tolist() if hasattr(values, "tolist") else list(values)


def grid_of(block: Any) -> Grid:
    """An array's rows. The collector would pass over a long column many times, which doubles a closed form's cost."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        return block.tolist()
    finally:
        if collecting:
            gc.enable()


def used_shape(grid: Grid) -> tuple[int, int]:
    """The rows and columns left once the blank ones at the end are ignored."""
    rows, columns = len(grid), len(grid[0])
    while rows and all(map(is_blank, grid[rows - 1])):
        rows -= 1
    while columns and all(is_blank(grid[i][columns - 1]) for i in range(rows)):
        columns -= 1
    return rows, columns


def trimmed(raw: object, where: str) -> Grid:
    """The range without its blank rows and columns at the end."""
    grid = as_grid(raw, where)
    rows, columns = used_shape(grid)
    return grid[:rows] if columns == len(grid[0]) else [row[:columns] for row in grid[:rows]]


def is_left_out(raw: object, where: str) -> bool:
    return used_shape(as_grid(raw, where))[0] == 0 if is_range(raw) else is_blank(raw)


def only_cell(raw: object, where: str) -> object:
    """A range of one cell is that cell. An error in the cell passes on."""
    if is_range(raw):
        grid = trimmed(raw, where)
        if len(grid) != 1 or len(grid[0]) != 1 or is_range(grid[0][0]):
            raise Unreadable(f"This formula takes one value for {where}, not a range: give it one cell.")
        raw = grid[0][0]
    if isinstance(raw, QueueError):
        raise raw.copy()
    return raw


def as_number(raw: object, where: str) -> float:
    """The number in a cell, which may be stored as text and may be infinite."""
    cell: Any = raw if type(raw) in (float, int) else only_cell(raw, where)
    if isinstance(cell, str):
        text = cell.strip().lower()
        if text in _UNLIMITED:
            return math.inf
        if _DECIMAL.fullmatch(text):
            return float(text)
    elif _is_numeric(cell):
        try:
            number = float(cell)
        except OverflowError:
            raise QueueError(f"The number given for {where} is too large: use a smaller one.") from None
        if not math.isnan(number):
            return number
    raise Unreadable(f"{quote(cell)} is not a number: give a number for {where}.")


def _is_numeric(cell: object) -> bool:
    if isinstance(cell, bool):
        return False
    return isinstance(cell, float | Real) or type(cell).__name__ == "Decimal"
