"""Writing a table as CSV or .xlsx. Text stays text: nothing that we write opens as a formula."""

import csv
import io
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from qtsxl.sheets.files import Unwritable, require_writable, write_file
from qtsxl.sheets.tables.numbers import readings
from qtsxl.sheets.tables.table import as_text

Rows = Sequence[Sequence[Any]]

_FORMULA_START = re.compile(r"[\t\r]|\s*[-=+@＝＋－＠]")


class Chart(NamedTuple):
    """Columns, by position, drawn against the labels in another."""

    title: str
    labels: int
    series: Sequence[int]
    axis: str
    percent: bool = False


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
    if Path(path).suffix.lower() == ".csv":
        data = _csv_bytes(header, rows)
    else:
        from qtsxl.sheets.tables.workbook import workbook_bytes  # XlsxWriter is slow to load

        data = workbook_bytes(header, rows, charts, summary)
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
