"""Recalculating a workbook: which of the engine's results can be trusted, and storing those."""

from collections.abc import Iterator

from qtsxl.models import registry
from qtsxl.sheets.xlsx.address import cell_address
from qtsxl.sheets.xlsx.book import Book
from qtsxl.sheets.xlsx.engine import CIRCULAR, FAILURES, element
from qtsxl.sheets.xlsx.engine_run import EngineRun, is_refusal
from qtsxl.sheets.xlsx.report import Problem, Report
from qtsxl.sheets.xlsx.values import CellError, Value

_MAX_ROUNDS = 12  # a spill that changes size may resize another
_ON_A_CIRCLE = "is part of a circular reference"
_READS_A_STUCK_CELL = "reads a cell that cannot be computed"


def recalculate(book: Book) -> Report:
    run = _settled_run(book)
    results = [run.results(number) for number in range(len(run.formulas))]
    circle = _find_circles(run, results)
    left = _left_alone(run, results)

    called = map(registry.function, run.names_called)
    report = Report(aliases=sorted(function.signature for function in called if not function.model))
    report.calls = [run.areas[number] for number in run.calls_ours if number not in left]
    if circle is not None and not book.iterates:
        report.circular = _why_left(run, circle, circle)
    for number, values in enumerate(results):
        if number in left:
            report.skipped.append(_why_left(run, number, left[number]))
        else:
            _store(run, number, values)
            report.refusals += _refusals_shown(run, number, values)
    return report


def _settled_run(book: Book) -> EngineRun:
    """The engine never spills. When a dynamic array turns out another size, we start again at that size."""
    extents = {f.area[:3]: f.area for sheet in book.sheets.values() for f in sheet.formulas.values()}
    for rounds_left in reversed(range(_MAX_ROUNDS)):
        run = EngineRun(book, extents)
        resized = run.resized_spills(allowed=rounds_left > 0)
        if not resized:
            break
        extents = extents | resized
    return run


def _find_circles(run: EngineRun, results: list[list[Value]]) -> int | None:
    """Mark a formula on each circle as stuck, and return one. The engine marks their dependents alike."""
    marked = [number for number, values in enumerate(results) if CIRCULAR in values]
    source = {user: number for number in marked for user in run.dependents(number) if user != number}
    first_walk: dict[int, int] = {}
    on_circles = []
    for start in marked:
        number = start
        while number not in first_walk:
            first_walk[number] = start
            number = source.get(number, number)
        if first_walk[number] == start:
            run.stuck[number] = _ON_A_CIRCLE
            on_circles.append(number)
    return min(on_circles, default=None)


def _left_alone(run: EngineRun, results: list[list[Value]]) -> dict[int, int]:
    """Each formula that is stuck or depends on one that is, with that one."""
    left: dict[int, int] = {}

    def leave(cause: int, why: str) -> None:
        run.stuck[cause], left[cause], waiting = why, cause, [cause]
        while waiting:
            for dependent in run.dependents(waiting.pop()):
                if dependent not in left and dependent not in run.stuck:
                    left[dependent] = cause
                    waiting.append(dependent)

    for number, why in sorted(run.stuck.items()):
        leave(number, why)
    # What OFFSET and INDIRECT read is not in the engine's graph, so their failures may be second-hand.
    unsure = set(run.looks_around) if left else set()
    for number, values in enumerate(results):
        if number not in left and any(value in FAILURES for value in values):
            leave(number, _READS_A_STUCK_CELL if number in unsure else "has a formula that cannot be read or computed")
    # Or they may have caught the failure. A result that changes when the old values are put back has read one.
    if left and (suspects := [number for number in run.looks_around if number not in left]):
        run.again_with_stored_results(left)
        for number in suspects:
            if number not in left and run.results(number) != results[number]:
                leave(number, _READS_A_STUCK_CELL)
    return left


def _why_left(run: EngineRun, number: int, cause: int) -> Problem:
    area, origin = run.areas[number], run.areas[cause]
    subject = "It" if cause == number else f"It depends on {origin.sheet}!{origin.address}, which"
    return Problem(area.sheet, area.address, f"{subject} {run.stuck[cause]}.")


def _store(run: EngineRun, number: int, values: list[Value]) -> None:
    formula, area, book = run.formulas[number], run.areas[number], run.book
    if area != formula.area:
        for place in set(formula.area.places()) - run.owner.keys():
            book.store(*place, None)
        # A spill's stored range grows but does not shrink, since Calc takes it for a fixed range.
        if area.height > formula.area.height or area.width > formula.area.width:
            sheet = book.sheets[area.sheet]
            sheet.formulas[area.top, area.left] = formula._replace(area=area)
            sheet.edited.add((area.top, area.left))
    for place, value in zip(area.places(), values, strict=True):
        book.store(*place, value)


def _refusals_shown(run: EngineRun, number: int, values: list[Value]) -> Iterator[Problem]:
    """A refusal that the formula has caught, as by IFERROR, is no problem."""
    if grid := run.refusals.get(number):
        area, first = run.areas[number], next(cell for row in grid for cell in row if is_refusal(cell))
        for (row, column), value in zip(area.cells(), values, strict=True):
            own = element(grid, row - area.top, column - area.left)
            refusal = own if is_refusal(own) else first
            if value == CellError(refusal.code):
                yield Problem(area.sheet, cell_address(row, column), str(refusal))
