"""One sheet's cells, read from its XML."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, Literal, NamedTuple

from qtsxl.sheets.xlsx.address import MAX_COLUMN, MAX_ROW, Area, Cell, parse_area, parse_cell, shift
from qtsxl.sheets.xlsx.package import Package
from qtsxl.sheets.xlsx.values import CellError, Value, as_value, unescape


class Formula(NamedTuple):
    text: str
    area: Area  # its cell, or the range that an array formula fills
    kind: Literal["cell", "array", "dynamic", "dataTable"] = "cell"


class Lookups(NamedTuple):
    """What a sheet's XML points to elsewhere in the workbook."""

    strings: list[str]
    formats: dict[str, str]  # by style, the number formats that change what a number means
    day_zero: datetime


@dataclass
class Worksheet:
    name: str
    part: str
    values: dict[Cell, Value] = field(default_factory=dict)  # constants, and formulas' stored results
    formulas: dict[Cell, Formula] = field(default_factory=dict)
    formats: dict[Cell, str] = field(default_factory=dict)
    hides_rows: bool = False
    edited: set[Cell] = field(default_factory=set)

    def load(self, package: Package, lookups: Lookups) -> None:
        shared: dict[str, tuple[str, Cell]] = {}
        row = 0
        for row_element in package.elements(self.part, "row"):
            row, column = int(row_element.get("r") or row + 1), 0
            if not 0 < row <= MAX_ROW:
                raise ValueError(f"there is no row {row}")
            self.hides_rows |= row_element.get("hidden") in ("1", "true")
            for element in row_element.iterchildren("{*}c"):
                address = element.get("r")
                column = parse_cell(address)[1] if address else column + 1
                if not 0 < column <= MAX_COLUMN:
                    raise ValueError(f"there is no column {column}")
                if len(element):
                    self._load_cell(element, (row, column), lookups, shared)

    def _load_cell(self, element: Any, cell: Cell, lookups: Lookups, shared: dict[str, Any]) -> None:
        value = None
        for child in element.iterchildren("*"):
            tag = child.tag.rpartition("}")[2]
            if tag == "v":
                value = _stored_value(child.text or "", element.get("t"), lookups)
            elif tag == "is":
                value = rich_text(child)
            elif tag == "f":
                self._load_formula(child, cell, shared)
        if value is not None:
            self.values[cell] = value
        if lookups.formats and (code := lookups.formats.get(element.get("s"))):
            self.formats[cell] = code

    def _load_formula(self, element: Any, cell: Cell, shared: dict[str, Any]) -> None:
        text = element.text or ""
        kind: Any = element.get("t")
        area = Area(self.name, *cell, *cell)
        if kind in ("array", "dataTable"):
            stated = parse_area(element.get("ref", ""), self.name) or area
            kind = "dynamic" if element.getparent().get("cm") else kind
            self.formulas[cell] = Formula(text, area.resized(stated.height, stated.width), kind)
            return
        if kind == "shared" and text:
            shared[element.get("si")] = text, cell
        elif kind == "shared":
            original, (row, column) = shared[element.get("si")]
            text = shift(original, cell[0] - row, cell[1] - column)
        if text:
            self.formulas[cell] = Formula(text, area)


def rich_text(element: Any) -> str:
    """The text of a string item, without its phonetic guide."""
    runs = (t for t in element.iter("{*}t") if not t.getparent().tag.endswith("rPh"))
    return unescape("".join(run.text or "" for run in runs))


def _stored_value(text: str, kind: str | None, lookups: Lookups) -> Value:
    if kind in ("str", "inlineStr"):
        return unescape(text)
    if not text:
        return None
    if kind == "s":
        return lookups.strings[int(text)]
    if kind == "b":
        return text in ("1", "true")
    if kind == "e":
        return CellError(text)
    if kind == "d":
        stamp = f"{lookups.day_zero:%Y-%m-%d}{'' if text[0] == 'T' else 'T'}{text}" if "-" not in text else text
        return (datetime.fromisoformat(stamp).replace(tzinfo=None) - lookups.day_zero) / timedelta(days=1)
    return as_value(float(text))
