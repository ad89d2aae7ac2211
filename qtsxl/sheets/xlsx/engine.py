"""Our side of formualizer: its values, and the few array operations that it lacks."""

from collections.abc import Callable
from functools import cache, partial
from itertools import count
from typing import Any

import formualizer

from qtsxl.core.errors import QueueError
from qtsxl.sheets.xlsx.address import cell_address, column_letters
from qtsxl.sheets.xlsx.supplements import SUPPLEMENTS
from qtsxl.sheets.xlsx.values import CellError, Value, as_value

Grid = list[list[Any]]

_CODES = {
    "Num": "#NUM!",
    "Value": "#VALUE!",
    "Div": "#DIV/0!",
    "Na": "#N/A",
    "Ref": "#REF!",
    "Name": "#NAME?",
    "Null": "#NULL!",
    "Calc": "#CALC!",
    "Circ": "#CIRC!",
}
_KINDS = {code: kind for kind, code in _CODES.items()}
UNKNOWN = CellError("#UNKNOWN!")  # any failure of the engine's own
FAILURES = (UNKNOWN, CellError("#NAME?"))
CIRCULAR, NOT_AVAILABLE = CellError("#CIRC!"), CellError("#N/A")


def new_engine(date_system: str = "1900") -> Any:
    settings = formualizer.EvaluationConfig()
    settings.enable_parallel = False
    settings.cycle_detection = "runtime"  # as in a spreadsheet, a branch that is not taken closes no circle
    settings.date_system = date_system
    # This mode links the formulas once, when it first evaluates. The other takes quadratic time on a chain.
    mode = formualizer.WorkbookMode.Interactive
    engine = formualizer.Workbook(
        config=formualizer.WorkbookConfig(mode=mode, eval_config=settings, enable_changelog=False)
    )
    engine.set_temporal_egress("serial")
    for name, function in SUPPLEMENTS.items():
        engine.register_function(name, partial(_supplement, function), allow_override_builtin=True)
    return engine


def _supplement(function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return function(*map(from_engine, arguments))
    except CellError as error:
        return to_engine(error)


@cache
def engine_has(function: str) -> bool:
    engine = new_engine()
    engine.add_sheet("S")
    try:
        engine.set_formula("S", 1, 1, f"={function}()")
        return from_engine(engine.evaluate_cell("S", 1, 1)) != CellError("#NAME?")
    except (RuntimeError, formualizer.ExcelEvaluationError):
        return False


def from_engine(thing: Any) -> Any:
    if isinstance(thing, list):
        return [[cell if type(cell) is float else from_engine(cell) for cell in row] for row in thing]
    if isinstance(thing, dict):
        return CellError(_CODES.get(thing.get("kind", ""), UNKNOWN.code))
    return thing


def to_engine(thing: Any) -> Any:
    if isinstance(thing, list):
        return [[cell if type(cell) is float else to_engine(cell) for cell in row] for row in thing]
    if isinstance(thing, QueueError):
        return {"type": "Error", "kind": _KINDS.get(thing.code, "NImpl" if thing == UNKNOWN else "Value")}
    return thing


def as_grid(thing: Any) -> Grid:
    return thing if isinstance(thing, list) else [[thing]]


def element(grid: Grid, i: int, j: int, beyond: Any = NOT_AVAILABLE) -> Any:
    """What a spreadsheet shows at a place in an array range: one row or column repeats."""
    i, j = (i if len(grid) > 1 else 0), (j if len(grid[0]) > 1 else 0)
    return grid[i][j] if i < len(grid) and j < len(grid[0]) else beyond


def as_result(thing: Any) -> Value:
    """A formula's result as a file stores it. A blank reads 0, and newer errors are saved as #VALUE!."""
    value = as_value(0 if thing is None else from_engine(thing))
    return CellError("#VALUE!") if value == CellError("#CALC!") else value


def to_15_digits(thing: Any) -> Any:
    """A spreadsheet compares numbers, and turns them into text, at this precision."""
    if isinstance(thing, list):
        return [[to_15_digits(cell) for cell in row] for row in thing]
    return float(f"{thing:.15g}") if type(thing) is float else thing


def to_text(thing: Any) -> Any:
    if isinstance(thing, list):
        return [[to_text(cell) for cell in row] for row in thing]
    if type(thing) is not float:
        return thing
    short = f"{thing + 0.0:.15G}"
    # Down to 1E-9 or so a spreadsheet still writes the zeros out.
    return f"{float(short):.18f}".rstrip("0") if 1e-9 <= abs(thing) < 1e-4 and len(short) < 16 else short


def spread(function: str, roles: str, *arguments: Any) -> Grid:
    """One of the spreadsheet's functions for each element of the arrays that stand for single values.

    `roles` has a letter for each argument: v takes one value, r takes a range, and - is left out.
    """
    grids = [from_engine(as_grid(argument)) for argument in arguments]
    varying = [grid for grid, role in zip(grids, roles, strict=True) if role == "v"]
    height, width = max(map(len, varying)), max(len(grid[0]) for grid in varying)
    cases: dict[tuple[Any, ...], int] = {}  # equal ones are computed once; the type tells TRUE from 1
    case_rows = [
        [
            cases.setdefault(tuple((type(v := element(grid, i, j)), v) for grid in varying), len(cases) + 1)
            for j in range(width)
        ]
        for i in range(height)
    ]

    # The sheet "cases" has a row for each, with its result at the end. A range gets a sheet of its own.
    engine, operands, columns = new_engine(), [], count(1)
    engine.add_sheet("cases")
    engine.set_values_batch("cases", 1, 1, to_engine([[value for _, value in case] for case in cases]))
    for index, (grid, role) in enumerate(zip(grids, roles, strict=True)):
        if role == "r":
            engine.add_sheet(f"_{index}")
            engine.set_values_batch(f"_{index}", 1, 1, to_engine(grid))
            operands.append(f"_{index}!A1:{cell_address(len(grid), len(grid[0]))}")
        else:
            operands.append(column_letters(next(columns)) + "{row}" if role == "v" else "")
    template, last = f"=@INDEX({function}({','.join(operands)}),1,1)", next(columns)
    for row in cases.values():
        engine.set_formula("cases", row, last, template.format(row=row))
    engine.evaluate_all()
    return [[engine.get_value("cases", row, last) for row in rows] for rows in case_rows]
