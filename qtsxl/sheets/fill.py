"""Solve: read a model sheet's inputs by name, and fill in its results. Files, Calc and Excel all use this."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from qtsxl.core.cells import Grid, used_shape
from qtsxl.core.errors import QueueError, Unreadable
from qtsxl.models import registry
from qtsxl.sheets.evaluation import Evaluation, fitted
from qtsxl.sheets.layout import Plan, columns, lay_out
from qtsxl.sheets.layout.workings import FORMAT_VERSION, LIVE, MARK, VALUES, solved_name
from qtsxl.sheets.xlsx import Book, CellError

# A range with one of these names holds a result, so it is cleared if this release no longer makes it.
_RESULTS = ("out_", "table_", "rows_", "columns_", "beside_", "halfwidth_", "simulated_")


class Sheet(Protocol):
    """One sheet of an open workbook. A cell is a number, a text, None if blank, or {"error": "#NUM!"}."""

    def read(self) -> dict[str, Grid]:
        """The rows of every name that belongs to the sheet and refers to a range, hidden names too."""

    def write(self, cells: dict[str, Grid]) -> None:
        """Put constants, or None for a blank, in place of all that the named ranges hold, and recalculate."""


@dataclass
class ModelSheet:
    """What a model's sheet held when it was read."""

    model: str
    form: str
    cells: dict[str, Grid]

    @classmethod
    def read(cls, sheet: Sheet) -> "ModelSheet":
        cells = {name: [[from_host(cell) for cell in row] for row in rows] for name, rows in sheet.read().items()}
        match [cell for row in cells.get(MARK, ()) for cell in row if cell is not None]:
            case [str(), int() | float() as version, *_] if version > FORMAT_VERSION:
                raise Unreadable(
                    f"This sheet has format {version:g}, and this qtsxl knows formats up to {FORMAT_VERSION}: "
                    "upgrade qtsxl."
                )
            case [str(model), int() | float(), str(form)] if form in (LIVE, VALUES):
                return cls(model, form, cells)
        raise Unreadable("This is not a model's sheet: go to one, or make one with New model or qtsxl new.")

    def evaluate(self) -> tuple[Plan, Evaluation]:
        """The model's own sheet, as large as this one, with this one's inputs."""
        plan = Plan(registry.model(self.model).spec)
        for entry in plan.entries:
            name = entry.name if entry.kind.brackets else f"sample_{entry.key}"
            if rows := self.cells.get(name):
                plan.make_room(entry.needs(len(rows), len(rows[0])), spare=0)
        for table in columns.tables_of(plan):
            if rows := self.cells.get(f"out_{table.key}"):
                for axis, size in zip(table.axes, (len(rows), len(rows[0])), strict=False):
                    plan.make_room({axis: size}, spare=0)
        layout = lay_out(plan)
        typed = {name: self._typed(name, layout.names[name].height, layout.names[name].width) for name in layout.typed}
        return plan, Evaluation(layout, typed)

    def _typed(self, name: str, height: int, width: int) -> Grid:
        rows = self.cells.get(name)
        if rows is None:
            # A user may delete a result with its argument, or an unused sample, but not what the model needs.
            if not name.startswith(("in_", "unit")):
                return []
            raise Unreadable(f"This sheet has lost its cell {name}: undo the deletion, or start from a new sheet.")
        used = used_shape(rows)
        if used[0] > height or used[1] > width:
            raise Unreadable(
                f"The name {name} covers {used[0]} by {used[1]} filled cells: give it {height} by {width}."
            )
        return rows

    def fitting(self, cells: Mapping[str, Grid]) -> dict[str, Grid]:
        """Those of the ranges that this sheet has, in its own shapes."""
        own = self.cells
        return {name: fitted(rows, len(own[name]), len(own[name][0])) for name, rows in cells.items() if name in own}

    def copies(self, evaluation: Evaluation) -> dict[str, Grid]:
        """The inputs as they are now, for the formula that notices a change."""
        return {
            solved_name(name): [[None if isinstance(cell, QueueError) else cell for cell in row] for row in rows]
            for name in evaluation.layout.typed
            if (rows := self.cells.get(name))
        }

    def as_values(self, evaluation: Evaluation) -> dict[str, Grid]:
        cleared: dict[str, Grid] = {name: [] for name in self.cells if name.startswith(_RESULTS)}
        mark = {MARK: [[self.model, FORMAT_VERSION, VALUES]]}
        return cleared | evaluation.as_values() | self.copies(evaluation) | mark


def from_host(cell: Any) -> Any:
    return CellError(cell["error"]) if isinstance(cell, dict) else cell


def is_live(sheet: Sheet) -> bool:
    return ModelSheet.read(sheet).form == LIVE


def solve(sheet: Sheet) -> str:
    """Refill a sheet of values, or leave a live one as it is. Returns a sentence for the user."""
    found = ModelSheet.read(sheet)
    if found.form == LIVE:
        status = found.evaluate()[1].status
        return "Status: OK. This sheet's formulas are live, so it needs no Solve." if status == "OK" else status
    status = _refill(sheet, found)
    return "Solved. Status: OK." if status == "OK" else status


def convert_to_values(sheet: Sheet) -> str:
    """Put numbers in place of a sheet's live formulas, for a spreadsheet that cannot run them."""
    status = _refill(sheet, ModelSheet.read(sheet))
    done = "The sheet now holds values: choose Solve whenever you change an input."
    return done if status == "OK" else f"{done} {status}"


def _refill(sheet: Sheet, found: ModelSheet) -> str:
    _, evaluation = found.evaluate()
    sheet.write(found.fitting(found.as_values(evaluation)))
    return evaluation.status


@dataclass
class BookSheet:
    """A sheet of a file. Its book is recalculated by whoever opened it."""

    book: Book
    name: str

    def read(self) -> dict[str, Grid]:
        areas = {name: self.book.area(name, self.name) for name in self.book.names(self.name) if name[0] != "_"}
        return {name: self.book.read(area) for name, area in areas.items() if area}

    def write(self, cells: dict[str, Grid]) -> None:
        for name, rows in cells.items():
            if area := self.book.area(name, self.name):
                self.book.write(area, rows)


def refill_book(book: Book) -> list[tuple[str, str]]:
    """Refill every sheet of values. Returns the name and the Status of each."""
    statuses = []
    for name in book.sheet_names:
        if MARK in book.names(name):
            sheet = BookSheet(book, name)
            try:
                found = ModelSheet.read(sheet)
                if found.form == VALUES:
                    statuses.append((name, _refill(sheet, found)))
            except QueueError as refusal:
                raise refusal.saying(f"Sheet {name}: {refusal}") from None
    return statuses
