"""Finding the cells that a reference into one of Excel's tables means, such as Calls[[#This Row],[aht]]."""

import re

from qtsxl.sheets.xlsx.address import Area
from qtsxl.sheets.xlsx.book import Book
from qtsxl.sheets.xlsx.syntax import CannotCompute

_SPECIFIER = re.compile(r"\[((?:'.|[^\[\]'])*)\]")


def table_area(book: Book, reference: str, row: int) -> Area | None:
    """The area as a formula in `row` sees it, or None if the reference names no table."""
    table = book.list_objects.get(reference.partition("[")[0].casefold())
    if table is None:
        return None
    whole = table.area
    first, last = whole.top + table.header_rows, whole.bottom - table.total_rows
    bands = {
        "#all": (whole.top, whole.bottom),
        "#data": (first, last),
        "#headers": (whole.top, first - 1),
        "#totals": (last + 1, whole.bottom),
        "#this row": (max(row, first), min(row, last)),
    }
    rows, columns = [], []
    for specifier in filter(None, map(str.casefold, _SPECIFIER.findall(reference))):
        column = re.sub("'(.)", r"\1", specifier)
        if specifier in bands:
            rows.append(bands[specifier])
        elif column in table.columns:
            columns.append(whole.left + table.columns.index(column))
        else:
            raise CannotCompute(f"uses {reference}, which is not a part of that table")
    rows, columns = rows or [bands["#data"]], columns or [whole.left, whole.right]
    area = Area(whole.sheet, min(top for top, _ in rows), min(columns), max(end for _, end in rows), max(columns))
    if area.height < 1:
        raise CannotCompute(f"uses {reference}, which has no cells here")
    return area
