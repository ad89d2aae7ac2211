"""Files hold plain names such as MMC_LQ, so that one workbook serves Excel and Calc.

Calc 7 leaves a plain name unresolved when it loads an .xlsx, and saves the long one. No Calc reads the
spellings that Excel saves. These hooks mend both.
"""

from __future__ import annotations

import os
import re
import shutil
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby
from pathlib import Path
from typing import Any

import uno
from com.sun.star.uno import Exception as UnoException

from qtsxl.hosts.calc.shim.connection import WorkerFailed
from qtsxl.hosts.calc.shim.editing import calculating_once, unnoticed
from qtsxl.hosts.calc.shim.settings import FUNCTIONS, GROUPS, SERVICE, WORKER
from qtsxl.sheets.spellings import respell

_FORMULAS = 16  # com.sun.star.sheet.CellFlags.FORMULA
_LONG_NAMES = {name.upper(): f"{SERVICE}.{group}.{name}".upper() for group in GROUPS for name in GROUPS[group]}
_PLAIN_NAMES = {name.upper(): name for name in FUNCTIONS}
# Calc shows a function that it does not know in lower case, and keeps Excel's link before its name.
_UNRESOLVED = re.compile(r"[a-z][\d_]*\(|![\w.]+\(")
_PARTS_WITH_FORMULAS = re.compile(r"xl/(workbook|worksheets/[^/]+)\.xml")
_FORMULA_XML = re.compile(r"(<(?:f|definedName|formula\d?)(?: [^>]*)?(?<!/)>)([^<]+)")


def _bound(formula: str) -> str | None:
    """The formula with our functions resolved, or None if it needs nothing."""
    if not _UNRESOLVED.search(formula):
        return None
    bound = respell(formula, _LONG_NAMES.get)
    return None if bound == formula else bound


def bind_names(document: Any) -> None:
    sheets = [document.Sheets.getByIndex(i) for i in range(document.Sheets.Count)]
    names = [
        (name, bound) for owner in (document, *sheets) for name in owner.NamedRanges if (bound := _bound(name.Content))
    ]
    runs = [(sheet, list(_unbound_runs(sheet))) for sheet in sheets]
    if not names and not any(found for _, found in runs):
        return
    with suppress(WorkerFailed):
        WORKER.start()  # it loads SciPy while the formulas are being rewritten
    with unnoticed(document), calculating_once(document):
        for name, bound in names:
            name.Content = bound
        for sheet, found in runs:
            with suppress(UnoException):  # a protected sheet stays as it is
                _rewrite(sheet, found)


def _unbound_runs(sheet: Any) -> Iterator[tuple[int, int, list[str]]]:
    """Column, first row and new formulas of each run of cells to rewrite. No other cell is touched."""
    for block in sheet.queryContentCells(_FORMULAS):
        address = block.RangeAddress
        for column, formulas in enumerate(zip(*block.FormulaArray), address.StartColumn):
            row = address.StartRow
            for kind, group in groupby(map(_bound, formulas), key=lambda formula: formula and formula[0]):
                run: list[Any] = list(group)
                if kind:
                    yield column, row, run
                row += len(run)


def _rewrite(sheet: Any, runs: list[tuple[int, int, list[str]]]) -> None:
    done: set[tuple[int, int]] = set()
    for column, top, formulas in runs:
        if not formulas[0].startswith("{"):
            cells = sheet.getCellRangeByPosition(column, top, column, top + len(formulas) - 1)
            cells.FormulaArray = tuple((formula,) for formula in formulas)
            continue
        for row, formula in enumerate(formulas, top):
            if (column, row) not in done:
                array = sheet.createCursorByRange(sheet.getCellByPosition(column, row))
                array.collapseToCurrentArray()
                at = array.RangeAddress
                array.ArrayFormula = formula[1:-1]
                done.update(
                    (j, i) for j in range(at.StartColumn, at.EndColumn + 1) for i in range(at.StartRow, at.EndRow + 1)
                )


def save_plain_names(document: Any) -> None:
    """Where the file cannot be replaced it keeps the long names, which every part of qtsxl reads too."""
    if not document.URL.startswith("file:") or not document.URL.lower().endswith((".xlsx", ".xlsm", ".xltx")):
        return
    path = Path(uno.fileUrlToSystemPath(document.URL)).resolve()
    draft = path.with_name(f".qtsxl-{os.urandom(6).hex()}.tmp")
    try:
        with zipfile.ZipFile(path) as saved:
            mended = _parts_with_plain_names(saved)
            if not mended:
                return
            with zipfile.ZipFile(draft, "x") as plain:
                for part in saved.infolist():
                    plain.writestr(part, mended.get(part.filename) or saved.read(part))
        shutil.copystat(path, draft)  # with another time, Calc would say that someone else has changed the file
        draft.replace(path)
    except (OSError, zipfile.BadZipFile):
        with suppress(OSError):
            draft.unlink()


def _parts_with_plain_names(saved: zipfile.ZipFile) -> dict[str, bytes]:
    mended = {}
    for name in filter(_PARTS_WITH_FORMULAS.fullmatch, saved.namelist()):
        xml = saved.read(name).decode()
        if SERVICE.upper() in xml:
            mended[name] = _FORMULA_XML.sub(_plain_formula, xml).encode()
    return mended


def _plain_formula(match: re.Match[str]) -> str:
    formula = match[2].replace("&quot;", '"').replace("&apos;", "'")
    return match[1] + respell(formula, _PLAIN_NAMES.get)
