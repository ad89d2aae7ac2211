"""The spreadsheet's own functions that the engine lacks, or gets wrong."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from qtsxl.sheets.xlsx.values import CellError


def _number(thing: Any) -> float:
    if isinstance(thing, CellError):
        raise thing
    try:
        return float(thing or 0)
    except (ValueError, TypeError):
        raise CellError("#VALUE!") from None


def _multiple(rounding: Callable[[float], int], number: Any, step: Any) -> float:
    """The engine takes 21/(1 - 0.3), which is 30.000000000000004, up to 31. A spreadsheet gives 30."""
    number, step = _number(number), _number(step)
    if number > 0 > step:
        raise CellError("#NUM!")
    return float(f"{rounding(float(f'{number / step:.15g}')) * step:.15g}") if step else 0.0


def _multiple_by_mode(rounding: Callable[[float], int], number: Any, step: Any = 1, mode: Any = 0) -> float:
    step = abs(_number(step))
    return _multiple(rounding, number, -step if _number(mode) and _number(number) < 0 else step)


def _matrix(thing: Any) -> np.ndarray:
    rows = thing if isinstance(thing, list) else [[thing]]
    for cell in (cell for row in rows for cell in row):
        if type(cell) not in (float, int):
            raise cell if isinstance(cell, CellError) else CellError("#VALUE!")
    return np.array(rows, dtype=float)


def _algebra(operation: Callable[..., Any], *things: Any) -> Any:
    matrices = list(map(_matrix, things))
    if matrices[0].shape[1] != matrices[-1].shape[0]:
        raise CellError("#VALUE!")
    try:
        with np.errstate(all="ignore"):
            return operation(*matrices).tolist()
    except np.linalg.LinAlgError:
        raise CellError("#NUM!") from None


SUPPLEMENTS: dict[str, Callable[..., Any]] = {
    "CEILING": partial(_multiple, math.ceil),
    "FLOOR": partial(_multiple, math.floor),
    "CEILING.MATH": partial(_multiple_by_mode, math.ceil),
    "FLOOR.MATH": partial(_multiple_by_mode, math.floor),
    "CEILING.PRECISE": partial(_multiple_by_mode, math.ceil),
    "FLOOR.PRECISE": partial(_multiple_by_mode, math.floor),
    "MMULT": partial(_algebra, np.matmul),
    "MINVERSE": partial(_algebra, np.linalg.inv),
    "MDETERM": partial(_algebra, np.linalg.det),
}
