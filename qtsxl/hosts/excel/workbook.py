"""A workbook that is open in Excel, as the menu's commands see it."""

import re
from abc import ABC, abstractmethod
from functools import cached_property
from math import prod
from typing import Any

from qtsxl.core.cells import Grid
from qtsxl.core.errors import CellError, QueueError
from qtsxl.hosts.excel.cells import from_com

_PLAIN_RANGE = re.compile(r"""=(?:'(?:[^']|'')+'|[^'"!()#]+)![$\w:]+""")
_LARGEST_NAME = 1_000_000  # cells; a name for whole columns is the user's own
_LONGEST_EXPRESSION = 255


class Workbook(ABC):
    """`menu.Workbook` over an xlwings Book. xlwings reads an error as a blank, so each platform reads for itself."""

    def __init__(self, book: Any) -> None:
        self._book, self._app, self._sheet = book, book.app, book.sheets.active

    @cached_property
    def _ranges(self) -> dict[str, Any]:
        names = (name for name in self._sheet.names if _PLAIN_RANGE.fullmatch(name.refers_to))
        ranges = {name.name.rpartition("!")[2]: name.refers_to_range for name in names}
        return {
            key: cells for key, cells in ranges.items() if key != "Print_Area" and prod(cells.shape) <= _LARGEST_NAME
        }

    def read(self) -> dict[str, Grid]:
        self._app.calculate()  # calculation may be manual, and an input a formula
        return {name: _plain(self._rows(cells.api)) for name, cells in self._ranges.items()}

    def write(self, cells: dict[str, Grid]) -> None:
        if self._is_protected():
            raise QueueError("This sheet is protected: choose Unprotect Sheet on the Review tab, and try again.")
        with self._app.properties(screen_updating=False, calculation="manual"):
            for name, rows in cells.items():
                area = self._ranges[name]
                area.clear_contents()  # an array formula is only ever removed whole
                area.value = [[_as_typed(cell) for cell in row] for row in rows]
        self._app.calculate()

    def active_formula(self) -> str:
        selection = self._app.selection
        formula = "" if selection is None else selection(1, 1).formula
        return formula if isinstance(formula, str) and formula.startswith("=") else ""

    def evaluate(self, expression: str) -> Grid:
        if len(expression) > _LONGEST_EXPRESSION:
            raise QueueError("An argument here is too long for Excel to work out alone: move it to a cell of its own.")
        return _plain(self._evaluated(expression))

    def sheet_names(self) -> list[str]:
        return self._book.sheet_names

    def import_sheet(self, path: str) -> None:
        with self._app.properties(screen_updating=False):
            source = self._app.books.open(path)
            try:
                added = source.sheets[0].copy(after=self._sheet)
            except Exception:
                raise QueueError(
                    "Excel would not add a sheet to this workbook: unprotect its structure, or save it as .xlsx."
                ) from None
            finally:
                source.close()
        added.activate()

    @abstractmethod
    def _rows(self, native: Any) -> Any:
        """The cell, or the rows, of one of the platform's own ranges."""

    @abstractmethod
    def _evaluated(self, expression: str) -> Any: ...

    @abstractmethod
    def _is_protected(self) -> bool: ...


class WindowsWorkbook(Workbook):
    def _rows(self, native: Any) -> Any:
        return from_com(native.Value2)  # Value would round a currency, and turn a time into a date

    def _evaluated(self, expression: str) -> Any:
        result = self._sheet.api.Evaluate(expression)
        return from_com(getattr(result, "Value2", result))

    def _is_protected(self) -> bool:
        return bool(self._sheet.api.ProtectContents)


class MacWorkbook(Workbook):
    def _rows(self, native: Any) -> Any:
        """AppleScript gives no value for an error, which only the cell's text tells from a blank."""
        values = _grid(native.value2.get())
        if all(_is_value(cell) for row in values for cell in row):
            return values
        shown = _grid(native.string_value.get())
        return [list(map(_value_or_error, *rows)) for rows in zip(values, shown, strict=True)]

    def _evaluated(self, expression: str) -> Any:
        result = self._app.api.evaluate(name=expression)
        if hasattr(result, "value2"):
            return self._rows(result)
        return [
            [cell if isinstance(cell, str | float | int) else CellError("#VALUE!") for cell in row]
            for row in _grid(result)
        ]

    def _is_protected(self) -> bool:
        return bool(self._sheet.api.protect_contents.get())


def _is_value(cell: Any) -> bool:
    return isinstance(cell, str | float | int) and cell != ""


def _value_or_error(cell: Any, shown: Any) -> Any:
    if _is_value(cell):
        return cell
    return CellError(shown) if str(shown).startswith("#") else None


def _grid(value: Any) -> Grid:
    if not isinstance(value, list):
        return [[value]]
    return value if isinstance(value[0], list) else [value]


def _plain(value: Any) -> Grid:
    def plain(cell: Any) -> Any:
        if isinstance(cell, CellError):
            return {"error": cell.code}
        return None if cell == "" else cell

    return [[plain(cell) for cell in row] for row in _grid(value)]


def _as_typed(cell: Any) -> Any:
    """Excel takes a text as if it were typed: only an apostrophe keeps =1+1, 1/2 or #N/A a text."""
    return f"'{cell}" if isinstance(cell, str) and cell else cell
