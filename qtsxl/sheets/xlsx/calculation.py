"""Recalculating a workbook: load the engine, run it, and keep only the results that can be trusted."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import groupby
from typing import Any

from qtsxl.core.errors import QueueError
from qtsxl.models import registry
from qtsxl.sheets.xlsx import engine as bridge
from qtsxl.sheets.xlsx.address import MAX_COLUMN, MAX_ROW, Area, cell_address, parse_cell
from qtsxl.sheets.xlsx.book import MAX_FORMULAS, Book
from qtsxl.sheets.xlsx.engine import CIRCULAR, UNKNOWN, Grid, as_grid, element, from_engine, to_engine
from qtsxl.sheets.xlsx.report import Problem, Report
from qtsxl.sheets.xlsx.syntax import CannotCompute
from qtsxl.sheets.xlsx.translate import Layout, Translation
from qtsxl.sheets.xlsx.values import CellError, Value

Place = tuple[str, int, int]  # sheet, row, column

_MAX_ROUNDS = 12  # a spill that changes size may resize another
_ON_A_CIRCLE = "is part of a circular reference"
_FAILURES = (UNKNOWN, CellError("#NAME?"))


def recalculate(book: Book) -> Report:
    """The engine never spills. When a dynamic array turns out another size, we start again at that size."""
    extents = {f.area[:3]: f.area for sheet in book.sheets.values() for f in sheet.formulas.values()}
    for rounds_left in reversed(range(_MAX_ROUNDS)):
        calculation = _Calculation(book, extents)
        resized = calculation.resized_spills(allowed=rounds_left > 0)
        if not resized:
            break
        extents = extents | resized
    return calculation.finish()


class _Calculation:
    def __init__(self, book: Book, extents: dict[Place, Area]) -> None:
        self.book = book
        self.formulas = [formula for sheet in book.sheets.values() for formula in sheet.formulas.values()]
        self.areas = [extents[formula.area[:3]] for formula in self.formulas]
        self.owner = {place: number for number, area in enumerate(self.areas) for place in _places(area)}
        self.keys = {name: f"_{index}" for index, name in enumerate(book.sheets)}
        self.sheet_of = {key: name for name, key in self.keys.items()}
        cells = [(1, 1), *(cell for sheet in book.sheets.values() for cell in sheet.values)]
        cells += [(area.bottom, area.right) for area in self.areas]
        used = Area("", 1, 1, max(row for row, _ in cells), max(column for _, column in cells))
        self.layout = Layout(book, self.keys, extents, used)

        # By the number of a formula:
        self.arrays: dict[int, Grid] = {}  # an array formula's result
        self.refusals: dict[int, Grid] = {}  # the first result of ours that held a refusal
        self.stuck: dict[int, str] = {}  # why it cannot be computed
        self.calls_ours: list[int] = []
        self.looks_around: list[int] = []

        self.names_called: set[str] = set()
        self.interruption: BaseException | None = None
        self.engine = bridge.new_engine("1904" if book.day_zero.year == 1904 else "1900")
        self._give_functions()
        self._load_constants()
        for number in range(len(self.formulas)):
            self._load_formula(number)
        self._evaluate()

    # Loading

    def _give_functions(self) -> None:
        functions: dict[str, Callable[..., Any]] = {
            "CALL": self._call,
            "KEEP": self._keep,
            "PART": self._part,
            "ADDRESS": self._address,
            "SPREAD": bridge.spread,
            "ROUND": bridge.to_15_digits,
            "TEXT": bridge.to_text,
            "UNKNOWN": lambda: to_engine(UNKNOWN),
        }
        for name, function in functions.items():
            self.engine.register_function(f"QTS.{name}", function)

    def _load_constants(self) -> None:
        stale = {place for f in self.formulas if f.kind != "cell" for place in _places(f.area)}
        for name, sheet in self.book.sheets.items():
            self.engine.add_sheet(self.keys[name])
            cells = sorted(
                (c, r) for r, c in sheet.values if (name, r, c) not in self.owner and (name, r, c) not in stale
            )
            if cells:
                # The engine copies a sheet each time that it grows, so it is given its last row first.
                self.engine.set_value(self.keys[name], max(row for _, row in cells), cells[-1][0], None)
            for _, run in groupby(enumerate(cells), lambda pair: (pair[1][0], pair[1][1] - pair[0])):
                places = [(row, column) for _, (column, row) in run]
                values = [[to_engine(sheet.values[place])] for place in places]
                self.engine.set_values_batch(self.keys[name], *places[0], values)

    def _load_formula(self, number: int) -> None:
        formula, area = self.formulas[number], self.areas[number]
        key = self.keys[area.sheet]
        text = "=QTS.UNKNOWN()"
        try:
            translation = Translation(formula, number, self.layout)
        except CannotCompute as why:
            self.stuck[number] = str(why)
        except RecursionError:
            self.stuck[number] = "is nested too deeply, or uses a name that is defined by itself"
        else:
            text = translation.text
            self.calls_ours += [number] * bool(translation.ours)
            self.names_called |= translation.ours
            self.looks_around += [number] * translation.looks_around
        self.engine.set_formula(key, area.top, area.left, text)
        if area.size > 1:
            corner = cell_address(area.top, area.left)
            for row, column in list(area.cells())[1:]:
                text = f"=QTS.PART({number},{row - area.top},{column - area.left},{corner})"
                self.engine.set_formula(key, row, column, text)

    # What the engine calls

    def _call(self, number: float, name: str, *arguments: Any) -> Any:
        arguments = tuple(map(from_engine, arguments))
        if error := next((argument for argument in arguments if isinstance(argument, CellError)), None):
            return to_engine(error)
        try:
            result = registry.call(name, *arguments)
        except QueueError as refusal:
            result = type(refusal)(*refusal.args)
        except Exception as fault:  # the engine would turn it into a plausible #VALUE!
            self.stuck[int(number)] = f"made {name} fail ({fault!r})"
            return to_engine(UNKNOWN)
        if any(map(_is_refusal, (cell for row in as_grid(result) for cell in row))):
            self.refusals.setdefault(int(number), as_grid(result))
        return to_engine(result)

    def _keep(self, number: float, result: Any) -> Any:
        self.arrays[int(number)] = as_grid(result)
        return self._part(number, 0, 0, None)

    def _part(self, number: float, i: float, j: float, corner: Any) -> Any:
        """A cell of an array range. It names the first cell so that the engine computes that one first."""
        value = element(self.arrays.get(int(number), [[corner]]), int(i), int(j))
        return 0 if value is None else to_engine(value) if isinstance(value, CellError) else value

    def _address(self, number: float, text: Any, a1_style: Any = True) -> Any:
        """INDIRECT's text, in the engine's words."""
        sheet = self.areas[int(number)].sheet
        area = self.book.area(text, sheet) if isinstance(text, str) else None
        if not a1_style or (isinstance(text, str) and not area and ("[" in text or self.book.definition(text, sheet))):
            self.stuck[int(number)] = f"gives INDIRECT the text {text}, which is not supported"
        return self.layout.address(area) if area else to_engine(CellError("#REF!"))

    # Running

    def _evaluate(self) -> None:
        with self._interruptible():
            self.engine.evaluate_all()

    @contextmanager
    def _interruptible(self) -> Iterator[None]:
        """The engine would take Ctrl-C inside one of our functions for a #VALUE!, and carry on."""

        def interrupt(*_: object) -> None:
            self.interruption = KeyboardInterrupt()
            self.engine.cancel()
            raise self.interruption

        previous = None
        with suppress(ValueError):  # only the main thread gets signals
            previous = signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            if previous is not None:
                signal.signal(signal.SIGINT, previous)
            if self.interruption:
                raise self.interruption

    def _results(self, number: int) -> list[Value]:
        area = self.areas[number]
        return [bridge.as_result(self.engine.get_value(self.keys[area.sheet], *cell)) for cell in area.cells()]

    def resized_spills(self, *, allowed: bool) -> dict[Place, Area]:
        resized = {}
        for number, grid in self.arrays.items():
            formula, area = self.formulas[number], self.areas[number]
            needed = area.resized(len(grid), len(grid[0]))
            if formula.kind != "dynamic" or needed == area or from_engine(grid[0][0]) in _FAILURES:
                continue
            if allowed and self._is_free(needed, number):
                resized[area[:3]] = needed
                self.owner |= dict.fromkeys(_places(needed), number)
            else:
                self.stuck[number] = f"has no room to spill over {needed.address}"
        return resized

    def _is_free(self, area: Area, number: int) -> bool:
        if area.bottom > MAX_ROW or area.right > MAX_COLUMN or len(self.owner) + area.size > MAX_FORMULAS:
            return False
        filled, own = self.book.sheets[area.sheet].values, set(self.formulas[number].area.cells())
        return all(
            self.owner.get((area.sheet, *cell), number) == number and (cell in own or cell not in filled)
            for cell in area.cells()
        )

    # Deciding what to trust

    def finish(self) -> Report:
        results = [self._results(number) for number in range(len(self.formulas))]
        circle = self._find_circles(results)
        left = self._left_alone(results)
        called = map(registry.function, self.names_called)
        report = Report(aliases=sorted(function.signature for function in called if not function.model))
        if circle is not None and not self.book.iterates:
            report.circular = self._problem(circle, f"It {_ON_A_CIRCLE}.")
        for number, values in enumerate(results):
            if number not in left:
                self._store(number, values)
                report.refusals += self._refusals_shown(number, values)
            elif (cause := left[number]) == number:
                report.skipped.append(self._problem(number, f"It {self.stuck[number]}."))
            else:
                sheet, cell, _ = self._problem(cause, "")
                report.skipped.append(
                    self._problem(number, f"It depends on {sheet}!{cell}, which {self.stuck[cause]}.")
                )
        report.calls = [self.areas[number] for number in self.calls_ours if number not in left]
        return report

    def _dependents(self, number: int) -> Iterator[int]:
        area = self.areas[number]
        for cell in area.cells():
            address = f"{self.keys[area.sheet]}!{cell_address(*cell)}"
            for dependent in self.engine.dependents(address, max_results=10**8, max_work=10**9).dependents:
                key, _, found = str(dependent.cell).partition("!")
                yield self.owner[self.sheet_of[key.strip("'")], *parse_cell(found)]

    def _find_circles(self, results: list[list[Value]]) -> int | None:
        """Mark a formula on each circle as stuck, and return one. The engine marks dependents alike."""
        marked = {number for number, values in enumerate(results) if CIRCULAR in values}
        source = {
            dependent: number for number in marked for dependent in self._dependents(number) if dependent != number
        }
        seen: set[int] = set()
        for number in sorted(marked):
            walked = set()
            while number not in seen:
                seen.add(number)
                walked.add(number)
                number = source.get(number, number)
            if number in walked:
                self.stuck.setdefault(number, _ON_A_CIRCLE)
        return min((number for number, why in self.stuck.items() if why == _ON_A_CIRCLE), default=None)

    def _left_alone(self, results: list[list[Value]]) -> dict[int, int]:
        """Each formula that is stuck or depends on one that is, with that one."""
        left: dict[int, int] = {}
        for number in sorted(self.stuck):
            self._leave(number, number, left)
        for number, values in enumerate(results):
            if number not in left and any(value in _FAILURES for value in values):
                self.stuck[number] = "has a formula that cannot be read or computed"
                self._leave(number, number, left)
        # What OFFSET and INDIRECT read is not in the engine's graph. So the cells left alone get their old
        # values back, and a result that then changes must have read one.
        unsure = [number for number in self.looks_around if left and number not in left]
        if unsure:
            for place in (place for number in left for place in _places(self.areas[number])):
                old = self.book.sheets[place[0]].values.get(place[1:])
                self.engine.set_value(self.keys[place[0]], *place[1:], to_engine(old))
            self._evaluate()
            for number in unsure:
                if number not in left and self._results(number) != results[number]:
                    self.stuck[number] = "reads a cell that cannot be computed"
                    self._leave(number, number, left)
        return left

    def _leave(self, number: int, cause: int, left: dict[int, int]) -> None:
        left[number] = cause
        waiting = [number]
        while waiting:
            for dependent in self._dependents(waiting.pop()):
                if dependent not in left and dependent not in self.stuck:
                    left[dependent] = cause
                    waiting.append(dependent)

    def _store(self, number: int, values: list[Value]) -> None:
        formula, area = self.formulas[number], self.areas[number]
        if area != formula.area:
            # The stored range grows but never shrinks, since Calc takes it for a fixed one.
            sheet, old = self.book.sheets[area.sheet], formula.area
            grown = area.resized(max(area.height, old.height), max(area.width, old.width))
            for place in set(_places(old)) - self.owner.keys():
                self.book.store(*place, None)
            kept = grown if grown in (area, old) else area
            if kept != old:
                sheet.formulas[area.top, area.left] = formula._replace(area=kept)
                sheet.edited.add((area.top, area.left))
        for cell, value in zip(area.cells(), values, strict=True):
            self.book.store(area.sheet, *cell, value)

    def _refusals_shown(self, number: int, values: list[Value]) -> Iterator[Problem]:
        """A refusal that the formula has caught, as by IFERROR, is no problem."""
        if grid := self.refusals.get(number):
            area, first = self.areas[number], next(cell for row in grid for cell in row if _is_refusal(cell))
            for (row, column), value in zip(area.cells(), values, strict=True):
                own = element(grid, row - area.top, column - area.left)
                refusal = own if _is_refusal(own) else first
                if value == CellError(refusal.code):
                    yield Problem(area.sheet, cell_address(row, column), str(refusal))

    def _problem(self, number: int, reason: str) -> Problem:
        return Problem(self.areas[number].sheet, self.areas[number].address, reason)


def _places(area: Area) -> Iterator[Place]:
    return ((area.sheet, row, column) for row, column in area.cells())


def _is_refusal(cell: object) -> bool:
    """Not an error that was only passed on."""
    return isinstance(cell, QueueError) and not isinstance(cell, CellError)
