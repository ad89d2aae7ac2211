"""The workbook that confirms an install: a live formula of each kind, beside its right value."""

from io import BytesIO
from typing import Any, NamedTuple

from xlsxwriter.worksheet import Worksheet

from qtsxl.sheets.style import Styles, new_workbook

VERDICT = "C4"

_ERROR_TYPES = {"#DIV/0!": 2, "#VALUE!": 3, "#NUM!": 6}
_FIRST_ROW = 8
_DATA_ROW = 32
# What the checks' ranges hold, from column C. The network is two stations in series.
_DATA: dict[str, list[Any]] = {
    "Inputs of M/M/c": [6, 3, 3],
    "Arrival rates": [1, 0],
    "Service rates": [2, 3],
    "Routing": [None, 1],
    "": [None, None],
}


class Check(NamedTuple):
    title: str
    formula: str
    right: list[Any]  # down a column, if the formula spills


def _row(offset: int, columns: str = "CD") -> str:
    return f"{columns[0]}{_DATA_ROW + offset}:{columns[1]}{_DATA_ROW + offset}"


# The right values come from closed forms, and none from qtsxl. For M/M/1, L = rho/(1 - rho), P(n) = (1 - rho) rho^n.
CHECKS = [
    Check("A number", "MMC_LQ(6,3,3)", [8 / 9]),
    Check("Calculated just now", "MM1_L(1+0*NOW(),2)", [1]),  # so that a saved copy keeps no PASS either
    Check("Cells as arguments", f"MMC_PWAIT(C{_DATA_ROW},D{_DATA_ROW},E{_DATA_ROW})", [4 / 9]),
    Check("A text as the result", "MMC_CHECK(6,3,3)", ["OK"]),
    Check("A text as an argument", 'MG1_WQ(1,"det(value=0.5)")', [1 / 4]),
    Check("One formula inside another", "MG1_WQ(1,DIST_ERLANG(2,0.5))", [3 / 8]),
    Check("Ranges, with blanks", f"JACKSON_L({_row(1)},{_row(2)},C{_DATA_ROW + 3}:D{_DATA_ROW + 4})", [3 / 2]),
    Check("An array as an argument", "DIST_MEAN({1;2;6})", [3]),
    Check("A row stays a row", "INDEX(MM1_L({1,2,3},4),1,3)", [3]),
    Check("An optional argument, left out", "GGAPPROX_LQ(1,2,1,1)", [1 / 2]),
    Check("An optional argument, given", "GGAPPROX_LQ(6,3,1,1,3)", [8 / 9]),
    Check("An optional argument, skipped", 'GGAPPROX_LQ(1,2,1,1,,"ac")', [1 / 2]),
    Check("A spilled column", "MM1_PN({0;1;2},1,2)", [1 / 2, 1 / 4, 1 / 8]),
    Check("A column of results", "DTMC_STATIONARY({0.5,0.5;0.25,0.75})", [1 / 3, 2 / 3]),
    Check("No answer", "MM1_L(3,2)", ["#NUM!"]),
    Check("An argument that is no number", 'MM1_L("many",2)', ["#VALUE!"]),
    Check("An error passes on", "MM1_L(1/0,2)", ["#DIV/0!"]),
    Check("An error inside a spill", "MM1_L({1;3},2)", [1, "#NUM!"]),
]


def workbook_bytes() -> bytes:
    """No formula has a stored result, so that nothing shows PASS before it has been calculated."""
    stream = BytesIO()
    workbook = new_workbook(stream, "qtsxl self-test")
    styles, sheet = Styles(workbook), workbook.add_worksheet("Self-test", worksheet_class=Worksheet)
    last = _write_checks(sheet, styles)
    marks = f"E{_FIRST_ROW}:E{last}"
    sheet.write("B1", "qtsxl self-test", styles["title"])
    sheet.write("B2", "A live formula of each kind, beside its right value.", styles["muted"])
    sheet.write("B4", "Result", styles["title"])
    passed = f'COUNTIF({marks},"ok")={last - _FIRST_ROW + 1}'
    sheet.write_formula(VERDICT, f'=IF({passed},"PASS","FAIL")', styles["title status list title"], "")
    advice = "If there is no result, enable editing and press F9. If it is FAIL, run qtsxl doctor in a terminal."
    sheet.write("B5", advice, styles["muted"])
    for area, good in ((VERDICT, "PASS"), (marks, "ok")):
        rule = {"type": "cell", "criteria": "!=", "value": f'"{good}"', "format": styles.overlays["refused"]}
        sheet.conditional_format(area, rule)
    sheet.write_row(_DATA_ROW - 2, 1, ["The cells that the checks read", "", "", "", ""], styles["section"])
    for row, (label, values) in enumerate(_DATA.items(), start=_DATA_ROW - 1):
        sheet.write(row, 1, label, styles[""])
        sheet.write_row(row, 2, values, styles["input"])
    for column, width in enumerate([2, 30, 14, 14, 14, 48]):
        sheet.set_column(column, column, width)
    for row in (0, 3):
        sheet.set_row_pixels(row, 36)
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 1)
    workbook.close()
    return stream.getvalue()


def _write_checks(sheet: Any, styles: Styles) -> int:
    """Returns the number of the last row."""
    sheet.write_row(_FIRST_ROW - 2, 1, ["Check", "Calculated", "Right value", "Agree", "Formula"], styles["heading"])
    sheet.write(_FIRST_ROW - 2, 1, "Check", styles["heading left"])
    sheet.write(_FIRST_ROW - 2, 5, "Formula", styles["heading indented"])
    top = _FIRST_ROW
    for check in CHECKS:
        sheet.write(f"B{top}", check.title, styles[""])
        sheet.write(f"F{top}", f"={check.formula}", styles["muted indented"])
        if len(check.right) > 1 or "{" in check.formula:
            area = f"C{top}:C{top + len(check.right) - 1}"
            sheet.write_dynamic_array_formula(area, f"={check.formula}", styles["number"], "")
        else:
            sheet.write_formula(f"C{top}", f"={check.formula}", styles["number"], "")
        for row, right in enumerate(check.right, start=top):
            same = _agreement(row, right)
            sheet.write(f"D{row}", right, styles["number"])
            sheet.write_formula(f"E{row}", f'=IF(IFERROR({same},FALSE),"ok","wrong")', styles["result right"], "")
        top += len(check.right)
    return top - 1


def _agreement(row: int, right: Any) -> str:
    if right in _ERROR_TYPES:
        return f"ERROR.TYPE(C{row})={_ERROR_TYPES[right]}"
    return f'EXACT(C{row}&"",D{row})' if isinstance(right, str) else f"ABS(C{row}-D{row})<1E-9"
