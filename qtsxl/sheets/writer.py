"""Writing a layout into an XlsxWriter workbook."""

import re
from collections.abc import Mapping
from typing import Any

from xlsxwriter.utility import quote_sheetname

from qtsxl.core.errors import QueueError
from qtsxl.sheets.charts import new_chart
from qtsxl.sheets.layout import Formula, Layout, Ref
from qtsxl.sheets.layout.grid import COLUMN_PIXELS, LABEL, MARGIN_PIXELS, RIGHT, ROW_PIXELS
from qtsxl.sheets.layout.workings import MARK
from qtsxl.sheets.printing import set_up_printing
from qtsxl.sheets.style import Styles
from qtsxl.sheets.validation import validation

Results = Mapping[tuple[int, int], Any]  # what each formula's cell shows

_TITLE_PIXELS, _GAP_PIXELS = 32, 16


def write_cells(workbook: Any, name: str, layout: Layout, results: Results, styles: Styles | None = None) -> Any:
    """A new worksheet with the cells and their names: all that a calculation needs."""
    sheet = workbook.add_worksheet(name)
    for ref, formula in layout.arrays.items():
        style = styles and styles[layout.cells[ref.row, ref.column].style]
        sheet.write_array_formula(*_corners(ref), f"{{={formula}}}", style, _stored(results.get(ref[:2], 0)))
    in_arrays = {place: place == ref[:2] for ref in layout.arrays for place in ref.places()}
    for place, (content, words) in layout.cells.items():
        style = styles and styles[words]
        if place in in_arrays:
            if not in_arrays[place]:
                _write_constant(sheet, place, results.get(place, 0), style)
        elif isinstance(content, Formula):
            sheet.write_formula(*place, content, style, _stored(results.get(place, 0)))
        else:
            _write_constant(sheet, place, content, style)

    quoted = quote_sheetname(name)
    formulas = {key: f"{quoted}!{ref}" for key, ref in layout.names.items()}
    formulas |= {key: text.format(sheet=quoted) for key, text in layout.named_formulas.items()}
    for key, text in formulas.items():
        # As `define_name` does, which cannot hide a name, nor cope with every sheet's.
        workbook.defined_names.append([key, sheet.index, text, key == MARK or key.startswith("solved_")])
    return sheet


def write_sheet(workbook: Any, name: str, layout: Layout, results: Results) -> Any:
    styles = Styles(workbook)
    sheet = write_cells(workbook, name, layout, results, styles)
    _size(sheet, layout)
    for hint in layout.hints:
        sheet.data_validation(*_corners(hint.ref), validation(hint))
    for (look, condition), refs in layout.rules.items():
        portable = _portable(condition, layout)
        for ref in _joined(refs):
            criteria = "=" + portable.replace("{}", ref.corner)
            rule = {"type": "formula", "criteria": criteria, "format": styles.overlays[look]}
            sheet.conditional_format(*_corners(ref), rule)
    for frame, plot in layout.charts.items():
        drawn = [results.get(place) for ref in plot.series.values() for place in ref.places()]
        chart = new_chart(workbook, name, plot, layout.points[frame], [y for y in drawn if isinstance(y, float)])
        gap = _GAP_PIXELS * (frame.column > LABEL)
        chart.set_size({"width": frame.width * COLUMN_PIXELS - gap, "height": frame.height * ROW_PIXELS - 8})
        sheet.insert_chart(*frame[:2], chart, {"x_offset": gap, "object_position": 2, "description": plot.title})
    set_up_printing(sheet, layout, results)
    return sheet


def _write_constant(sheet: Any, place: tuple[int, int], value: Any, style: Any) -> None:
    if value is None:
        sheet.write_blank(*place, None, style)
    elif isinstance(value, str | QueueError):
        sheet.write_string(*place, _stored(value), style)
    else:
        sheet.write(*place, value, style)


def _stored(value: Any) -> Any:
    return value.code if isinstance(value, QueueError) else value


def _corners(ref: Ref) -> tuple[int, int, int, int]:
    return ref.row, ref.column, ref.below - 1, ref.beside - 1


def _portable(condition: str, layout: Layout) -> str:
    """A condition that outlives Calc's copying the sheet into another workbook.

    Names are lost there, and a quoted text equals no other until it has been joined to something.
    """
    condition = re.sub(r'"[^"]*"', r'\g<0>&""', condition)
    return re.sub(r"\w+", lambda word: str(layout.names.get(word[0], word[0])), condition)


def _joined(refs: list[Ref]) -> list[Ref]:
    """The same cells, with rectangles that lie one under another made into one."""
    joined: list[Ref] = []
    for ref in sorted(refs, key=lambda ref: (ref.column, ref.row)):
        if joined and (joined[-1].column, joined[-1].width, joined[-1].below) == (ref.column, ref.width, ref.row):
            joined[-1] = joined[-1]._replace(height=joined[-1].height + ref.height)
        else:
            joined.append(ref)
    return joined


def _size(sheet: Any, layout: Layout) -> None:
    sheet.hide_gridlines(2)
    sheet.set_zoom(85 if RIGHT in layout.widths else 90)  # for a laptop; further out where tables lie beside the panel
    sheet.set_default_row(ROW_PIXELS * 0.75)
    sheet.set_row_pixels(0, _TITLE_PIXELS)
    sheet.set_column_pixels(0, 0, MARGIN_PIXELS)
    sheet.set_column_pixels(1, layout.copies.column - 1, COLUMN_PIXELS)
    for column, pixels in layout.widths.items():
        sheet.set_column_pixels(column, column, pixels)
    sheet.set_column(layout.copies.column, layout.copies.beside - 1, None, None, {"hidden": True})
