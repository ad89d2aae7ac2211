"""The open document, as the worker's commands see it. Arguments and results are plain JSON values."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.uno import Exception as UnoException

from qtsxl.hosts.calc.shim.editing import calculating_once, one_undo_step, unnoticed

_CONTENTS = 1 | 2 | 4 | 16  # com.sun.star.sheet.CellFlags: values, dates, texts and formulas
_PAGE_SETTINGS = ("IsLandscape", "Size", "LeftMargin", "RightMargin", "HeaderIsOn", "ScaleToPagesX", "ScaleToPagesY")
_LARGEST_NAME = 5_000_000  # cells; a name for whole columns is the user's own, and none of our business


class Workbook:
    def __init__(self, desktop: Any, document: Any) -> None:
        self._desktop, self._document = desktop, document
        self._view = document.CurrentController
        self._sheet = self._view.ActiveSheet

    def read(self) -> dict[str, list[list[Any]]]:
        """The cells under each of the active sheet's own names."""
        self._document.calculate()
        ranges = {name.Name: name.ReferredCells for name in self._sheet.NamedRanges}
        return {name: _rows(cells) for name, cells in ranges.items() if cells and _size(cells) <= _LARGEST_NAME}

    def write(self, values: dict[str, list[list[Any]]]) -> None:
        if self._document.isReadonly() or self._sheet.isProtected():
            raise PermissionError("the sheet is read-only or protected, so make it editable first")
        with one_undo_step(self._document, "Solve"), calculating_once(self._document):
            for name, rows in values.items():
                cells = self._sheet.NamedRanges.getByName(name).ReferredCells
                cells.DataArray = tuple(tuple("" if cell is None else cell for cell in row) for row in rows)

    def active_formula(self) -> str:
        selection = self._view.Selection
        if selection.supportsService("com.sun.star.sheet.SheetCellRanges"):
            selection = selection.getByIndex(0)
        if not selection.supportsService("com.sun.star.sheet.SheetCellRange"):
            return ""
        cell = selection.getCellByPosition(0, 0)
        formula = cell.Formula if cell.Type.value == "FORMULA" else ""
        return formula[1:-1] if formula.startswith("{") else formula

    def evaluate(self, expression: str) -> Any:
        """What one argument of a formula on the active sheet comes to."""
        cells = self._referred_to(expression.strip())
        if cells is None:
            with unnoticed(self._document):
                [[height]], [[width]] = (
                    self._calculated(f"{size}({expression})", 1, 1) for size in ("ROWS", "COLUMNS")
                )
                if not isinstance(height, float) or not isinstance(width, float):
                    height = width = 1
                return self._calculated(expression, int(height), int(width))
        rows = _rows(cells)
        return 0.0 if rows == [[None]] else rows  # Calc hands a formula one blank cell as 0

    def sheet_names(self) -> tuple[str, ...]:
        return self._document.Sheets.ElementNames

    def import_sheet(self, path: str) -> None:
        """Add the one sheet of this file after the active sheet, and show it."""
        hidden = (PropertyValue(Name="Hidden", Value=True),)
        source = self._desktop.loadComponentFromURL(uno.systemPathToFileUrl(path), "_blank", 0, hidden)
        try:
            original, sheets = source.Sheets.getByIndex(0), self._document.Sheets
            # Calc gives every file's conditional styles the same names, and the workbook's own would win.
            for style in list(source.StyleFamilies.getByName("CellStyles")):
                if style.Name.startswith("ConditionalStyle_"):
                    style.Name = f"qtsxl {original.Name} {style.Name}"
            sheet = sheets.getByIndex(sheets.importSheet(source, original.Name, self._sheet.RangeAddress.Sheet + 1))
            sheet.PageStyle = self._page_style_like(source.StyleFamilies.getByName("PageStyles")[original.PageStyle])
        finally:
            source.close(True)
        for shape in sheet.DrawPage:
            _anchor_anew(sheet, shape)
        self._view.setActiveSheet(sheet)
        self._view.ShowGrid = False

    def _page_style_like(self, original: Any) -> str:
        """An imported sheet comes without its page style."""
        styles = self._document.StyleFamilies.getByName("PageStyles")
        if not styles.hasByName(original.Name):
            style = self._document.createInstance("com.sun.star.style.PageStyle")
            styles.insertByName(original.Name, style)
            for name in _PAGE_SETTINGS:
                setattr(style, name, getattr(original, name))
        return original.Name

    def _referred_to(self, text: str) -> Any:
        for names in (self._sheet.NamedRanges, self._document.NamedRanges):
            if names.hasByName(text):
                return names.getByName(text).ReferredCells
        with suppress(UnoException):
            if "." not in text:
                return self._sheet.getCellRangeByName(text)
            [cells, *_] = self._document.Sheets.getCellRangesByName(text)
            return cells
        return None

    def _calculated(self, expression: str, height: int, width: int) -> list[list[Any]]:
        """Calc calculates only in cells, so borrow empty ones below all that is in use."""
        used = self._sheet.createCursor()
        used.gotoEndOfUsedArea(False)
        top = used.RangeAddress.EndRow + 1
        cells = self._sheet.getCellRangeByPosition(0, top, width - 1, top + height - 1)
        try:
            cells.ArrayFormula = f"={expression}"
            return _rows(cells)
        finally:
            cells.clearContents(_CONTENTS)


def _anchor_anew(sheet: Any, shape: Any) -> None:
    """An imported chart is anchored to the first sheet's cell, and would be drawn by that sheet's column widths."""
    position, size, cell = shape.Position, shape.Size, shape.Anchor.CellAddress
    shape.Anchor = sheet.getCellByPosition(cell.Column, cell.Row)
    shape.Position, shape.Size = position, size


def _size(cells: Any) -> int:
    return cells.Rows.Count * cells.Columns.Count


def _rows(cells: Any) -> list[list[Any]]:
    """DataArray gives None for an error and an empty text for a blank."""

    def plain(value: Any, row: int, column: int) -> Any:
        if value is None:
            return {"error": cells.getCellByPosition(column, row).String}
        return None if value == "" else value

    return [[plain(value, i, j) for j, value in enumerate(row)] for i, row in enumerate(cells.DataArray)]
