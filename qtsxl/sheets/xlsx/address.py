"""Cell addresses and rectangles of cells. Rows and columns count from 1."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import NamedTuple

MAX_ROW, MAX_COLUMN = 1_048_576, 16_384

Cell = tuple[int, int]
Place = tuple[str, int, int]  # a cell, after its sheet

_COLUMN, _ROW = r"\$?[A-Za-z]{1,3}", r"\$?[0-9]{1,7}"
_RANGE = rf"{_COLUMN}{_ROW}(?::{_COLUMN}{_ROW})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW}"
_WHOLE_RANGE = re.compile(_RANGE)
_PART = re.compile(r"(\$?)([A-Za-z]+|[0-9]+)")
# Texts, sheets' names and tables' columns are matched only to be passed over.
_RANGE_IN_FORMULA = re.compile(
    rf"""  "(?:[^"]|"")*" | '(?:[^']|'')*' | \[(?:'.|[^\[\]'])*\]
         | (?<![\w.$]) (?P<range>{_RANGE}) (?![\w.(\[!])""",
    re.VERBOSE,
)


class Area(NamedTuple):
    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    @property
    def size(self) -> int:
        return self.height * self.width

    @property
    def address(self) -> str:
        """Such as B2 or B2:C9, without the sheet."""
        corner = cell_address(self.top, self.left)
        return corner if self.size == 1 else f"{corner}:{cell_address(self.bottom, self.right)}"

    def cells(self) -> Iterator[Cell]:
        return product(range(self.top, self.bottom + 1), range(self.left, self.right + 1))

    def places(self) -> Iterator[Place]:
        return ((self.sheet, row, column) for row, column in self.cells())

    def meets(self, other: "Area") -> bool:
        rows = self.top <= other.bottom and other.top <= self.bottom
        return rows and self.left <= other.right and other.left <= self.right and self.sheet == other.sheet

    def resized(self, height: int, width: int) -> "Area":
        return self._replace(bottom=self.top + height - 1, right=self.left + width - 1)


@cache
def column_letters(column: int) -> str:
    higher, last = divmod(column - 1, 26)
    return (column_letters(higher) if higher else "") + chr(ord("A") + last)


@cache
def column_number(letters: str) -> int:
    return (26 * column_number(letters[:-1]) + ord(letters[-1].upper()) - ord("A") + 1) if letters else 0


def cell_address(row: int, column: int) -> str:
    return f"{column_letters(column)}{row}"


def parse_cell(address: str) -> Cell:
    letters = address.rstrip("0123456789")
    return int(address[len(letters) :]), column_number(letters)


def parse_area(address: str, sheet: str) -> Area | None:
    """The area of B2, $B$2:C9, B:C or 2:9, or None if the text is not an address."""
    if not _WHOLE_RANGE.fullmatch(address):
        return None
    parts = [part for _, part in _PART.findall(address)]
    rows = [int(part) for part in parts if part.isdigit()] or [1, MAX_ROW]
    columns = [column_number(part) for part in parts if part.isalpha()] or [1, MAX_COLUMN]
    area = Area(sheet, min(rows), min(columns), max(rows), max(columns))
    return area if area.top >= 1 and area.bottom <= MAX_ROW and area.right <= MAX_COLUMN else None


def split_sheet(reference: str) -> tuple[str | None, str]:
    """The sheet, if one is named, and the rest: 'My sheet'!B2 gives My sheet and B2."""
    sheet, mark, rest = reference.rpartition("!")
    if not mark:
        return None, rest
    return (sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet), rest


def shift(formula: str, rows: int, columns: int) -> str:
    """The formula as it reads when copied that far down and to the right."""

    def move(match: re.Match[str]) -> str:
        fixed, part = match.groups()
        if fixed:
            return match[0]
        if part.isdigit():
            return str((int(part) + rows - 1) % MAX_ROW + 1)
        return column_letters((column_number(part) + columns - 1) % MAX_COLUMN + 1)

    def rewrite(match: re.Match[str]) -> str:
        is_address = match["range"] and parse_area(match["range"], "")
        return _PART.sub(move, match[0]) if is_address else match[0]

    return _RANGE_IN_FORMULA.sub(rewrite, formula)
