"""Reading a CSV or .xlsx file as a table: finding its sheet, its header and its rows."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qtsxl.core.cells import is_blank, quote
from qtsxl.core.errors import Unreadable, require_size, suggest
from qtsxl.sheets.files import read_file
from qtsxl.sheets.tables import delimited
from qtsxl.sheets.tables.numbers import clock_seconds, readings, tidy
from qtsxl.sheets.tables.table import PaddedNumber, Table, TableFormat, as_text, fold
from qtsxl.sheets.xlsx import Book
from qtsxl.sheets.xlsx.package import is_workbook

if TYPE_CHECKING:
    from qtsxl.sheets.xlsx.worksheet import Worksheet

Rows = list[tuple[int, list[Any]]]  # each with its number in the file
Recogniser = Callable[[Sequence[Any]], int]  # how many of the expected headings a row holds

_HEADER_WITHIN = 50
# Data that is not a number: a missing value, no limit, or a distribution.
_OTHER_DATA = re.compile(r"-+|#?n/?a|nan|null|inf|∞|\w+\(\w+ ?=.*\)", re.IGNORECASE)


def read_table(path: str | Path, expect: Iterable[str] = (), format: TableFormat | None = None) -> Table:
    """`expect` holds headings that the table may have. They help to find it, and none is required."""
    label, format = str(path), format or TableFormat()
    expected = set(map(fold, expect))

    def recognised(row: Sequence[Any]) -> int:
        return len(expected & {fold(cell) for cell in row if isinstance(cell, str)}) if expected else 0

    data = read_file(path)
    if not data:
        raise Unreadable(f"{label} is empty: save or copy it again.")
    if is_workbook(data):
        label, rows, first_column = _sheet_rows(Book(data, label), format.sheet, recognised)
        return _tabulate(Table(label, [], [], [], format, None, first_column), rows, recognised)
    text, code_page = delimited.decode(data, label, format.encoding)
    table = Table(label, [], [], [], format, delimiter := delimited.find_delimiter(text, recognised))
    if code_page:
        table.notes.append(f"{label} does not state its encoding, and is read as {code_page} (see --encoding).")
    return _tabulate(table, list(delimited.numbered_rows(text, delimiter, label)), recognised)


def _sheet_rows(book: Book, wanted: str | None, recognised: Recogniser) -> tuple[str, Rows, int]:
    if any(cell not in sheet.values for sheet in book.sheets.values() for cell in sheet.formulas) or _has_placeholders(
        book
    ):
        _compute_missing_results(book)
    names = [name for name, sheet in book.sheets.items() if sheet.values and name not in book.hidden_sheets]
    if wanted:
        if not (name := book.sheet_named(wanted)):
            raise Unreadable(f"{book.label} has no sheet {quote(wanted)}{suggest(wanted, book.sheet_names)}")
        names = [name]
    found = {name: _rows_of(book, book.sheets[name]) for name in names or book.sheet_names[:1]}
    merits = {
        name: max((recognised(row) for _, row in rows[:_HEADER_WITHIN]), default=0) for name, (rows, _) in found.items()
    }
    best = [name for name in found if merits[name] == max(merits.values())]
    if len(best) > 1:
        raise Unreadable(f"{book.label} has tables on the sheets {', '.join(best)}: choose one with --sheet.")
    return (f"{book.label}, sheet {best[0]}" if len(book.sheets) > 1 else book.label, *found[best[0]])


def _has_placeholders(book: Book) -> bool:
    """Some libraries store 0 as the result of every formula."""
    results = [sheet.values[cell] for sheet in book.sheets.values() for cell in sheet.formulas]
    return bool(results) and all(result == 0 for result in results)


def _compute_missing_results(book: Book) -> None:
    """A file that a script wrote may hold formulas that no spreadsheet has calculated yet."""
    for sheet, cell, _ in book.recalculate().skipped:
        if (area := book.area(cell, sheet)) and not book.read(area)[0][0]:
            book.store(sheet, area.top, area.left, f"={book.formula(sheet, area.top, area.left)}")


def _rows_of(book: Book, sheet: "Worksheet") -> tuple[Rows, int]:
    cells = {cell: value for cell, value in sheet.values.items() if not is_blank(value)}
    columns = {column for _, column in cells} or {1}
    left, numbers = min(columns), sorted({row for row, _ in cells})
    width = max(columns) - left + 1
    require_size(
        width * len(numbers), delimited.MAX_TEXT_CELLS, "cells", f"clear what lies far from the table in {book.label}"
    )
    rows: dict[int, list[Any]] = {number: [None] * width for number in numbers}
    for (row, column), value in cells.items():
        code = sheet.formats.get((row, column))
        rows[row][column - left] = _as_formatted(value, code, book) if code and isinstance(value, float) else value
    return list(rows.items()), left


def _as_formatted(number: float, code: str, book: Book) -> Any:
    if not code.strip("0"):
        if number % 1:
            return number
        padded = PaddedNumber(number)
        padded.digits = len(code)
        return padded
    if not 0 <= number < 2_900_000:  # past the year 9999
        return number
    span = timedelta(milliseconds=round(number * 86_400_000))
    return book.day_zero + span if re.search("[yd]|mmm", code) else span


def _tabulate(table: Table, rows: Rows, recognised: Recogniser) -> Table:
    if not rows:
        raise Unreadable(f"{table.label} is empty: it holds no table.")
    start, has_header = _find_start([row for _, row in rows[:_HEADER_WITHIN]], recognised)
    header = [" ".join(tidy(as_text(cell)).split()) for cell in rows[start][1]] if has_header else []
    body = rows[start + has_header :]
    if start and not recognised(header):
        table.notes.append(f"The table in {table.label} is taken to start at row {rows[start][0]}.")
    if not body:
        raise Unreadable(f"{table.label} has a header, but no rows under it.")
    table.row_numbers = [number for number, _ in body]
    table.rows = [row for _, row in body]
    if has_header and table.delimiter:
        _require_within_header(table, len(header))
    width = max(len(header), max(map(len, table.rows)))
    require_size(width * len(body), delimited.MAX_TEXT_CELLS, "cells", f"split {table.label} into smaller files")
    for row in (header, *table.rows):
        if len(row) < width:
            row += [""] * (width - len(row))
    table.header = header
    _drop_blank_edges(table)
    return table


def _find_start(rows: list[list[Any]], recognised: Recogniser) -> tuple[int, bool]:
    """Where the table starts, under any title, and whether that row is a header."""
    filled = [sum(not is_blank(cell) for cell in row) for row in rows]
    holds_data = [any(map(_is_data, row)) for row in rows]
    heads_data = [*holds_data[1:], False]
    named = max(range(len(rows)), key=lambda i: (recognised(rows[i]), not holds_data[i], heads_data[i], filled[i]))
    if recognised(rows[named]):
        return named, True
    usual = Counter(reversed(filled)).most_common(1)[0][0]
    first_data = next((i for i, holds in enumerate(holds_data) if holds), None)
    if first_data is None:
        return next(i for i, count in enumerate(filled) if count >= usual), True
    # A labelled matrix leaves its corner blank. A line such as "Year, 2026" above a header is not the data.
    wide_enough = max(usual - 1, min(usual, 2))
    headers = [i for i in range(len(rows)) if heads_data[i] and not holds_data[i] and filled[i] >= wide_enough]
    if headers and (headers[0] < first_data or max(filled[: headers[0]]) < usual):
        return headers[0], True
    return first_data, False


def _is_data(cell: Any) -> bool:
    if isinstance(cell, str):
        return bool(readings(cell) or clock_seconds(cell) or _OTHER_DATA.fullmatch(tidy(cell)))
    return cell is not None


def _require_within_header(table: Table, width: int) -> None:
    """A number such as 1,310 without quotes would push the cells after it under the wrong headings."""
    for number, row in zip(table.row_numbers, table.rows, strict=True):
        if len(row) > width and "".join(row[width:]).strip():
            raise Unreadable(
                f"{table.label}, row {number} has {len(row)} cells, but the header has {width}: "
                f"put quotation marks round any value that holds {quote(table.delimiter)}."
            )


def _drop_blank_edges(table: Table) -> None:
    """Under a header, that is. In a bare block of numbers a blank column is a column of zeros."""
    if not any(table.header):
        return
    used = [i for i, title in enumerate(table.header) if title or not all(is_blank(row[i]) for row in table.rows)]
    if used[-1] - used[0] + 1 < len(table.header):
        keep = slice(used[0], used[-1] + 1)
        table.header, table.rows = table.header[keep], [row[keep] for row in table.rows]
        table.first_column += used[0]
