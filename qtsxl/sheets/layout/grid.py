"""A sheet as data: its cells, names, rules and charts. Rows and columns count from 0."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, product
from typing import Any, NamedTuple

from qtsxl.core.kinds import Number
from qtsxl.core.units import Unit
from qtsxl.sheets.xlsx.address import column_letters

# Every column is equally wide, so that any table may lie under any other. Labels run over empty cells.
MARGIN_PIXELS, COLUMN_PIXELS, ROW_PIXELS = 14, 80, 18
LABEL, SYMBOL, VALUE, UNIT, USED, NOTE = 1, 5, 6, 7, 8, 9  # the columns of the panel on the left
PANEL_WIDTH, CHART_WIDTH, CHART_HEIGHT = 9, 6, 16
RIGHT = LABEL + PANEL_WIDTH  # the first column beside the panel


class Ref(NamedTuple):
    """A rectangle of cells, which prints as its absolute address."""

    row: int
    column: int
    height: int = 1
    width: int = 1

    @property
    def below(self) -> int:
        return self.row + self.height

    @property
    def beside(self) -> int:
        return self.column + self.width

    @property
    def corner(self) -> str:
        """The relative address of the first cell."""
        return f"{column_letters(self.column + 1)}{self.row + 1}"

    def at(self, row: int, column: int = 0) -> "Ref":
        return Ref(self.row + row, self.column + column)

    def places(self) -> Iterator[tuple[int, int]]:
        return product(range(self.row, self.below), range(self.column, self.beside))

    def __str__(self) -> str:
        first = f"${column_letters(self.column + 1)}${self.row + 1}"
        return first if self.height == self.width == 1 else f"{first}:${column_letters(self.beside)}${self.below}"


class Formula(str):
    """A formula's text, without its =. Any other text is stored as text, whatever it starts with."""


class Cell(NamedTuple):
    content: Any
    style: str


class Hint(NamedTuple):
    """The help that an input shows, and what it accepts: a number, one of a list of options, or anything."""

    ref: Ref
    title: str
    text: str
    accepts: Number | Sequence[str] | None = None
    strict: bool = True  # otherwise a list only suggests


class Plot(NamedTuple):
    title: str
    style: str  # bars, line, points, steps or fit
    x_title: str
    y_title: str
    x: Ref
    series: dict[str, Ref]
    unit: Unit
    named: bool = False  # x holds names, not positions on a scale


class Working(NamedTuple):
    """A named cell that is placed last, away from the page."""

    name: str
    label: str
    formula: str


@dataclass
class Layout:
    cells: dict[tuple[int, int], Cell] = field(default_factory=dict)
    arrays: dict[Ref, Formula] = field(default_factory=dict)
    names: dict[str, Ref] = field(default_factory=dict)
    named_formulas: dict[str, str] = field(default_factory=dict)  # {sheet} stands for the sheet's name
    typed: list[str] = field(default_factory=list)  # the names of all that the results depend on
    computed: list[str] = field(default_factory=list)  # the names of all that Solve fills
    hints: list[Hint] = field(default_factory=list)
    # By style and condition, in which {} stands for the cell itself.
    rules: dict[tuple[str, str], list[Ref]] = field(default_factory=dict)
    points: dict[Ref, list[Ref]] = field(default_factory=dict)  # by a chart's frame, each series' x and y
    workings: list[Working] = field(default_factory=list)
    charts: dict[Ref, Plot] = field(default_factory=dict)
    widths: dict[int, int] = field(default_factory=dict)  # in pixels, of the columns that differ
    page: Ref = field(init=False)  # what may be printed
    copies: Ref = field(init=False)  # the hidden columns that hold the inputs as last solved

    @property
    def edge(self) -> int:
        """The first column beside everything so far."""
        return max([column + 1 for _, column in self.cells] + [frame.beside for frame in self.charts])

    def put(self, ref: Ref, content: Any = None, style: str = "") -> Ref:
        """Style the cells, and put the content in the first."""
        self.cells.update(dict.fromkeys(ref.places(), Cell(None, style)))
        self.cells[ref.row, ref.column] = Cell(content, style)
        return ref

    def fill(self, ref: Ref, rows: Sequence[Sequence[Any]], style: str = "") -> Ref:
        self.put(ref, None, style)
        for i, row in enumerate(rows):
            for j, content in enumerate(row):
                self.cells[ref.row + i, ref.column + j] = Cell(content, style)
        return ref

    def replace(self, ref: Ref, rows: Sequence[Sequence[Any]]) -> None:
        """Change what the cells hold, and keep their styles."""
        for place, content in zip(ref.places(), chain.from_iterable(rows), strict=True):
            if content is not None or place in self.cells:
                self.cells[place] = Cell(content, self.cells[place].style if place in self.cells else "")

    def name_typed(self, name: str, ref: Ref) -> None:
        self.names[name] = ref
        self.typed.append(name)

    def name_computed(self, name: str, ref: Ref) -> None:
        self.names[name] = ref
        self.computed.append(name)

    def work_out(self, name: str, label: str, formula: str, *, computed: bool = True) -> str:
        self.workings.append(Working(name, label, formula))
        self.computed += [name] * computed
        return name

    def style_when(self, ref: Ref, condition: str, style: str) -> None:
        self.rules.setdefault((style, condition), []).append(ref)


@dataclass
class Flow:
    """Hands out room for tables from left to right, starting a new band when one is full."""

    top: int
    left: int
    width: int
    avoid: Ref | None = None  # a table that would touch it goes under it
    _used: int = 0
    _height: int = 0

    @property
    def below(self) -> int:
        return self.top + self._height

    def _is_stranded(self, width: int) -> bool:
        """Whether a table would be pushed further down by `avoid` than by starting a new band."""
        if not self.avoid or self.below >= self.avoid.below:
            return False
        return self.left + width <= self.avoid.column < self.left + self._used + width

    def take(self, height: int, width: int) -> Ref:
        if self._used and (self._used + width > self.width or self._is_stranded(width)):
            self.top, self._used, self._height = self.below + 1, 0, 0
        ref = Ref(self.top, self.left + self._used, height, width)
        if self.avoid and ref.beside > self.avoid.column:
            ref = ref._replace(row=max(ref.row, self.avoid.below + 1))
        self._used += width + 1
        self._height = max(self._height, ref.below - self.top)
        return ref


def quoted(text: str) -> str:
    """A text as a formula holds it."""
    return '"' + text.replace('"', '""') + '"'
