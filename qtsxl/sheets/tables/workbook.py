"""A table as a new workbook, with its charts."""

import io
import math
from collections.abc import Callable, Sequence
from datetime import datetime, time, timedelta
from functools import cache
from typing import Any

from qtsxl.core.errors import require_size
from qtsxl.sheets.style import NAVY, PALE, RULE, SERIES, new_workbook
from qtsxl.sheets.tables.table import PaddedNumber, as_text
from qtsxl.sheets.tables.writer import Chart, Rows
from qtsxl.sheets.xlsx.address import MAX_COLUMN, MAX_ROW
from qtsxl.sheets.xlsx.book import MAX_CELLS

_SHEET = "Results"
_MEASURED_ROWS = 500
_MOST_BARS, _MOST_LABELS = 24, 12
_MOST_POINTS = 2016  # a week of five-minute intervals; more would be a solid block


def workbook_bytes(
    header: Sequence[str], rows: Rows, charts: Sequence[Chart], summary: tuple[Sequence[str], Rows]
) -> bytes:
    require_size(len(rows) + 1, MAX_ROW, "rows of a sheet", "write a .csv file")
    require_size(len(header), MAX_COLUMN, "columns of a sheet", "write a .csv file")
    require_size(len(rows) * len(header), MAX_CELLS, "cells of a workbook", "write a .csv file")
    buffer = io.BytesIO()
    with new_workbook(buffer) as workbook:
        sheet = _add_sheet(workbook, _SHEET, header, rows)
        for place, chart in enumerate(charts):
            sheet.insert_chart(1 + 21 * place, len(header) + 1, _drawn(workbook, chart, len(rows)))
        if summary[1]:
            _add_sheet(workbook, "Summary", *summary)
    return buffer.getvalue()


def _add_sheet(workbook: Any, name: str, header: Sequence[str], rows: Rows) -> Any:
    sheet = workbook.add_worksheet(name)
    look = cache(lambda code, align: workbook.add_format({"num_format": code, "align": align}))
    rounded = []
    for column, title in enumerate(header):
        sample = [row[column] for row in rows[:_MEASURED_ROWS] if column < len(row)]
        rounded.append(any(type(cell) is float and cell % 1 and len(repr(cell)) > 9 for cell in sample))
        widths = [min(len(as_text(cell)), 10 if isinstance(cell, float) else 70) for cell in sample]
        sheet.set_column(column, column, max(len(title) + 2, 6, *widths) + 2)
        align = "right" if any(type(cell) in (int, float) for cell in sample) else "left"
        heading = {"bold": True, "font_color": NAVY, "bg_color": PALE, "bottom": 1, "align": align}
        _write_text(sheet, 0, column, title, workbook.add_format(heading))
    for number, row in enumerate(rows, start=1):
        for column, cell in enumerate(row):
            if rounded[column] and type(cell) is float and math.isfinite(cell):
                sheet.write_number(number, column, cell, look(_few_digits(cell), "right"))
            else:
                _write_cell(sheet, number, column, cell, look)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    return sheet


def _few_digits(number: float) -> str:
    """A format for a computed number. A very small one turns scientific, so that it never reads as 0."""
    if number and not 0.001 <= abs(number) < 1e7:
        return "0.000E+00"
    return "#,##0.00" if abs(number) >= 1000 else "0.0000"


def _write_cell(sheet: Any, row: int, column: int, cell: Any, look: Callable[[str, str], Any]) -> None:
    if isinstance(cell, datetime):
        code = "yyyy-mm-dd" if cell.time() == time() else "yyyy-mm-dd hh:mm" + ":ss" * bool(cell.second)
        sheet.write_datetime(row, column, cell, look(code, "left"))
    elif isinstance(cell, timedelta):
        sheet.write_number(row, column, cell / timedelta(days=1), look("[h]:mm:ss", "left"))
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
    last, bars = min(count, _MOST_POINTS), count <= _MOST_BARS
    drawing = workbook.add_chart({"type": "column" if bars else "line"})
    for column, colour in zip(chart.series, SERIES, strict=False):
        line = {"color": colour, "width": 2 if count < 300 else 0.75}
        drawing.add_series(
            {
                "name": [_SHEET, 0, column],
                "categories": [_SHEET, 1, chart.labels, last, chart.labels],
                "values": [_SHEET, 1, column, last, column],
                **({"fill": {"color": colour}, "gap": 60} if bars else {"line": line}),
            }
        )
    title = chart.title if last == count else f"{chart.title} (the first {last:,} rows)"
    step = math.ceil(last / _MOST_LABELS)
    drawing.set_title({"name": title, "name_font": {"size": 12, "color": NAVY}})
    drawing.set_x_axis(
        {"name": [_SHEET, 0, chart.labels], "text_axis": True, "interval_unit": step, "interval_tick": step}
    )
    grid = {"visible": True, "line": {"color": RULE}}
    drawing.set_y_axis(
        {"name": chart.axis, "major_gridlines": grid, "num_format": "0%" if chart.percent else "General"}
    )
    drawing.set_legend({"position": "bottom"} if len(chart.series) > 1 else {"none": True})
    drawing.set_size({"width": 760, "height": 400})
    return drawing
