"""Recalculate a workbook, with no spreadsheet program.

It computes every formula in an .xlsx or .xlsm file, refills the model sheets that hold plain values,
and prints the results. Only values change in the file, and it is written only with -o or --in-place.
A cell that cannot be computed is left as it was and reported, with all that depends on it.
"""

import argparse
from pathlib import Path
from typing import Any

from qtsxl.cli.options import UsageError, add_force, add_json
from qtsxl.cli.output import print_json, print_table, shown
from qtsxl.core.cells import trimmed
from qtsxl.core.errors import QueueError
from qtsxl.sheets.files import require_writable, write_file
from qtsxl.sheets.fill import refill_book
from qtsxl.sheets.xlsx import Area, Book, Problem, Report

_RESULTS_SHOWN, _ENTRIES_SHOWN, _REASONS_SHOWN = 100, 6, 50


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("book", type=Path, metavar="BOOK", help="an .xlsx or .xlsm file")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("-o", "--output", type=Path, metavar="OUT", help="write the solved workbook here")
    where.add_argument("--in-place", action="store_true", help="write the results into BOOK itself")
    add_force(parser)
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    book = Book.open(args.book)
    target, overwrite = args.book if args.in_place else args.output, args.in_place or args.force
    if target:
        if args.book.suffix.lower() in (".xlsx", ".xlsm") and target.suffix.lower() != args.book.suffix.lower():
            raise UsageError(f"The solved workbook has the format of {args.book}: end its name in {args.book.suffix}.")
        require_writable(target, overwrite=overwrite)
    report = _solve(book)
    if target and (book.is_changed or not args.in_place):
        write_file(target, book.to_bytes(), overwrite=overwrite)

    results = _results(book, report)
    if args.json:
        print_json(
            {
                "results": {
                    sheet: {name: _value(book, area) for name, area in areas.items()}
                    for sheet, areas in results.items()
                },
                "refusals": [problem._asdict() for problem in report.refusals],
                "skipped": [problem._asdict() for problem in report.skipped],
            }
        )
        return
    for sheet, areas in results.items():
        _print_results(book, sheet, areas)
    _print_problems("Refused", report.refusals)
    _print_problems("Left as they were", report.skipped)
    if report.aliases:  # a macro of the user's own may have the same name and other arguments
        print(f"Taken to be other add-ins' functions: {'; '.join(report.aliases)}.")
    if not results and not report.skipped:
        print(f"{args.book} uses no qtsxl formula.")
    print(f"Solved into {target}." if target else "Nothing was written: add -o FILE or --in-place to keep the results.")


def _solve(book: Book) -> Report:
    """A values sheet may take its inputs from formulas, and formulas may use its results."""
    for _ in range(len(book.sheets) + 1):  # enough for a chain through every sheet
        report = book.recalculate()
        if report.circular:
            sheet, cell, _reason = report.circular
            raise QueueError(
                f"{book.label} has a circular reference through {sheet}!{cell}: break it, and solve again."
            )
        edits, book.frozen_sheets = book.edit_count, _sheets_with_stuck_names(book, report)
        statuses = refill_book(book)
        if book.edit_count == edits:
            break
    for sheet, status in statuses:
        if sheet in book.frozen_sheets:
            report.skipped.append(
                Problem(sheet, "out_CHECK", "The sheet was not refilled: an input cannot be computed.")
            )
        elif status != "OK":
            report.refusals.append(Problem(sheet, "out_CHECK", status))
    return report


def _sheets_with_stuck_names(book: Book, report: Report) -> set[str]:
    """Those with a name of their own, as a model's inputs have, over a cell that was left as it was."""
    stuck = [area for problem in report.skipped if (area := book.area(problem.cell, problem.sheet))]
    return {
        sheet
        for sheet in book.sheets
        for name in book.names(sheet)
        if not name.startswith("_") and (area := book.area(name, sheet)) and any(map(area.meets, stuck))
    }


def _results(book: Book, report: Report) -> dict[str, dict[str, Area]]:
    """By sheet: a model sheet's out_ names, or else the cells that use our formulas."""
    results: dict[str, dict[str, Area]] = {sheet: {} for sheet in book.sheets}
    for sheet in results.keys() - book.frozen_sheets:
        named = [(book.area(name, sheet), name) for name in book.names(sheet) if name.lower().startswith("out_")]
        results[sheet] = {name: area for area, name in sorted((area, name) for area, name in named if area)}
    modelled = {sheet for sheet, areas in results.items() if areas}
    for area in report.calls:
        if area.sheet not in modelled:
            results[area.sheet][area.address] = area
    return {sheet: areas for sheet, areas in results.items() if areas}


def _value(book: Book, area: Area) -> Any:
    """One value, a flat list for a column, or rows; an error is its code."""
    rows = [[getattr(cell, "code", cell) for cell in row] for row in book.read(area)]
    if area.size == 1:
        return rows[0][0]
    rows = trimmed(rows, area.address)
    return [row[0] for row in rows] if area.width == 1 else rows


def _print_results(book: Book, sheet: str, areas: dict[str, Area]) -> None:
    print(shown(sheet))
    listed = dict(list(areas.items())[:_RESULTS_SHOWN])
    if any(name != area.address for name, area in listed.items()):
        rows = _model_rows(book, sheet, listed)
    else:
        rows = [
            [name, f"={book.formula(sheet, area.top, area.left)}", _brief(_value(book, area))]
            for name, area in listed.items()
        ]
    print_table(rows, indent="  ")
    if len(areas) > _RESULTS_SHOWN:
        print(f"  ... and {len(areas) - _RESULTS_SHOWN:,} more: --json gives them all.")
    print()


def _model_rows(book: Book, sheet: str, results: dict[str, Area]) -> list[list[str]]:
    """Inputs and results in the sheet's order, with the words beside them: a bare number would hide its unit."""
    named = [(area, name) for name, area in results.items()]
    for name in book.names(sheet):
        area = book.area(name, sheet) if name.lower().startswith(("in_", "arg_")) else None
        if area and area.size == 1 and _value(book, area) not in (None, ""):
            named.append((area, name if name.lower().startswith("in_") else ""))
    rows = []
    for area, name in sorted(named, key=lambda entry: (entry[0].size > 1, entry)):
        label, words = "", [_brief(_value(book, area))]
        if area.size == 1:
            margin = book.area(f"halfwidth_{name.partition('_')[2]}", sheet)
            if margin and isinstance(halfwidth := _value(book, margin), float) and halfwidth:
                words.append(f"± {halfwidth:.2g}")
            end = margin.right if margin and margin.top == area.top else area.right
            row = book.read(area._replace(left=1, right=end + 1))[0]
            label = next((cell for cell in row[: area.left - 1] if isinstance(cell, str) and cell), "")
            if isinstance(row[-1], str):
                words.append(row[-1])
        rows.append([name, label, " ".join(words)])
    return rows


def _brief(value: Any) -> str:
    if not isinstance(value, list):
        return shown(value)
    return f"[{', '.join([*map(_brief, value[:_ENTRIES_SHOWN]), *['...'] * (len(value) > _ENTRIES_SHOWN)])}]"


def _print_problems(heading: str, problems: list[Problem]) -> None:
    """Each reason once, with its cells."""
    by_reason: dict[tuple[str, str], list[str]] = {}
    for sheet, cell, reason in problems:
        by_reason.setdefault((sheet, reason), []).append(cell)
    if not by_reason:
        return
    print(heading)
    for (sheet, reason), cells in list(by_reason.items())[:_REASONS_SHOWN]:
        more = f" and {len(cells) - _ENTRIES_SHOWN:,} more" if len(cells) > _ENTRIES_SHOWN else ""
        print(shown(f"  {sheet}!{', '.join(cells[:_ENTRIES_SHOWN])}{more}: {reason}"))
    if len(by_reason) > _REASONS_SHOWN:
        print(f"  ... and {len(by_reason) - _REASONS_SHOWN:,} more reasons: --json gives them all.")
    print()
