"""Ranges in place of numbers: a formula is spread over them, and the result takes their shape."""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from qtsxl.core.arrays import MAX_CELLS, plain_numbers
from qtsxl.core.cells import Grid, as_grid, grid_of, is_range, used_shape
from qtsxl.core.errors import QueueError, Unreadable, require_size
from qtsxl.core.kinds import Number
from qtsxl.core.params import Param

# From a flat array for each argument to the values, and which of them the model admits.
Vectorised = Callable[[list[Any]], tuple[Any, Any]]


def find_ranges(params: Sequence[Param], raws: Sequence[Any]) -> dict[int, Grid]:
    """By position, the ranges of several cells that stand where one number is expected."""
    ranges = {}
    for i, raw in enumerate(raws):
        if type(raw) not in (float, int) and is_range(raw) and isinstance(params[i].kind, Number):
            grid = as_grid(raw, params[i].where)
            if len(grid) * len(grid[0]) > 1 and used_shape(grid)[0]:
                ranges[i] = grid
    return ranges


def over(
    ranges: dict[int, Grid],
    params: Sequence[Param],
    raws: Sequence[Any],
    compute_one: Callable[[Sequence[Any]], Any],
    compute_many: Vectorised | None,
) -> Grid:
    """An element that is refused holds its QueueError, and the others stand."""
    rows, columns = _common_shape(ranges, params)
    cells = {i: _flatten(grid, rows, columns) for i, grid in ranges.items()}
    values = np.full(rows * columns, np.nan)
    if compute_many:
        _fill_at_once(values, cells, params, raws, compute_many)
    results = grid_of(values.reshape(rows, columns))
    scenario = list(raws)
    for index in np.flatnonzero(~np.isfinite(values)).tolist():
        for i, flat in cells.items():
            scenario[i] = flat[index]
        try:
            result = compute_one(scenario)
        except QueueError as refusal:
            result = refusal.copy()
        results[index // columns][index % columns] = result
    return results


def _common_shape(ranges: dict[int, Grid], params: Sequence[Param]) -> tuple[int, int]:
    """A single row or column stretches. Other ranges must reach as far as the longest is filled."""
    used = [used_shape(grid) for grid in ranges.values()]
    rows, columns = (max(shape[axis] for shape in used) for axis in (0, 1))
    for i, grid in ranges.items():
        if 1 < len(grid) < rows or 1 < len(grid[0]) < columns:
            raise Unreadable(
                f"The range for {params[i].where} is {len(grid)} by {len(grid[0])}, but the others make "
                f"{rows} by {columns}: give ranges of one size, or a column and a row."
            )
    require_size(rows * columns, MAX_CELLS, "results", "use smaller ranges")
    return rows, columns


def _flatten(grid: Grid, rows: int, columns: int) -> list[Any]:
    if len(grid[0]) != columns:
        grid = [row * columns if len(row) == 1 else row[:columns] for row in grid]
    return list(chain.from_iterable(grid * rows if len(grid) == 1 else grid[:rows]))


def _fill_at_once(
    values: np.ndarray,
    cells: dict[int, list[Any]],
    params: Sequence[Param],
    raws: Sequence[Any],
    compute_many: Vectorised,
) -> None:
    """Leave NaN wherever anything is amiss: the one-by-one path then gives the value or the reason."""
    arguments: list[Any] = []
    readable = np.ones(len(values), dtype=bool)
    for i, param in enumerate(params):
        if i in cells and isinstance(param.kind, Number):
            arguments.append(_numbers(cells[i]))
            readable &= param.kind.admits(arguments[-1])
        else:
            try:
                arguments.append(param.read(raws[i]))
            except QueueError:
                return
    with np.errstate(all="ignore"):
        result, admitted = compute_many([_subset(a, i in cells, readable) for i, a in enumerate(arguments)])
    values[readable] = np.where(admitted, result, np.nan)


def _subset(argument: Any, is_array: bool, keep: np.ndarray) -> Any:
    if is_array:
        return argument[keep]
    # A NumPy number gives inf where Python's would raise, as the entries of an array do.
    return np.float64(argument) if isinstance(argument, int | float) else argument


def _numbers(cells: list[Any]) -> np.ndarray:
    numbers = plain_numbers(cells)
    if numbers is None:
        numbers = np.array([c if type(c) in (float, int) and abs(c) < 1e308 else np.nan for c in cells], float)
    return numbers
