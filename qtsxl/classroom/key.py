"""The teacher's key. It is all that grading needs, and is read by its headings, so it may be edited and sorted."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from qtsxl.classroom.drawing import Paper
from qtsxl.classroom.roster import Student
from qtsxl.classroom.slips import Slip
from qtsxl.classroom.writing import ID, QUESTION, Column, Writer
from qtsxl.core.cells import quote
from qtsxl.core.errors import Unreadable
from qtsxl.sheets.tables import parse_number
from qtsxl.sheets.tables.table import as_text
from qtsxl.sheets.xlsx import Book
from qtsxl.sheets.xlsx.address import cell_address

FORMAT = 1

_KEY = (
    *(ID, QUESTION, Column("answer", 17, "result"), Column("tolerance", 12, "tolerance")),
    *(Column("points", 9, "points"), Column("unit", 16, "note"), Column("exercise", 22), Column("asked", 48)),
    *(Column("solution", 60), Column("formula", 44, "note")),
)
_STUDENTS = (ID, Column("name", 30), Column("file", 26), Column("paper", 22, "note"))
_STORIES = (ID, Column("exercise", 26), Column("story", 120))
_SLIPS = (ID, QUESTION, Column("value", 15, "figure"), Column("hint", 100))
_ABOUT = (Column("item", 14), Column("value", 100, "id"))
_ADVICE = (
    ("keep", "Keep this file, and the seed, from the students. Hand out only the files in the folder students."),
    ("grade", "qtsxl class grade key.xlsx RETURNED -o grades.xlsx"),
    ("edit", "Change any answer, tolerance or points on the sheet Key, and grade again. Points of 0 drop a question."),
    ("tolerance", "A share of the answer. 0.5% accepts rounding to three significant figures, and 0 only the answer."),
)


class Entry(NamedTuple):
    """How one student's answer to one question is marked."""

    answer: float
    tolerance: float
    points: float
    unit: str
    exercise: str
    slips: list[Slip]


@dataclass
class Record:
    student: Student
    stamp: str
    entries: dict[int, Entry] = field(default_factory=dict)


class Key(NamedTuple):
    title: str
    records: list[Record]

    @property
    def questions(self) -> list[int]:
        return sorted({number for record in self.records for number in record.entries})


def key_bytes(students: Sequence[Student], papers: Sequence[Paper], files: Sequence[str], seed: int) -> bytes:
    writer, title = Writer(f"{papers[0].title}: key"), papers[0].title
    rows, slips = [], []
    for paper in papers:
        asked = [(problem.title, question) for problem in paper.problems for question in problem.questions]
        for number, (exercise, q) in enumerate(asked, start=1):
            marking = q.answer, q.tolerance, q.points, q.unit
            rows.append([paper.student, number, *marking, exercise, str(q.ask), q.solution, q.formula])
            slips += [[paper.student, number, float(f"{slip.value:.12g}"), slip.hint] for slip in q.slips]
    writer.table("Key", _KEY, rows).autofilter(0, 0, len(rows), len(_KEY) - 1)
    listed = [[*student, file, paper.stamp] for student, file, paper in zip(students, files, papers, strict=True)]
    writer.table("Students", _STUDENTS, listed)
    stories = [[paper.student, problem.title, str(problem.story)] for paper in papers for problem in paper.problems]
    writer.table("Stories", _STORIES, stories)
    writer.table("Slips", _SLIPS, slips)
    about = [("format", f"qtsxl key, format {FORMAT}"), ("title", title), ("seed", str(seed)), *_ADVICE]
    writer.table("About", _ABOUT, about)
    return writer.finish()


class _Row:
    def __init__(self, book: Book, sheet: str, number: int, columns: dict[str, int]) -> None:
        self._book, self._sheet, self._number, self._columns = book, sheet, number, columns

    def mistake(self, heading: str, what: str) -> Unreadable:
        cell = cell_address(self._number, self._columns[heading])
        return Unreadable(f"{self._book.label}, {self._sheet}!{cell} ({heading}) {what}.")

    def _cell(self, heading: str) -> Any:
        return self._book.sheets[self._sheet].values.get((self._number, self._columns.get(heading, 0)))

    def text(self, heading: str) -> str:
        return as_text(self._cell(heading)).strip()

    def number(self, heading: str, *, signed: bool = False) -> float:
        value = self._cell(heading)
        with suppress(Unreadable):
            value = parse_number(value) if isinstance(value, str) else value
        if not isinstance(value, float) or (value < 0 and not signed):
            held = quote(self.text(heading)) if self.text(heading) else "nothing"
            raise self.mistake(heading, f"holds {held}: put a number{'' if signed else ' from 0 up'} there")
        return value


def _rows(book: Book, name: str, *needed: str) -> Iterator[_Row]:
    """The rows under the header that have anything in the first of the needed columns."""
    if not (sheet := book.sheet_named(name)):
        raise Unreadable(f"{book.label} has no sheet {name}: give the key.xlsx that `qtsxl class make` wrote.")
    values = book.sheets[sheet].values
    top = min((row for (row, _), cell in values.items() if cell == needed[0]), default=1)
    columns = {as_text(cell).strip().lower(): column for (row, column), cell in reversed(values.items()) if row == top}
    for heading in needed:
        if heading not in columns:
            raise Unreadable(f"{book.label}, sheet {sheet} has no column headed {heading}: put it back.")
    for number in sorted(row for row, column in values if row > top and column == columns[needed[0]]):
        yield _Row(book, sheet, number, columns)


def read_key(path: str | Path) -> Key:
    book = Book.open(path)
    about = {row.text("item"): row.text("value") for row in _rows(book, "About", "item", "value")}
    version = re.fullmatch(r"qtsxl key, format (\d{1,9})", about.get("format", ""))
    if not version:
        raise Unreadable(f"{book.label} is not a key: give the key.xlsx that `qtsxl class make` wrote.")
    if int(version[1]) > FORMAT:
        raise Unreadable(f"{book.label} has format {version[1]}, and this qtsxl reads format {FORMAT}: update qtsxl.")
    if any(sheet.formulas for sheet in book.sheets.values()):
        book.recalculate()
    records = {
        row.text("id"): Record(Student(row.text("id"), row.text("name")), row.text("paper"))
        for row in _rows(book, "Students", "id", "paper")
    }
    for row in _rows(book, "Key", "id", "question", "answer", "tolerance", "points"):
        if row.text("id") not in records:
            raise row.mistake("id", "is not on the sheet Students: put the id back, or delete the row")
        entries, number = records[row.text("id")].entries, row.number("question")
        if number % 1 or number in entries:
            raise row.mistake("question", "must be a whole number that this student has only once")
        marking = row.number("answer", signed=True), row.number("tolerance"), row.number("points")
        entries[int(number)] = Entry(*marking, row.text("unit"), row.text("exercise"), [])
    for row in _rows(book, "Slips", "id", "question", "value", "hint") if book.sheet_named("Slips") else ():
        if (record := records.get(row.text("id"))) and (entry := record.entries.get(int(row.number("question")))):
            entry.slips.append(Slip(row.number("value", signed=True), row.text("hint")))
    key = Key(about.get("title", ""), list(records.values()))
    if not key.questions:
        raise Unreadable(f"{book.label} has no questions on its sheet Key: make it again, with the same seed.")
    return key
