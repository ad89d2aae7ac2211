"""Putting changed values into a sheet's XML, and touching nothing else."""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from functools import partial
from itertools import groupby
from operator import itemgetter
from typing import Any

from lxml import etree

from qtsxl.sheets.xlsx.address import Area, cell_address, parse_area, parse_cell
from qtsxl.sheets.xlsx.values import CellError, Value, escape
from qtsxl.sheets.xlsx.worksheet import Formula, Worksheet

_KEEP_SPACES = {"{http://www.w3.org/XML/1998/namespace}space": "preserve"}


def patch_sheet(root: Any, sheet: Worksheet) -> None:
    """Bring the edited cells in the tree up to date with the sheet."""
    data = root.find("{*}sheetData")
    edited = sorted(sheet.edited)
    by_row = {row: [column for _, column in cells] for row, cells in groupby(edited, itemgetter(0))}
    in_arrays = {cell for f in sheet.formulas.values() if f.kind != "cell" for cell in f.area.cells()}
    styled_columns = root.findall("{*}cols/{*}col[@style]")
    orphaned = set()
    for row, row_element in _children(data, "row", by_row, int, str).items():
        address = partial(cell_address, row)
        known = set(row_element)
        for column, element in _children(row_element, "c", by_row[row], _column_of, address).items():
            if element not in known:
                _inherit_style(element, column, styled_columns)
            formula = sheet.formulas.get((row, column))
            orphaned.add(_update_formula(element, formula))
            _set_value(element, sheet.values.get((row, column)), bool(formula) or (row, column) in in_arrays)
    if orphaned - {None}:
        _unshare(data, orphaned, sheet)
    _widen(root.find("{*}dimension"), by_row)


def _column_of(address: str) -> int:
    return parse_cell(address)[1]


def _children(
    parent: Any, tag: str, wanted: Iterable[int], number_of: Callable[[str], int], label: Callable[[int], str]
) -> dict[int, Any]:
    """The rows or cells with these rising numbers. Those that are absent are inserted in order."""
    present, number = {}, 0
    for child in parent.iterchildren(f"{{*}}{tag}"):
        number = number_of(child.get("r")) if child.get("r") else number + 1
        child.set("r", label(number))  # one that is numbered by its position would be moved by an insertion
        present[number] = child
    numbers = sorted(present)
    for number in wanted:
        if number not in present:
            present[number] = _append(parent, tag, r=label(number))
            if (place := bisect_left(numbers, number)) < len(numbers):
                present[numbers[place]].addprevious(present[number])
            parent.attrib.pop("spans", None)
    return {number: present[number] for number in wanted}


def _append(parent: Any, tag: str, attributes: dict[str, str] | None = None, **more: str) -> Any:
    return etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, tag), attributes, **more)


def _inherit_style(element: Any, column: int, styled_columns: list[Any]) -> None:
    row = element.getparent()
    styles = [col.get("style") for col in styled_columns if int(col.get("min")) <= column <= int(col.get("max"))]
    if row.get("customFormat") in ("1", "true"):
        styles.insert(0, row.get("s", "0"))
    if styles:
        element.set("s", styles[0])


def _update_formula(element: Any, formula: Formula | None) -> str | None:
    """Resize a spill, or drop a formula that a constant replaced. Returns the shared group so orphaned."""
    stored = element.find("{*}f")
    if stored is None:
        return None
    if formula is None:
        element.remove(stored)
        element.attrib.pop("cm", None)
        return stored.get("si") if stored.text else None
    if formula.kind == "dynamic":
        stored.set("ref", formula.area.address)
    return None


def _unshare(data: Any, groups: set[str | None], sheet: Worksheet) -> None:
    """Give their own text to the cells that shared a formula which is gone."""
    for row in data.iterchildren("{*}row"):
        _children(row, "c", [], _column_of, partial(cell_address, int(row.get("r"))))
        for stored in row.iterfind("{*}c/{*}f[@si]"):
            if stored.get("si") in groups:
                stored.text = sheet.formulas[parse_cell(stored.getparent().get("r"))].text
                stored.attrib.clear()


def _set_value(element: Any, value: Value, is_result: bool) -> None:
    for old in list(element.iterchildren("{*}v", "{*}is")):
        element.remove(old)
    for attribute in ("t", "vm"):
        element.attrib.pop(attribute, None)
    if value is None:
        return
    if isinstance(value, str) and not is_result:
        element.set("t", "inlineStr")
        _append(_append(element, "is"), "t", _KEEP_SPACES).text = escape(value)
    else:
        kind, text = _stored(value)
        if kind:
            element.set("t", kind)
        _append(element, "v", _KEEP_SPACES if text != text.strip() else None).text = text
    element.extend(element.findall("{*}extLst"))  # which must come last


def _stored(value: Value) -> tuple[str, str]:
    if isinstance(value, str):
        return "str", escape(value)
    if isinstance(value, bool):
        return "b", str(int(value))
    if isinstance(value, CellError):
        return "e", value.code
    return "", repr(value).removesuffix(".0").upper()


def _widen(dimension: Any, by_row: dict[int, list[int]]) -> None:
    """Some readers see only the range that the sheet says it uses."""
    used = parse_area(dimension.get("ref", ""), "") if dimension is not None else None
    if used:
        rows = [used.top, used.bottom, *by_row]
        columns = [used.left, used.right, *(row[end] for row in by_row.values() for end in (0, -1))]
        needed = Area("", min(rows), min(columns), max(rows), max(columns))
        if needed != used:
            dimension.set("ref", needed.address)
