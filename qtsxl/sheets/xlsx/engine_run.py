"""One run of the engine over a whole workbook. A formula is known by its number, its place in `formulas`."""

import signal
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import groupby
from typing import Any

from qtsxl.core.errors import QueueError, require_size
from qtsxl.models import registry
from qtsxl.sheets.xlsx import engine as bridge
from qtsxl.sheets.xlsx.address import MAX_COLUMN, MAX_ROW, Area, Place, cell_address, parse_cell
from qtsxl.sheets.xlsx.book import MAX_FORMULAS, Book
from qtsxl.sheets.xlsx.engine import FAILURES, UNKNOWN, Grid, as_grid, element, from_engine, to_engine
from qtsxl.sheets.xlsx.syntax import CannotCompute
from qtsxl.sheets.xlsx.terms import Layout
from qtsxl.sheets.xlsx.translate import Translation
from qtsxl.sheets.xlsx.values import CellError, Value

MAX_SPAN = 500_000_000  # rows times columns in use, blank or not; the engine keeps about a byte for each


class EngineRun:
    def __init__(self, book: Book, extents: dict[Place, Area]) -> None:
        """`extents` gives the cells that each formula fills, by its first."""
        self.book = book
        self.formulas = [formula for sheet in book.sheets.values() for formula in sheet.formulas.values()]
        self.areas = [extents[formula.area[:3]] for formula in self.formulas]
        self.owner = {place: number for number, area in enumerate(self.areas) for place in area.places()}
        self.stuck: dict[int, str] = {}  # why a formula cannot be computed
        self.refusals: dict[int, Grid] = {}  # the first result of ours within it that held a refusal
        self.calls_ours: list[int] = []
        self.looks_around: list[int] = []
        self.names_called: set[str] = set()

        self._arrays: dict[int, Grid] = {}  # an array formula's whole result
        self._keys = {name: f"_{index}" for index, name in enumerate(book.sheets)}
        self._sheets = {key: name for name, key in self._keys.items()}
        self._layout = Layout(book, self._keys, extents, self._cells_in_use())
        self._engine = bridge.new_engine("1904" if book.day_zero.year == 1904 else "1900")
        self._give_functions()
        self._load_constants()
        for number in range(len(self.formulas)):
            self._load_formula(number)
        self._evaluate()

    def results(self, number: int) -> list[Value]:
        area = self.areas[number]
        return [bridge.as_result(self._engine.get_value(self._keys[area.sheet], *cell)) for cell in area.cells()]

    def dependents(self, number: int) -> Iterator[int]:
        """The formulas that name any of this one's cells."""
        for sheet, row, column in self.areas[number].places():
            address = f"{self._keys[sheet]}!{cell_address(row, column)}"
            for dependent in self._engine.dependents(address, max_results=10**8, max_work=10**9).dependents:
                key, _, cell = str(dependent.cell).partition("!")
                yield self.owner[self._sheets[key.strip("'")], *parse_cell(cell)]

    def again_with_stored_results(self, numbers: Iterable[int]) -> None:
        """Evaluate again, with these formulas replaced by the values that the file holds for them."""
        for sheet, row, column in (place for number in numbers for place in self.areas[number].places()):
            stored = self.book.sheets[sheet].values.get((row, column))
            self._engine.set_value(self._keys[sheet], row, column, to_engine(stored))
        self._evaluate()

    def resized_spills(self, *, allowed: bool) -> dict[Place, Area]:
        """The new extents of the dynamic arrays that turned out another size, and have room."""
        resized = {}
        for number, grid in self._arrays.items():
            area = self.areas[number]
            needed = area.resized(len(grid), len(grid[0]))
            if self.formulas[number].kind != "dynamic" or needed == area or from_engine(grid[0][0]) in FAILURES:
                continue
            if allowed and self._is_free(needed, number):
                resized[area[:3]] = needed
                self.owner |= dict.fromkeys(needed.places(), number)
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

    # Loading

    def _cells_in_use(self) -> Area:
        corners = {name: [(1, 1), *sheet.values] for name, sheet in self.book.sheets.items()}
        for area in self.areas:
            corners[area.sheet].append((area.bottom, area.right))
        spans = [Area(name, 1, 1, max(cells)[0], max(column for _, column in cells)) for name, cells in corners.items()]
        widest = max(spans, key=lambda span: span.size)
        way_out = f"clear the far cells of {widest.sheet}!{widest.address} in {self.book.label}"
        require_size(sum(span.size for span in spans), MAX_SPAN, "cells, counting the blanks between", way_out)
        return Area("", 1, 1, max(span.bottom for span in spans), max(span.right for span in spans))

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
            self._engine.register_function(f"QTS.{name}", function)

    def _load_constants(self) -> None:
        results = self.owner.keys() | {place for f in self.formulas if f.kind != "cell" for place in f.area.places()}
        for name, sheet in self.book.sheets.items():
            key = self._keys[name]
            self._engine.add_sheet(key)
            cells = sorted((column, row) for row, column in sheet.values if (name, row, column) not in results)
            if cells:  # the engine copies a sheet each time that it grows, so it gets its full size first
                self._engine.set_value(key, max(row for _, row in cells), cells[-1][0], None)
            # A batch for each unbroken stretch of a column.
            for _, stretch in groupby(enumerate(cells), lambda pair: (pair[1][0], pair[1][1] - pair[0])):
                places = [(row, column) for _, (column, row) in stretch]
                self._engine.set_values_batch(key, *places[0], [[to_engine(sheet.values[p])] for p in places])

    def _load_formula(self, number: int) -> None:
        area, text = self.areas[number], "=QTS.UNKNOWN()"
        try:
            translation = Translation(self.formulas[number], number, self._layout)
        except CannotCompute as why:
            self.stuck[number] = str(why)
        except RecursionError:
            self.stuck[number] = "is nested too deeply, or uses a name that is defined by itself"
        else:
            text = translation.text
            self.names_called |= translation.ours
            if translation.ours:
                self.calls_ours.append(number)
            if translation.looks_around:
                self.looks_around.append(number)
        for row, column in area.cells():
            i, j = row - area.top, column - area.left
            part = f"=QTS.PART({number},{i},{j},{cell_address(area.top, area.left)})" if i or j else text
            self._engine.set_formula(self._keys[area.sheet], row, column, part)

    def _evaluate(self) -> None:
        """The engine would take Ctrl-C inside one of our functions for a #VALUE!, and carry on."""
        interrupted = False

        def interrupt(*_: object) -> None:
            nonlocal interrupted
            interrupted = True
            self._engine.cancel()
            raise KeyboardInterrupt

        previous = None
        with suppress(ValueError):  # only the main thread gets signals
            previous = signal.signal(signal.SIGINT, interrupt)
        try:
            self._engine.evaluate_all()
        finally:
            if previous is not None:
                signal.signal(signal.SIGINT, previous)
            if interrupted:
                raise KeyboardInterrupt

    # What the engine calls

    def _call(self, number: float, name: str, *arguments: Any) -> Any:
        arguments = tuple(map(from_engine, arguments))
        if error := next((argument for argument in arguments if isinstance(argument, CellError)), None):
            return to_engine(error)
        try:
            result = registry.call(name, *arguments)
        except QueueError as refusal:
            result = refusal.copy()
        except Exception as fault:  # the engine would turn it into a plausible #VALUE!
            self.stuck[int(number)] = f"made {name} fail ({fault!r})"
            return to_engine(UNKNOWN)
        if any(is_refusal(cell) for row in as_grid(result) for cell in row):
            self.refusals.setdefault(int(number), as_grid(result))
        return to_engine(result)

    def _keep(self, number: float, result: Any) -> Any:
        self._arrays[int(number)] = as_grid(result)
        return self._part(number, 0, 0, None)

    def _part(self, number: float, i: float, j: float, corner: Any) -> Any:
        """A cell of an array range. It names the first cell so that the engine computes that one first."""
        value = element(self._arrays.get(int(number), [[corner]]), int(i), int(j))
        return 0 if value is None else to_engine(value)

    def _address(self, number: float, text: Any, a1_style: Any = True) -> Any:
        """INDIRECT's text, in the engine's words."""
        if not isinstance(text, str):
            return text if isinstance(text, dict) else to_engine(CellError("#REF!"))
        sheet = self.areas[int(number)].sheet
        area = self.book.area(text, sheet)
        is_known = "[" in text or self.book.definition(text, sheet) or text.casefold() in self.book.list_objects
        if not a1_style or (is_known and not area):
            self.stuck[int(number)] = f"gives INDIRECT the text {text}, which is not supported"
        return self._layout.address(area) if area else to_engine(CellError("#REF!"))


def is_refusal(cell: object) -> bool:
    """Ours, and not an error value that was only passed on."""
    return isinstance(cell, QueueError) and not isinstance(cell, CellError)
