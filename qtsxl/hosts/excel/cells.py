"""Excel's cell values on their way to a formula, and back. It needs no xlwings."""

import math
from typing import Any

from qtsxl.core.cells import Grid
from qtsxl.core.errors import CellError, QueueError, Unreadable
from qtsxl.models import registry

# As VBA's CVErr takes them.
ERROR_NUMBERS = {
    "#NULL!": 2000,
    "#DIV/0!": 2007,
    "#VALUE!": 2015,
    "#REF!": 2023,
    "#NAME?": 2029,
    "#NUM!": 2036,
    "#N/A": 2042,
}

# COM hands over an error value, and an argument that was left out, as an int. A cell's number is a float.
_FIRST_ERROR = 0x800A0000 - 2**32
_LEFT_OUT = 0x80020004 - 2**32
_CODES = {number: code for code, number in ERROR_NUMBERS.items()}


def from_com(value: Any) -> Any:
    """One cell, or rows of them."""
    if not isinstance(value, tuple):
        return _cell(value)
    rows = value if value and isinstance(value[0], tuple) else [value]  # VBA gets {1,2,3} as a list: it is a row
    return [[_cell(cell) for cell in row] for row in rows]


def _cell(cell: Any) -> Any:
    if type(cell) is not int:
        return cell
    if 2000 <= cell - _FIRST_ERROR < 2100:
        return CellError(_CODES.get(cell - _FIRST_ERROR, "#VALUE!"))  # no function may return #SPILL! and its like
    return None if cell == _LEFT_OUT else cell


def results(name: str, arguments: list[Any]) -> Grid:
    """Rows of floats, texts and refusals. Nothing is raised, since xlwings would show it as a text."""
    try:
        value = registry.call(name, *arguments)
        return [[_result(cell) for cell in row] for row in (value if isinstance(value, list) else [[value]])]
    except QueueError as refusal:
        return [[refusal]]
    except Exception:
        return [[Unreadable()]]


def _result(cell: Any) -> Any:
    if isinstance(cell, str | QueueError):
        return cell
    return float(cell) if math.isfinite(cell) else QueueError()
