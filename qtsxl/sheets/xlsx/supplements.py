"""The spreadsheet's own functions that the engine lacks, or gets wrong."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy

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
    _require(not number > 0 > step)
    return float(f"{rounding(float(f'{number / step:.15g}')) * step:.15g}") if step else 0.0


def _multiple_by_mode(rounding: Callable[[float], int], number: Any, step: Any = 1, mode: Any = 0) -> float:
    step = abs(_number(step))
    return _multiple(rounding, number, -step if _number(mode) and _number(number) < 0 else step)


def _poisson(count: Any, mean: Any, cumulative: Any) -> float:
    """Home-made Erlang formulas lean on this. The engine's sum stops early: at a mean of 20,000 it is 15% out."""
    count, mean = math.floor(_number(count)), _number(mean)
    _require(count >= 0 and mean >= 0)
    if _number(cumulative):
        return float(scipy.special.pdtr(count, mean))
    return math.exp(scipy.special.xlogy(count, mean) - mean - math.lgamma(count + 1))


def _gamma(x: Any, shape: Any, scale: Any, cumulative: Any) -> float:
    x, shape, scale = _number(x), _number(shape), _number(scale)
    _require(x >= 0 and shape > 0 and scale > 0)
    if _number(cumulative):
        return float(scipy.special.gammainc(shape, x / scale))
    _require(x > 0 or shape >= 1)
    return math.exp(scipy.special.xlogy(shape - 1, x / scale) - x / scale - math.lgamma(shape)) / scale


def _chi_square_tail(x: Any, degrees: Any) -> float:
    x, degrees = _number(x), math.floor(_number(degrees))
    _require(x >= 0 and degrees >= 1)
    return float(scipy.special.chdtrc(degrees, x))


def _require(condition: bool) -> None:
    if not condition:
        raise CellError("#NUM!")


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
    "POISSON": _poisson,
    "POISSON.DIST": _poisson,
    "GAMMADIST": _gamma,
    "GAMMA.DIST": _gamma,
    "CHISQ.DIST": lambda x, degrees, cumulative: _gamma(x, math.floor(_number(degrees)) / 2, 2, cumulative),
    "CHISQ.DIST.RT": _chi_square_tail,
    "CHIDIST": _chi_square_tail,
    "MMULT": partial(_algebra, np.matmul),
    "MINVERSE": partial(_algebra, np.linalg.inv),
    "MDETERM": partial(_algebra, np.linalg.det),
}
