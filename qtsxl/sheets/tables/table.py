"""A table that has been read: finding its columns, and reading their cells as texts or as numbers."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from typing import Any

from qtsxl.core.cells import is_blank, quote
from qtsxl.core.errors import QueueError, Unreadable, suggest
from qtsxl.sheets.tables.numbers import SECONDS_IN, by_decimal_mark, clock_seconds, tidy, two_ways
from qtsxl.sheets.xlsx.address import column_letters

_PLAIN_NUMBERS = re.compile(r"[-+\d.eE\n]*")
_MAYBE_THOUSANDS = re.compile(r"^[-+]?[1-9]\d{0,2}\.\d{3}$", re.MULTILINE)
_TOTAL = re.compile(r"((grand )?totals?|sum):?", re.IGNORECASE)
_UNLIMITED = ("inf", "infinity", "∞")


@dataclass(frozen=True)
class TableFormat:
    """What a user can say where a file leaves it open."""

    decimal: str | None = None
    encoding: str | None = None
    time_unit: str = "seconds"  # what durations are turned into
    sheet: str | None = None


class PaddedNumber(float):
    """A number that its cell shows with leading zeros, as an id may be."""

    digits: int


@dataclass
class Table:
    label: str  # the file, and the sheet of a workbook
    header: list[str]  # blanks if the file has none
    rows: list[list[Any]]  # of the header's length; from a text file, all texts
    row_numbers: Sequence[int]
    format: TableFormat = field(default_factory=TableFormat)
    delimiter: str | None = None
    first_column: int = 1
    notes: list[str] = field(default_factory=list)  # sentences on what was assumed
    _noted_durations: set[int] = field(default_factory=set)
    _marks: dict[tuple[int, str], str | None] = field(default_factory=dict)

    def find(self, *names: str) -> int | None:
        """The column with the first of these names that is there, in any letter case and spacing."""
        for name in names:
            found = [i for i, title in enumerate(self.header) if title and fold(title) == fold(name)]
            found = [i for i in found if self.header[i] == name] or found
            if len(found) > 1:
                letters = " and ".join(column_letters(self.first_column + i) for i in found)
                raise Unreadable(f"{self.label} has {quote(name)} over columns {letters}: rename all but one.")
            if found:
                return found[0]
        return None

    def column(self, name: str) -> int:
        index = self.find(name)
        if index is None:
            titles = [title for title in self.header if title]
            listed = f": its columns are {', '.join(titles[:20])}." if titles else ": it has no header."
            ending = suggest(name, titles)
            raise Unreadable(f"{self.label} has no column {quote(name)}{listed if ending == '.' else ending}")
        return index

    def drop_total(self) -> None:
        """Leave out a last row that is labelled as the total of the others."""
        label = next(cell for cell in self.rows[-1] if not is_blank(cell))
        if len(self.rows) > 1 and _TOTAL.fullmatch(tidy(as_text(label))):
            self.rows.pop()
            self.notes.append(f"Row {self.row_numbers[len(self.rows)]} of {self.label} is a total, and is left out.")

    def place(self, row: int, column: int) -> str:
        """A cell as a message names it. Both count from 0 in `rows`."""
        title = f" ({self.header[column]})" if self.header[column] else ""
        return f"{self.label}, row {self.row_numbers[row]}, column {column_letters(self.first_column + column)}{title}"

    def texts(self, column: int) -> list[str]:
        return [tidy(as_text(row[column])) for row in self.rows]

    def numbers(self, column: int) -> list[Any]:
        """Numbers, with None for a blank and the text inf for no limit. Anything else is refused."""
        values = self.values(column)
        for value in values:
            if isinstance(value, QueueError):
                raise value
        return values

    def values(self, column: int, *, allow_text: bool = False) -> list[Any]:
        """As `numbers`, but a cell that cannot be read holds its refusal, so that other rows may go on."""
        cells = [row[column] for row in self.rows]
        if self.delimiter and (numbers := self._plain_numbers(cells, column)):
            return numbers
        known: dict[tuple[type, Any], Any] = {}
        values = []
        for row, cell in enumerate(cells):
            key = type(cell), cell
            if key not in known:
                known[key] = self._value(cell, column, allow_text)
            value = known[key]
            values.append(Unreadable(f"{self.place(row, column)}: {value}") if isinstance(value, Unreadable) else value)
        return values

    def _plain_numbers(self, cells: list[str], column: int) -> list[float] | None:
        """The quick way through a clean column."""
        text = "\n".join(cells)
        if not _PLAIN_NUMBERS.fullmatch(text) or (_MAYBE_THOUSANDS.search(text) and self._mark(column, ".") != "."):
            return None
        try:
            numbers = list(map(float, cells))
        except ValueError:
            return None
        return numbers if max(map(abs, numbers)) < float("inf") else None

    def _value(self, cell: Any, column: int, allow_text: bool) -> Any:
        if isinstance(cell, float):
            return float(cell)
        if is_blank(cell):
            return None
        if isinstance(cell, timedelta):
            return self._duration(cell.total_seconds(), cell, column)
        if not isinstance(cell, str):
            what = "a date, not a number" if isinstance(cell, datetime) else "not a number"
            return Unreadable(f"{as_text(cell)} is {what}.")
        if numbers := by_decimal_mark(cell):
            if len(set(numbers.values())) == 1:
                return next(iter(numbers.values()))
            if mark := self._mark(column, "," if "," in cell else "."):
                return numbers[mark]
            return Unreadable(f"{two_ways(cell)}, so say which with --decimal point or --decimal comma.")
        if seconds := clock_seconds(cell):
            stated = [p for p in seconds if len(seconds) == 1 or p in self.header[column].lower()]
            if len(stated) == 1:
                return self._duration(seconds[stated[0]], cell, column)
            return Unreadable(
                f"{quote(cell)} may be minutes and seconds or hours and minutes, so write it as h:mm:ss, "
                "or put (mm:ss) or (h:mm) in the header."
            )
        if allow_text or tidy(cell).lower() in _UNLIMITED:
            return tidy(cell)
        return Unreadable(f"{quote(cell)} is not a number.")

    def _duration(self, seconds: float, cell: Any, column: int) -> float:
        if column not in self._noted_durations:
            self._noted_durations.add(column)
            self.notes.append(
                f"Durations in {self.label}, such as {tidy(as_text(cell))}, are read in {self.format.time_unit} "
                "(see --time-unit): give the other times in the same unit."
            )
        return seconds / SECONDS_IN[self.format.time_unit]

    def _mark(self, column: int, seen: str) -> str | None:
        """The decimal mark for a number that reads both ways, in which the mark `seen` stands."""
        if self.format.decimal:
            return self.format.decimal
        if (column, seen) not in self._marks:
            shown = self._marks_shown([column]) or self._marks_shown(range(len(self.header)))
            settled = min(shown) if len(shown) == 1 else None
            self._marks[column, seen] = settled if shown else self._usual_mark(column, seen)
        return self._marks[column, seen]

    def _marks_shown(self, columns: Iterable[int]) -> set[str]:
        """The decimal marks that cells such as 12,5 or 1,310.5 give away."""
        cells = {cell for column in columns for row in self.rows if isinstance(cell := row[column], str)}
        suspects = {
            ",": [c for c in cells if "," in c or c.count(".") > 1],
            ".": [c for c in cells if "." in c or c.count(",") > 1],
        }
        return {mark for mark, texts in suspects.items() if any(by_decimal_mark(t).keys() == {mark} for t in texts)}

    def _usual_mark(self, column: int, seen: str) -> str | None:
        """With no evidence, commas between cells mean decimal points, and semicolons leave it open."""
        if self.delimiter == ",":
            if seen == ",":
                self.notes.append(f"Commas inside numbers in {self.label} are read as thousands (see --decimal).")
            return "."
        among_counts = any(isinstance(row[column], str) and row[column].strip().isdigit() for row in self.rows)
        return None if seen == "," or self.delimiter == ";" or among_counts else "."


def fold(title: str) -> str:
    """A header without its letter case, spacing, or a closing note on its format, such as (mm:ss)."""
    return re.sub(r"[\s_-]+|[(\[]h*:?mm(:ss)?[)\]]", "", tidy(title).casefold())


def as_text(cell: Any) -> str:
    """A cell as a text file would hold it."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, PaddedNumber):
        return f"{cell:0{cell.digits}.0f}"
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return repr(cell + 0.0).removesuffix(".0")
    if isinstance(cell, datetime):
        return str(cell.date()) if cell.time() == time() else cell.isoformat(" ", "auto" if cell.second else "minutes")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    return "" if cell is None else cell.code if isinstance(cell, QueueError) else str(cell)
