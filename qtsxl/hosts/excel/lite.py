"""The plugin for xlwings Lite, which runs the formulas inside Excel for Mac, Windows and the web.

Lite imports this module and registers each function in it. There, a text such as #NUM! is an error value.
"""

from inspect import Parameter, Signature
from typing import Any

import xlwings as xw

from qtsxl.core.errors import CellError, QueueError
from qtsxl.core.formula import Formula
from qtsxl.hosts.excel import cells
from qtsxl.models import registry


def _read(rows: Any) -> Any:
    if rows is None:
        return None
    grid = [[CellError(cell) if cell in cells.ERROR_NUMBERS else cell for cell in row] for row in rows]
    return grid[0][0] if len(grid) == len(grid[0]) == 1 and grid[0][0] is not None else grid


def _custom_function(formula: Formula) -> Any:
    def calculate(*arguments: Any) -> Any:
        rows = cells.results(formula.name, [_read(argument) for argument in arguments])
        return [[cell.code if isinstance(cell, QueueError) else cell for cell in row] for row in rows]

    function: Any = calculate
    function.__name__ = function.__qualname__ = formula.name
    function.__doc__, function.__annotations__ = formula.help, {}
    function.__signature__ = Signature(
        [
            Parameter(param.name, Parameter.POSITIONAL_OR_KEYWORD, default=None if param.optional else Parameter.empty)
            for param in formula.params
        ]
    )
    for param in formula.params:
        function = xw.arg(param.name, ndim=2, err_to_str=True, doc=param.help)(function)
    return xw.func(function)


globals().update({formula.name: _custom_function(formula) for formula in registry.formulas()})
