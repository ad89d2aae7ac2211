"""A sheet that is a titled list, with links: the menu's sheets, and a workbook's contents."""

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

from xlsxwriter.utility import quote_sheetname

from qtsxl.sheets.layout.grid import MARGIN_PIXELS, Formula
from qtsxl.sheets.style import FONT, GREY, NAVY, PALE, RULE, SERIES, Styles

_LINE_PIXELS, _PADDING_PIXELS, _LETTER_PIXELS = 15, 8, 6.0

_CELL = FONT | {"text_wrap": True, "align": "left", "indent": 1, "bottom": 1, "bottom_color": PALE}
_LOOKS: dict[str, dict[str, Any]] = {
    "": {},
    "strong": {"bold": True},
    "muted": {"font_color": GREY},
    "link": {"font_color": SERIES[0], "underline": 1},
    "heading": {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY},
    "band": {"font_color": GREY, "bg_color": PALE, "bottom_color": RULE, "text_wrap": False},
    "large": {"bold": True, "font_size": 12, "font_color": NAVY},
    "answer": {"font_color": "#1746A2", "bg_color": "#FFF9E3", "bottom_color": "#DDCF9F"},
    "warning": {"bold": True, "font_color": "#A85400"},
    "bare": {"bottom": 0},
}


class Link(NamedTuple):
    """To another workbook by its relative path, or to a cell of this one, or to a sheet of another."""

    text: str
    file: str = ""
    sheet: str = ""
    cell: str = "A1"

    @property
    def url(self) -> str:
        place = f"{quote_sheetname(self.sheet)}!{self.cell}" if self.sheet else ""
        return f"external:{self.file}{'#' * bool(place)}{place}" if self.file else f"internal:{place}"


class Column(NamedTuple):
    heading: str
    pixels: int
    look: str = ""


class Listing:
    """Writes from the top down. Its first column is the sheet's B."""

    def __init__(self, workbook: Any, name: str, title: str, columns: Sequence[Column]) -> None:
        self.sheet = workbook.add_worksheet(name)
        self.columns, self.row = columns, 1
        self._workbook, self._styles = workbook, Styles(workbook)
        self._formats: dict[str, Any] = {}
        self._heading_row = 0
        self.sheet.hide_gridlines(2)
        self.sheet.set_column_pixels(0, 0, MARGIN_PIXELS)
        for i, column in enumerate(columns, 1):
            self.sheet.set_column_pixels(i, i, column.pixels)
        self.sheet.set_row_pixels(0, 38)
        self.sheet.write_string(0, 1, title, self._styles["title"])
        self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 0)
        self.sheet.set_margins(0.4, 0.4, 0.5, 0.5)

    def say(self, text: str) -> None:
        """A paragraph, a line to a row, and a gap under it."""
        for line in _lines(text, sum(column.pixels for column in self.columns)):
            self.sheet.write_string(self.row, 1, line, self._styles[""])
            self.row += 1
        self.gap()

    def gap(self) -> None:
        self.sheet.set_row_pixels(self.row, 10)
        self.row += 1

    def headings(self) -> None:
        self._heading_row = self.row
        self.add([column.heading for column in self.columns], "heading")

    def band(self, title: str, remark: str = "") -> None:
        """A group's title across the list, with a remark in the third column."""
        for i in range(len(self.columns)):
            self.put(self.row, i, "", "band")
        self.put(self.row, 0, title, "band large")
        self.put(self.row, 2, remark, "band")
        self.sheet.set_row_pixels(self.row, 30)
        self.row += 1

    def add(self, cells: Sequence[str | Link], looks: str | list[str] = "", lines: int = 1) -> None:
        """A row as tall as its longest text needs, and at least `lines`. `looks` replace the columns' own."""
        if isinstance(looks, str):
            looks = [looks or column.look for column in self.columns]
        for i, (cell, column) in enumerate(zip(cells, self.columns, strict=True)):
            self.put(self.row, i, cell, looks[i])
            if not isinstance(cell, Formula):
                lines = max(lines, len(_lines(cell.text if isinstance(cell, Link) else cell, column.pixels)))
        self.sheet.set_row_pixels(self.row, lines * _LINE_PIXELS + _PADDING_PIXELS)
        self.row += 1

    def put(self, row: int, column: int, cell: str | Link, look: str = "") -> None:
        if isinstance(cell, Link):
            self.sheet.write_url(row, column + 1, cell.url, self.format(f"{look} link"), cell.text)
        elif isinstance(cell, Formula):
            self.sheet.write_formula(row, column + 1, cell, self.format(look))
        elif cell:
            self.sheet.write_string(row, column + 1, cell, self.format(look))
        else:
            self.sheet.write_blank(row, column + 1, None, self.format(look))

    def format(self, look: str) -> Any:
        if look not in self._formats:
            properties = {key: value for word in look.split() for key, value in _LOOKS[word].items()}
            self._formats[look] = self._workbook.add_format(_CELL | properties)
        return self._formats[look]

    def keep_headings(self, *, filtered: bool = False) -> None:
        """Keep the headings in view, on screen and on paper. Call it after the last row."""
        self.sheet.freeze_panes(self._heading_row + 1, 0)
        self.sheet.repeat_rows(self._heading_row)
        if filtered:
            self.sheet.autofilter(self._heading_row, 1, self.row - 1, len(self.columns))


def _lines(text: str, pixels: int) -> list[str]:
    return textwrap.wrap(text, int((pixels - 2 * _PADDING_PIXELS) / _LETTER_PIXELS))
