"""The class list, as a teacher writes it or as a learning platform exports it."""

import hashlib
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from qtsxl.core.cells import quote
from qtsxl.core.errors import Unreadable, require_size
from qtsxl.sheets.tables import Table, TableFormat, read_table

MAX_STUDENTS, MAX_ID = 5000, 200

# The institution's own number comes before a platform's, and an address is the last resort.
_IDS = (
    *("student id", "student number", "student no", "SIS user id", "id number", "OrgDefinedId", "org defined id"),
    *("matriculation number", "id", "user id", "identifier", "SID", "username", "SIS login id", "login id", "NetID"),
    *("email", "email address"),
)
_NAMES = ("name", "full name", "student name", "student", "display name")
_FIRST_NAMES = ("first name", "given name", "forename", "first")
_LAST_NAMES = ("last name", "surname", "family name", "last")
# Rows that Canvas and Google Classroom add.
_NOT_STUDENTS = ("points possible", "student, test", "test student", "date", "points", "class average")
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)  # Windows allows no such file


class Student(NamedTuple):
    id: str
    name: str


def read_roster(
    path: str | Path, id_column: str | None = None, format: TableFormat | None = None
) -> tuple[list[Student], list[str]]:
    """The students, and sentences on what was assumed."""
    headings = (id_column,) if id_column else _IDS
    table = read_table(path, (*headings, *_NAMES, *_FIRST_NAMES, *_LAST_NAMES), format)
    require_size(len(table.rows), MAX_STUDENTS, "students", "split the roster")
    column = table.column(id_column) if id_column else _id_column(table)
    ids = table.texts(column)
    if all(id.startswith("#") for id in ids):  # as Brightspace writes them
        ids = [id[1:] for id in ids]
    is_canvas = table.find("SIS user id", "SIS login id") is not None
    students: dict[str, Student] = {}
    for row, (id, name) in enumerate(zip(map(_clean, ids), _names(table), strict=True)):
        if not (id or name) or (name.casefold() in _NOT_STUDENTS and (is_canvas or not id)):
            continue
        place = table.place(row, column)
        if not id:
            raise Unreadable(f"{place} is blank: give {quote(name)} an id, or choose a column with --id-column.")
        if len(id) > MAX_ID:
            raise Unreadable(f"{place} is too long for an id: use at most {MAX_ID} characters.")
        if id in students:
            raise Unreadable(f"{place} repeats the id {quote(id)}: give each student one row, and an id of their own.")
        students[id] = Student(id, name)
    if not students:
        raise Unreadable(f"{table.label} lists no student: add a row for each.")
    if not id_column and table.header[column].lower() != "id":
        table.notes.append(f"Ids are taken from the column {table.header[column]} (see --id-column).")
    return list(students.values()), table.notes


def _id_column(table: Table) -> int:
    """Platforms export columns that an institution does not use, and leave them empty."""
    for column in map(table.find, _IDS):
        if column is not None and any(text.strip("#") for text in table.texts(column)):
            return column
    raise Unreadable(f"{table.label} has no column of ids: head one `id`, or name it with --id-column.")


def _names(table: Table) -> list[str]:
    whole = table.find(*_NAMES)
    columns = [table.find(*_FIRST_NAMES), table.find(*_LAST_NAMES)] if whole is None else [whole]
    parts = [table.texts(column) for column in columns if column is not None]
    return [_clean(" ".join(part[row] for part in parts)) for row in range(len(table.rows))]


def _clean(text: str) -> str:
    return " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", unicodedata.normalize("NFC", text)).split())


def file_names(ids: Iterable[str]) -> list[str]:
    """The id itself where every system allows it, and tells it from the others. Otherwise its safe part and a hash."""
    names, taken = [], set()
    for id in ids:
        stem = re.sub(r"[^\w@+ .-]|^[ .-]|[ .]$", "_", id[:50])
        stem = f"_{stem}" if _DEVICES.match(stem) else stem
        if stem != id or stem.upper().casefold() in taken:
            stem += f"~{hashlib.sha256(id.encode()).hexdigest()[:10]}"
        taken.add(stem.upper().casefold())
        names.append(f"{stem}.xlsx")
    return names
