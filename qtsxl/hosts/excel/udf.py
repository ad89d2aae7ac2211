"""What the add-in's VBA calls on Windows, through xlwings' COM server.

All is `raw`, because xlwings' own conversions take an error value for a blank, and a row for a column. Results
are lists of lists, because pywin32 takes a returned tuple for a result and its output arguments.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import xlwings as xw

from qtsxl.core.errors import QueueError
from qtsxl.hosts.excel import cells, vba
from qtsxl.models import registry
from qtsxl.sheets.spellings import respell


def _entry(function: Callable[..., Any]) -> Any:
    for name in function.__annotations__.keys() - {"return"}:
        function = xw.arg(name, "raw")(function)
    return xw.func(xw.ret("raw")(function))


@_entry
def calculate(name: Any, arguments: Any) -> Any:
    rows = cells.results(name, [cells.from_com(argument) for argument in arguments])
    alone = len(rows) == len(rows[0]) == 1
    return [[_marked(cell, alone) for cell in row] for row in rows]


def _marked(cell: Any, alone: bool) -> Any:
    """xlwings cannot return an error value, so the first letter of a text says whether it stands for one."""
    if isinstance(cell, QueueError):
        return f"E{cells.ERROR_NUMBERS[cell.code]}"
    if isinstance(cell, str):
        return f"T{cell if alone else vba.shortened(cell)}"
    return cell


@_entry
def respelled(formula: Any, aliases: Any) -> Any:
    """The formula with the plain names of the functions that the add-in has."""
    return [[respell(formula, _names(bool(aliases)).get)]]


@cache
def _names(aliases: bool) -> dict[str, str]:
    return {f.name.upper(): f.name for f in registry.formulas() + (registry.aliases() if aliases else [])}


@_entry
def command(name: Any) -> Any:
    from qtsxl.hosts.excel.macros import run_on_windows

    return [list(run_on_windows(name))]
