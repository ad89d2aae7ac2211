"""What the classroom's workbooks share: formats, text that stays text, rows tall enough for it, and plain tables."""

import textwrap
from collections.abc import Iterable, Sequence
from io import BytesIO
from typing import Any, NamedTuple

from qtsxl.classroom.wording import Filled
from qtsxl.sheets.style import FONT, GREY, NAVY, PALE, RULE, Styles, new_workbook

_CELL = {"text_wrap": True, "bottom": 1, "bottom_color": RULE, "align": "left", "indent": 1}
_FIGURE = _CELL | {"text_wrap": False, "align": "center", "indent": 0}
_HEADING = {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY}
_LOOKS: dict[str, dict[str, Any]] = {
    "story": {"text_wrap": True, "font_size": 11, "bg_color": PALE, "align": "left", "indent": 1},
    "given": {"font_size": 11, "bold": True, "font_color": NAVY},
    "story words": {"font_size": 11},
    "ask": _CELL | {"font_size": 11, "indent": 0},
    "label": _CELL | {"bold": True, "font_color": NAVY, "align": "center", "indent": 0},
    "note": _CELL | {"font_size": 9, "font_color": GREY},
    "preface": {"text_wrap": True, "valign": "top", "font_color": GREY},
    "who": {"font_size": 12, "num_format": "@"},
    "exercise": {"font_size": 12, "bold": True, "font_color": NAVY, "valign": "bottom"},
    "heading": _CELL | _HEADING,
    "figure heading": _FIGURE | _HEADING,
    "text": _CELL,
    "id": _CELL | {"num_format": "@"},
    "figure": _FIGURE,
    "result": _FIGURE | {"bold": True},
    "share": _FIGURE | {"num_format": "0%"},
    "tolerance": _FIGURE | {"num_format": "0.0#%", "font_color": "#1746A2", "bg_color": "#FFF9E3"},
    "points": _FIGURE | {"font_color": "#1746A2", "bg_color": "#FFF9E3"},
}
# For conditional formats, which change only what they name.
_TINTS = {
    "good": {"bold": True, "font_color": "#1E6B45", "bg_color": "#E6F4EC"},
    "bad": {"font_color": "#A11D1D", "bg_color": "#FDECEA"},
    "notable": {"font_color": "#A85400", "bg_color": "#FFF1E0"},
}
_WORDY = ("text", "id", "note")
_TALLEST_ROW = 409  # points; Excel's limit


class Column(NamedTuple):
    heading: str
    width: float
    look: str = "text"


ID, QUESTION = Column("id", 12, "id"), Column("question", 12, "figure")


class Writer:
    """A workbook on its way to bytes."""

    def __init__(self, title: str) -> None:
        self._stream = BytesIO()
        self.workbook = new_workbook(self._stream, title)
        self.styles = Styles(self.workbook)
        self.looks = {name: self.workbook.add_format(FONT | look) for name, look in _LOOKS.items()}

    def finish(self) -> bytes:
        self.workbook.close()
        return self._stream.getvalue()

    def sheet(self, name: str, widths: Iterable[float]) -> Any:
        sheet = self.workbook.add_worksheet(name)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.hide_gridlines(2)
        sheet.set_paper(9)
        sheet.set_margins(0.5, 0.5, 0.6, 0.6)
        sheet.fit_to_pages(1, 0)
        return sheet

    def table(self, name: str, columns: Sequence[Column], rows: Sequence[Sequence[Any]]) -> Any:
        """A sheet with its header in row 1, which a program can read as well as a person."""
        sheet = self.sheet(name, (column.width for column in columns))
        sheet.set_row(0, 22)
        for index, column in enumerate(columns):
            put(sheet, 0, index, column.heading, self.looks["heading" if column.look in _WORDY else "figure heading"])
        for number, row in enumerate(rows, start=1):
            cells = list(zip(row, columns, strict=True))
            sheet.set_row(number, height(*((cell, c.width) for cell, c in cells if c.look in _WORDY)))
            for index, (cell, column) in enumerate(cells):
                put(sheet, number, index, cell, self.looks[column.look])
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        sheet.freeze_panes(1, 1)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        return sheet

    def tint(self, sheet: Any, area: tuple[int, int, int, int], **tests: str) -> None:
        """Colour each cell by the first test that holds. A test is written for the area's first cell."""
        for name, test in tests.items():
            look = self.workbook.add_format(_TINTS[name])
            sheet.conditional_format(*area, {"type": "formula", "criteria": test, "format": look, "stop_if_true": True})

    def put_filled(self, sheet: Any, row: int, column: int, text: Filled, look: str) -> None:
        """The student's own numbers stand out from the words."""
        fonts = self.looks["story words"], self.looks["given"]
        runs = [part for index, piece in enumerate(text.pieces) if piece for part in (fonts[index % 2], piece)]
        if len(runs) > 2:
            sheet.write_rich_string(row, column, *runs, self.looks[look])
        else:
            put(sheet, row, column, str(text), self.looks[look])


def put(sheet: Any, row: int, column: int, cell: str | float | None, look: Any) -> None:
    if cell is None or cell == "":
        sheet.write_blank(row, column, None, look)
    elif isinstance(cell, str):
        # XlsxWriter would put a text of this shape into the file as XML.
        sheet.write_string(row, column, cell + " " * (cell.startswith("<r>") and cell.endswith("</r>")), look)
    else:
        sheet.write_number(row, column, cell, look)


def height(*cells: tuple[Any, float], size: int = 10) -> float:
    """Points for a row of these texts, each with its column's width. No spreadsheet fits a merged cell by itself."""
    lines = max(_lines(str(text), int((width - 2) * 12 / size)) for text, width in cells)
    return min(lines * size * 1.3 + 7, _TALLEST_ROW)


def _lines(text: str, letters: int) -> int:
    return sum(1 if len(line) <= letters else len(textwrap.wrap(line, letters)) for line in text.split("\n"))
