"""workbooks/portable.xlsx: the commonest formulas as LAMBDA names, which need no add-in."""

import re
from collections.abc import Callable
from io import BytesIO
from pathlib import Path
from typing import Any

from qtsxl.core.formula import Formula
from qtsxl.models import registry
from qtsxl.sheets.style import Styles, new_workbook

_NEWER_FUNCTIONS = {"DROP", "GAMMA.DIST", "ISOMITTED", "LAMBDA", "LET", "POISSON.DIST", "REDUCE", "SCAN", "SEQUENCE"}
_WORD = re.compile(r'"[^"]*"|\[(?P<optional>\w+)\]|(?<![\w#])(?P<word>[A-Za-z][\w.]*)')

_ABOUT = {
    "What this is": [
        "The commonest qtsxl formulas, written as LAMBDA names. They need no Python, no macro and no add-in.",
        "Type =MMC_LQ(6, 3, 3) in any cell of this workbook. The sheet Try it shows every formula at work.",
    ],
    "Where it works": [
        "Excel for Microsoft 365 on Windows and Mac, Excel 2024, and Excel on the web have LAMBDA.",
        "Excel 2021 and earlier do not, nor does LibreOffice Calc 7.4: use the qtsxl add-in there.",
        "These names have been tested in IronCalc, an independent engine, and have not been run in real Excel.",
    ],
    "To carry the names into another workbook": [
        "1. Open both workbooks in desktop Excel.",
        "2. Right-click this sheet's tab, choose Move or Copy, pick the other workbook and tick Create a copy.",
        "3. The names travel with the sheet, which you may then delete. Formulas > Name Manager lists them.",
        "On the web, start from a copy of this file instead. Keep the names that begin QTS_: the others use them.",
    ],
    "How they differ from the add-in": [
        "The arguments and the refusals are the same: #NUM! if there is no answer, #VALUE! if an input is unreadable.",
        "Each argument is one value. For a range, write =MAP(A2:A20, LAMBDA(lam, MMC_LQ(lam, 3, 3))).",
        "Results are right to 9 digits up to 1,000 servers. Work grows with servers, room or machines, to a million.",
        "In a workbook that has these names, they may stand in for the add-in's formulas of the same name.",
    ],
}


def files() -> dict[str, Callable[[], bytes]]:
    return {"workbooks/portable.xlsx": workbook}


def definitions() -> dict[str, str]:
    """Each name's formula, as a file stores it."""
    text = re.sub(r"(?m)^#.*", "", Path(__file__).with_suffix(".lambda").read_text(encoding="utf-8"))
    formulas = {}
    for name, arguments, body in re.findall(r"(?m)^(\w+)\((.*?)\) = (.*)", re.sub(r"\n +", " ", text)):
        # An argument that was left out goes on as an empty text, which means the same in all our formulas.
        for optional in re.findall(r"\[(\w+)\]", arguments):
            body = re.sub(rf"\b{optional}\b", f'IF(ISOMITTED({optional}), "", {optional})', body)
        formulas[name] = _WORD.sub(_stored, f"LAMBDA({arguments}, {body})")
    return formulas


def _stored(token: re.Match[str]) -> str:
    if token["optional"]:
        return f"_xlop.{token['optional']}"
    if token["word"] and token["word"].islower():
        return f"_xlpm.{token[0]}"
    return f"_xlfn.{token[0]}" if token[0] in _NEWER_FUNCTIONS else token[0]


def workbook() -> bytes:
    stream = BytesIO()
    with new_workbook(stream, "qtsxl without an add-in") as book:
        styles, names = Styles(book), definitions()
        for name, formula in names.items():
            book.define_name(name, f"={formula}")
        _about(book.add_worksheet("Read me"), styles)
        _demonstration(book.add_worksheet("Try it"), styles, [f for f in registry.formulas() if f.name in names])
    return stream.getvalue()


def _about(sheet: Any, styles: Styles) -> None:
    _begin(sheet, styles, "Queueing formulas that need no install", [105])
    row = 2
    for heading, lines in _ABOUT.items():
        sheet.write_string(row, 1, heading, styles["section"])
        sheet.write_column(row + 1, 1, lines, styles["left"])
        row += len(lines) + 2


def _demonstration(sheet: Any, styles: Styles, formulas: list[Formula]) -> None:
    _begin(sheet, styles, "Try it: change any yellow cell", [32, 9, 11, 3, 42, 13, 50])
    row = 2
    for cls in dict.fromkeys(formula.model for formula in formulas if formula.model):
        sheet.write_row(row, 1, [f"{cls.spec.id}   {cls.spec.title}", *[None] * 6], styles["section"])
        cells: dict[tuple[str, Any], str] = {}  # a cell for each argument's name and value
        own = [formula for formula in formulas if formula.model is cls]
        for line, formula in enumerate(sorted(own, key=lambda formula: formula.own_arguments), row + 1):
            values = formula.example
            pairs = list(zip(formula.params, values, strict=True))
            for param, value in pairs[formula.own_arguments :] + pairs[: formula.own_arguments]:
                if (param.name, value) not in cells:
                    at = row + 1 + len(cells)
                    cells[param.name, value] = f"D{at + 1}"
                    sheet.write_string(at, 1, param.kind.label, styles["left"])
                    sheet.write_string(at, 2, param.name, styles["symbol"])
                    sheet.write(at, 3, value, styles["input"])
            call = f"={formula.name}({','.join(cells[param.name, value] for param, value in pairs)})"
            result = formula(*values)
            look = (
                "percent"
                if formula.meaning.unit.percent
                else "right"
                if isinstance(result, int) or not result
                else "number"
            )
            sheet.write_string(line, 5, formula.meaning.label, styles["left"])
            sheet.write_dynamic_array_formula(line, 6, line, 6, call, styles[f"{look} result"], result)
            sheet.write_string(line, 7, formula.signature, styles["unit"])
        row += max(len(cells), len(own)) + 2


def _begin(sheet: Any, styles: Styles, title: str, widths: list[int]) -> None:
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 0)
    for column, width in enumerate([2, *widths]):
        sheet.set_column(column, column, width)
    sheet.set_row(0, 30)
    sheet.write_string(0, 1, title, styles["title"])
