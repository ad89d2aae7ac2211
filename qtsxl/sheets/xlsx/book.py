"""A workbook in memory: read its cells and names, set constants, recalculate, and get the file back."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self

from qtsxl.core.errors import Unreadable, require_size
from qtsxl.sheets.files import read_file
from qtsxl.sheets.xlsx.address import Area, parse_area, split_sheet
from qtsxl.sheets.xlsx.package import Package, links_part
from qtsxl.sheets.xlsx.patch import patch_sheet
from qtsxl.sheets.xlsx.report import Report
from qtsxl.sheets.xlsx.values import Value, as_value, same_value, unescape
from qtsxl.sheets.xlsx.worksheet import Lookups, Worksheet, rich_text

MAX_CELLS = 5_000_000
MAX_FORMULAS = 1_000_000

_BUILT_IN_FORMATS = (
    dict.fromkeys([14, 15, 16, 17, *range(27, 32), 36, *range(50, 59)], "yyyy-mm-dd")
    | dict.fromkeys([18, 19, 20, 21, *range(32, 36), 45, 46, 47], "h:mm:ss")
    | {22: "yyyy-mm-dd h:mm"}
)
_FORMAT_DECORATION = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|;.*')


class ListObject(NamedTuple):
    """What Excel calls a table."""

    area: Area
    columns: list[str]
    header_rows: int
    total_rows: int


class Book:
    def __init__(self, data: bytes, label: str = "The workbook") -> None:
        self.label = label
        self._package = package = Package(data, label)
        self.edit_count = 0  # rises whenever a value changes
        self.frozen_sheets: set[str] = set()  # `write` leaves these alone
        self._lost_formulas = False
        with package.reading():
            self._part = next(iter(package.linked("", "officeDocument")), "")
            root = package.tree(self._part) if self._part else None
            if root is None or root.find("{*}sheets") is None:
                raise Unreadable(f"{label} is not an .xlsx workbook: save it as .xlsx from Excel or Calc.")
            self._read_outline(root)
            self._check_size()
            lookups = Lookups(self._shared_strings(), self._number_formats(), self.day_zero)
            for sheet in self.sheets.values():
                sheet.load(package, lookups)
        results = sum(f.area.size for sheet in self.sheets.values() for f in sheet.formulas.values())
        self._require(results, MAX_FORMULAS, "formula cells")

    @classmethod
    def open(cls, path: str | Path) -> Self:
        return cls(read_file(path), str(path))

    @property
    def sheet_names(self) -> list[str]:
        return list(self.sheets)

    @property
    def is_changed(self) -> bool:
        return any(sheet.edited for sheet in self.sheets.values())

    def sheet_named(self, name: str) -> str | None:
        """A sheet's name in its own letter case."""
        return self._by_folded.get(name.casefold())

    def names(self, sheet: str | None = None) -> dict[str, str]:
        """The names that belong to a sheet, or else to the workbook, each with its formula."""
        return dict(self._names.get(sheet, {}).values())

    def definition(self, name: str, sheet: str | None = None) -> str | None:
        """The formula of a name, as a cell on this sheet sees it."""
        folded = name.casefold()
        found = self._names.get(sheet, {}).get(folded) or self._names[None].get(folded)
        return found[1] if found else None

    def area(self, reference: str, sheet: str | None = None) -> Area | None:
        """The cells of a name or an address, or None if it is not one rectangle of this workbook."""
        for _ in range(8):  # a name may stand for another
            named, rest = split_sheet(reference)
            sheet = self.sheet_named(named) if named else sheet
            if named and not sheet:
                break
            area = parse_area(rest, sheet or self.sheet_names[0])
            if area or not (reference := self.definition(rest, sheet) or ""):
                return area
        return None

    def read(self, area: Area) -> list[list[Value]]:
        """Rows of constants and of formulas' results, as last stored or recalculated."""
        self._require(area.size, MAX_CELLS, f"cells in {area.address}")
        values, columns = self.sheets[area.sheet].values, range(area.left, area.right + 1)
        return [[values.get((row, column)) for column in columns] for row in range(area.top, area.bottom + 1)]

    def formula(self, sheet: str, row: int, column: int) -> str | None:
        """The formula that is entered in a cell, with no leading =."""
        formula = self.sheets[sheet].formulas.get((row, column))
        return formula.text if formula else None

    def write(self, area: Area, rows: Sequence[Sequence[Any]]) -> None:
        """Set constants from the area's first cell on, in place of any formulas. None clears a cell."""
        if area.sheet in self.frozen_sheets:
            return
        sheet = self.sheets[area.sheet]
        for row, things in enumerate(rows, start=area.top):
            for column, thing in enumerate(things, start=area.left):
                if sheet.formulas.pop((row, column), None):
                    self._lost_formulas = True
                    sheet.edited.add((row, column))
                self.store(area.sheet, row, column, as_value(thing))

    def store(self, name: str, row: int, column: int, value: Value) -> None:
        """Set what a cell shows, keeping its formula."""
        sheet = self.sheets[name]
        if not same_value(sheet.values.get((row, column)), value):
            sheet.edited.add((row, column))
            self.edit_count += 1
            sheet.values[row, column] = value
            if value is None:
                del sheet.values[row, column]

    def recalculate(self) -> Report:
        """Store a fresh result in every formula that can be computed."""
        from qtsxl.sheets.xlsx.calculation import recalculate  # reading a table needs no engine or models

        return recalculate(self)

    def to_bytes(self) -> bytes:
        """The file, in which only the sheets with a changed value differ."""
        with self._package.reading():
            changes = self._without_calculation_order() if self._lost_formulas else {}
            for sheet in self.sheets.values():
                if sheet.edited:
                    changes[sheet.part] = self._package.tree(sheet.part)
                    patch_sheet(changes[sheet.part], sheet)
            return self._package.rewritten(changes)

    @cached_property
    def list_objects(self) -> dict[str, ListObject]:
        """Excel's tables, by their names in lower case."""
        with self._package.reading():
            return dict(self._list_objects())

    def _list_objects(self) -> Iterator[tuple[str, ListObject]]:
        for sheet in self.sheets.values():
            for root in map(self._package.tree, self._package.linked(sheet.part, "table")):
                columns = [unescape(column.get("name")).casefold() for column in root.iter("{*}tableColumn")]
                counts = int(root.get("headerRowCount", 1)), int(root.get("totalsRowCount", 0))
                if area := parse_area(root.get("ref"), sheet.name):
                    yield root.get("displayName", "").casefold(), ListObject(area, columns, *counts)

    def _read_outline(self, root: Any) -> None:
        links = self._package.links(self._part)
        self.sheets: dict[str, Worksheet] = {}
        self.hidden_sheets = set()
        entries = root.findall("{*}sheets/{*}sheet")
        for entry in entries:
            name = entry.attrib["name"]
            kind, part = links.get("".join(entry.xpath("@*[local-name()='id']")), ("", ""))
            if kind == "worksheet":
                self.sheets[name] = Worksheet(name, part)
            if entry.get("state", "visible") != "visible":
                self.hidden_sheets.add(name)
        if not self.sheets:
            raise Unreadable(f"{self.label} has no worksheet.")
        self._by_folded = {name.casefold(): name for name in self.sheets}
        self._names: dict[str | None, dict[str, tuple[str, str]]] = {None: {}}
        for entry in root.iterfind("{*}definedNames/{*}definedName"):
            index, name = entry.get("localSheetId"), entry.attrib["name"]
            scope = entries[int(index)].get("name") if index else None
            self._names.setdefault(scope, {})[name.casefold()] = name, entry.text or ""
        self.iterates = _is_set(root, "calcPr", "iterate")
        self.day_zero = datetime(1904, 1, 1) if _is_set(root, "workbookPr", "date1904") else datetime(1899, 12, 30)

    def _check_size(self) -> None:
        """Counting tags is far quicker than parsing them, so a huge file is refused at once."""
        cells = formulas = 0
        for sheet in self.sheets.values():
            xml = self._package.read(sheet.part)
            root = re.search(rb"<(\w+:|)worksheet", xml[:4096])
            opening = b"<" + (root[1] if root else b"")
            cells += sum(xml.count(opening + tag) for tag in (b"c ", b"c>", b"c/"))
            formulas += sum(xml.count(opening + tag) for tag in (b"f ", b"f>"))
            self._require(cells, MAX_CELLS, "cells")
            self._require(formulas, MAX_FORMULAS, "formulas")

    def _require(self, size: int, limit: int, what: str) -> None:
        require_size(size, limit, what, f"split {self.label} into smaller workbooks")

    def _shared_strings(self) -> list[str]:
        parts = self._package.linked(self._part, "sharedStrings")
        return [rich_text(item) for part in parts for item in self._package.elements(part, "si")]

    def _number_formats(self) -> dict[str, str]:
        """By style, the formats of dates, times and numbers padded with zeros."""
        formats = {}
        for root in map(self._package.tree, self._package.linked(self._part, "styles")):
            custom = root.iterfind("{*}numFmts/{*}numFmt")
            codes = _BUILT_IN_FORMATS | {int(f.get("numFmtId")): f.get("formatCode", "") for f in custom}
            for index, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
                code = _FORMAT_DECORATION.sub("", codes.get(int(style.get("numFmtId", 0)), "").lower())
                if re.search(r"[ymdhs]|^00+$", code):
                    formats[str(index)] = code
        return formats

    def _without_calculation_order(self) -> dict[str, Any]:
        """Excel rebuilds its list of formula cells if it is missing, but calls a stale one damage."""
        changes: dict[str, Any] = dict.fromkeys(self._package.linked(self._part, "calcChain"))
        if changes:
            for part in ("[Content_Types].xml", links_part(self._part)):
                changes[part] = root = self._package.tree(part)
                for entry in root.xpath("*[contains(@Type, 'calcChain') or contains(@ContentType, 'calcChain')]"):
                    root.remove(entry)
        return changes


def _is_set(root: Any, tag: str, attribute: str) -> bool:
    return any(element.get(attribute) in ("1", "true") for element in root.iterfind(f"{{*}}{tag}"))
