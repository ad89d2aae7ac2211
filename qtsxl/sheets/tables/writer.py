"""Writing a table as CSV or .xlsx. Text stays text: nothing that we write opens as a formula."""

import csv
import io
import math
import re
from collections.abc import Sequence
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from qtsxl.core.errors import require_size
from qtsxl.sheets.files import Unwritable, require_writable, write_file
from qtsxl.sheets.tables.numbers import readings
from qtsxl.sheets.tables.table import PaddedNumber, as_text
from qtsxl.sheets.xlsx.address import MAX_COLUMN, MAX_ROW

Rows = Sequence[Sequence[Any]]

_FORMULA_START = re.compile(r"[\t\r]|\s*[-=+@＝＋－＠]")
_MEASURED_ROWS = 500
_MOST_IN_MEMORY = 500_000  # cells
_MOST_BARS = 100
_MOST_POINTS = 2016  # a week of five-minute intervals; more would be a solid block
_COLOURS = ("#1F5C99", "#D9730D", "#3B8A5A", "#7A5195")


class Chart(NamedTuple):
    """Columns, by position, drawn against the labels in another."""

    title: str
    labels: int
    series: Sequence[int]
    axis: str


def require_table_path(path: str | Path, *, overwrite: bool = False) -> None:
    """Refuse a destination that `write_table` would refuse. Call it before long work."""
    if Path(path).suffix.lower() not in (".csv", ".xlsx"):
        raise Unwritable(f"A table cannot be written as {path}: end the name in .csv or .xlsx.")
    require_writable(path, overwrite=overwrite)


def write_table(
    path: str | Path,
    header: Sequence[str],
    rows: Rows,
    *,
    overwrite: bool = False,
    charts: Sequence[Chart] = (),
    summary: tuple[Sequence[str], Rows] = ((), ()),
) -> None:
    """Cells are numbers, texts, dates, durations or None. Only a workbook gets the charts and the summary sheet."""
    require_table_path(path, overwrite=overwrite)
    is_csv = Path(path).suffix.lower() == ".csv"
    data = _csv_bytes(header, rows) if is_csv else _workbook_bytes(header, rows, charts, summary)
    write_file(path, data, overwrite=overwrite)


def _csv_bytes(header: Sequence[str], rows: Rows) -> bytes:
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(map(_csv_cell, header))
    writer.writerows(map(_csv_cell, row) for row in rows)
    text = buffer.getvalue()
    # Excel needs the byte-order mark to see UTF-8. Other programs trip on it, so plain ASCII goes without.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def _csv_cell(cell: Any) -> str:
    if type(cell) is float:
        return repr(cell).removesuffix(".0")
    if isinstance(cell, str) and _FORMULA_START.match(cell) and not readings(cell.replace("=", "?")):
        return f"'{cell}"
    return as_text(cell)


def _workbook_bytes(
    header: Sequence[str], rows: Rows, charts: Sequence[Chart], summary: tuple[Sequence[str], Rows]
) -> bytes:
    import xlsxwriter

    require_size(len(rows) + 1, MAX_ROW, "rows of a sheet", "write a .csv file")
    require_size(len(header), MAX_COLUMN, "columns of a sheet", "write a .csv file")
    buffer = io.BytesIO()
    # A long table goes row by row through temporary files. A short one in memory gets charts that previews can draw.
    mode = "constant_memory" if len(rows) * len(header) > _MOST_IN_MEMORY else "in_memory"
    with xlsxwriter.Workbook(buffer, {mode: True}) as workbook:
        workbook.set_properties({"created": datetime(2000, 1, 1)})  # the same table gives the same file
        sheet = _add_sheet(workbook, "Results", header, rows)
        for place, chart in enumerate(charts):
            sheet.insert_chart(1 + 18 * place, len(header) + 1, _drawn(workbook, chart, len(rows)))
        if summary[1]:
            _add_sheet(workbook, "Summary", *summary)
    return buffer.getvalue()


def _add_sheet(workbook: Any, name: str, header: Sequence[str], rows: Rows) -> Any:
    sheet, formats = workbook.add_worksheet(name), _Formats(workbook)
    for column, title in enumerate(header):
        sample = [row[column] for row in rows[:_MEASURED_ROWS] if column < len(row)]
        numeric = any(isinstance(cell, int | float) for cell in sample)
        widths = [min(len(as_text(cell)), 10 if isinstance(cell, float) else 70) for cell in sample]
        sheet.set_column(column, column, max(len(title) + 2, 6, *widths) + 2)
        look = {"bold": True, "bg_color": "#DDE7F2", "bottom": 1, "align": "right" if numeric else "left"}
        _write_text(sheet, 0, column, title, workbook.add_format(look))
    for number, row in enumerate(rows, start=1):
        for column, cell in enumerate(row):
            _write_cell(sheet, number, column, cell, formats)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    return sheet


class _Formats(dict[str, Any]):
    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook

    def __missing__(self, code: str) -> Any:
        self[code] = self._workbook.add_format({"num_format": code, "align": "right" if "0" in code else "left"})
        return self[code]


def _write_cell(sheet: Any, row: int, column: int, cell: Any, formats: _Formats) -> None:
    if isinstance(cell, datetime):
        code = "yyyy-mm-dd" if cell.time() == time() else "yyyy-mm-dd hh:mm" + ":ss" * bool(cell.second)
        sheet.write_datetime(row, column, cell, formats[code])
    elif isinstance(cell, timedelta):
        sheet.write_number(row, column, cell / timedelta(days=1), formats["[h]:mm:ss"])
    elif isinstance(cell, bool):
        sheet.write_boolean(row, column, cell)
    elif isinstance(cell, int | float) and math.isfinite(cell) and not isinstance(cell, PaddedNumber):
        sheet.write_number(row, column, cell)
    elif text := as_text(cell):
        _write_text(sheet, row, column, text)


def _write_text(sheet: Any, row: int, column: int, text: str, look: Any = None) -> None:
    # XlsxWriter would put a text of this shape into the file as XML.
    is_markup = text.startswith("<r>") and text.endswith("</r>")
    sheet.write_string(row, column, text + " " * is_markup, look)


def _drawn(workbook: Any, chart: Chart, count: int) -> Any:
    last = min(count, _MOST_POINTS)
    bars = count <= _MOST_BARS
    drawing = workbook.add_chart({"type": "column" if bars else "line"})
    for column, colour in zip(chart.series, _COLOURS, strict=False):
        look = {"fill": {"color": colour}, "gap": 40} if bars else {"line": {"color": colour, "width": 1}}
        cells = {
            "categories": ["Results", 1, chart.labels, last, chart.labels],
            "values": ["Results", 1, column, last, column],
        }
        drawing.add_series({"name": ["Results", 0, column]} | cells | look)
    title = chart.title if last == count else f"{chart.title} (the first {last:,} rows)"
    drawing.set_title({"name": title, "name_font": {"size": 12}})
    drawing.set_x_axis({"name": ["Results", 0, chart.labels], "text_axis": True})
    drawing.set_y_axis({"name": chart.axis, "major_gridlines": {"visible": True, "line": {"color": "#DDDDDD"}}})
    drawing.set_legend({"position": "bottom"} if len(chart.series) > 1 else {"none": True})
    drawing.set_size({"width": 720, "height": 340})
    return drawing
