"""What a layout's formulas come to. A stored result, and a number that Solve fills in, both come from here."""

from collections.abc import Mapping
from io import BytesIO
from typing import Any

from qtsxl.core.cells import Grid
from qtsxl.core.errors import QueueError
from qtsxl.sheets.layout import STATUS, Layout, Ref
from qtsxl.sheets.style import new_workbook
from qtsxl.sheets.writer import write_cells
from qtsxl.sheets.xlsx import Area, Book

_SHEET = "Sheet"
_NO_ANSWER = "–"


class Evaluation:
    """A layout in a scratch workbook. Users' values enter it only as constants."""

    def __init__(self, layout: Layout, cells: Mapping[str, Grid] | None = None) -> None:
        """`cells` replace what the named ranges hold."""
        self.layout = layout
        stream = BytesIO()
        workbook = new_workbook(stream)
        write_cells(workbook, _SHEET, layout, {})
        workbook.close()
        self._book = Book(stream.getvalue())
        self.change(cells or {})

    def change(self, cells: Mapping[str, Grid]) -> None:
        for name, rows in cells.items():
            ref = self.layout.names[name]
            self._book.write(_area(ref), fitted(rows, ref.height, ref.width))
        if skipped := self._book.recalculate().skipped:
            raise QueueError(f"The sheet's cell {skipped[0].cell} cannot be computed. {skipped[0].reason}")

    def __getitem__(self, name: str) -> Grid:
        return self._book.read(_area(self.layout.names[name]))

    @property
    def status(self) -> str:
        return str(self[STATUS][0][0])

    @property
    def results(self) -> dict[tuple[int, int], Any]:
        return {(row - 1, column - 1): value for (row, column), value in self._book.sheets[_SHEET].values.items()}

    def as_values(self) -> dict[str, Grid]:
        """The computed ranges as a sheet of values holds them: with no errors, and truly blank past their end."""
        refused = _NO_ANSWER if self.status == "OK" else None

        def plain(value: Any) -> Any:
            return refused if isinstance(value, QueueError) else None if value == "" else value

        return {name: [[plain(value) for value in row] for row in self[name]] for name in self.layout.computed}


def fitted(rows: Grid, height: int, width: int) -> Grid:
    """The rows, cut or padded with blanks to a shape."""
    return [[*row[:width], *[None] * (width - len(row))] for row in [*rows[:height], *[[]] * (height - len(rows))]]


def _area(ref: Ref) -> Area:
    return Area(_SHEET, ref.row + 1, ref.column + 1, ref.below, ref.beside)
