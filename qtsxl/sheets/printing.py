"""The print set-up: one page wide, and with no chart cut by the end of the first page."""

import math
from collections.abc import Mapping
from typing import Any

from qtsxl.sheets.layout import Layout
from qtsxl.sheets.layout.grid import COLUMN_PIXELS, ROW_PIXELS
from qtsxl.sheets.layout.page import PAGE_END

# A page's height over its width, inside the margins, for the worse of A4 and Letter.
_PORTRAIT, _LANDSCAPE = 1.27, 0.65
_SQUEEZE = 1.2  # smaller print is better than a second page with a few rows
_SPARE_COLUMNS, _MOST_COLUMNS = 2, 44
_TITLE_LETTERS = 14  # to a column


def set_up_printing(sheet: Any, layout: Layout, results: Mapping[tuple[int, int], Any]) -> None:
    """Spare room in the tables is printed only where it costs neither a page nor legibility."""
    tables = [layout.names[name] for name in [*layout.typed, *layout.computed]]
    tables = [ref for ref in tables if ref.column < min(layout.page.width, _MOST_COLUMNS)]
    filled = [place for ref in tables for place in ref.places() if results.get(place) not in (None, "")]
    width = max(PAGE_END, *(column + 1 + _SPARE_COLUMNS for _, column in filled))
    width = max(width, _end_of_titles(layout, results, width))
    width = min(width, max(layout.page.width, PAGE_END), _MOST_COLUMNS)
    rows = max(layout.page.height, *(row + 1 for row, _ in filled))

    pixels = sum(layout.widths.get(column, COLUMN_PIXELS) for column in range(1, width))
    landscape = rows <= pixels * _LANDSCAPE / ROW_PIXELS
    natural = int(pixels * (_LANDSCAPE if landscape else _PORTRAIT) / ROW_PIXELS)
    per_page = max(layout.page.height, natural)
    if per_page < rows <= _SQUEEZE * per_page:
        per_page = rows
    pages = math.ceil(rows / per_page)
    height = min(pages * per_page, max(rows, *(ref.below for ref in tables)))
    sheet.print_area(0, 0, height - 1, width - 1)
    if landscape:
        sheet.set_landscape()
    if pages > 1 and (cut := [frame.row for frame in layout.charts if frame.below > natural]):
        sheet.set_h_pagebreaks([min(cut)])
        pages = 0  # as many as it takes: with a fixed number, Excel ignores the break
    sheet.fit_to_pages(1, pages)
    sheet.set_margins(0.4, 0.4, 0.5, 0.5)
    sheet.center_horizontally()


def _end_of_titles(layout: Layout, results: Mapping[tuple[int, int], Any], width: int) -> int:
    """The first column beside the titles that start within `width`. They run on over the cells to their right."""
    return max(
        column + math.ceil(len(str(results.get((row, column), content) or "")) / _TITLE_LETTERS)
        for (row, column), (content, style) in layout.cells.items()
        if column < width and style in ("section", "heading indented")
    )
