"""Grading a class: matching the returned files to the students of a key, and marking each."""

from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import dataclass, field
from typing import NamedTuple

from qtsxl.classroom.key import Key, Record
from qtsxl.classroom.marking import BLANK, Mark, mark
from qtsxl.classroom.reader import Reader
from qtsxl.classroom.returned import Returned
from qtsxl.classroom.submission import Given, Submission
from qtsxl.core.cells import quote
from qtsxl.core.errors import Unreadable


class Notice(NamedTuple):
    """Something that the teacher should know."""

    kind: str  # missing, duplicate, unreadable, foreign or check
    id: str
    file: str
    detail: str


@dataclass
class Result:
    record: Record
    file: str = ""
    saved: float = 0
    id_shown: str = ""
    answers: dict[int, Given] = field(default_factory=dict)
    marks: dict[int, Mark] = field(default_factory=dict)
    status: str = "missing"

    @property
    def score(self) -> float:
        return round(sum((each.points for each in self.marks.values()), 0.0), 9)

    @property
    def most(self) -> float:
        return round(sum((entry.points for entry in self.record.entries.values()), 0.0), 9)

    @property
    def comments(self) -> list[str]:
        if not self.file:
            return ["No readable workbook was returned."]
        counted = {number: each for number, each in self.marks.items() if self.record.entries[number].points}
        return [f"Q{number}: {each.comment}" for number, each in counted.items() if each.comment] or ["All right."]


class Grades(NamedTuple):
    key: Key
    results: list[Result]  # in the roster's order
    notices: list[Notice]


def grade(key: Key, files: Iterable[Returned], report: Callable[[float, float], None] = lambda *_: None) -> Grades:
    records = {record.stamp: record for record in key.records if record.stamp}
    found: dict[str, list[Result]] = {}
    strays = []
    with closing(Reader(key.questions)) as reader:
        for file in files:
            try:
                if file.fault:
                    raise Unreadable(file.fault)
                submission = reader.read(file.data)
            except Unreadable as refusal:
                strays.append(Notice("unreadable", "", file.name, str(refusal)))
                continue
            if record := records.get(submission.stamp):
                found.setdefault(record.stamp, []).append(_marked(record, file, submission))
            else:
                strays.append(Notice("foreign", submission.id_shown, file.name, _why_foreign(submission)))
            report(len(found), len(records))
    settled = [_settle(record, found.get(record.stamp, [])) for record in key.records]
    notices = [notice for _, own in settled for notice in own] + strays
    return Grades(key, [result for result, _ in settled], sorted(notices, key=lambda notice: notice.kind))


def _marked(record: Record, file: Returned, submission: Submission) -> Result:
    marks = {number: mark(submission.answers[number], entry) for number, entry in sorted(record.entries.items())}
    return Result(record, file.name, file.saved, submission.id_shown, submission.answers, marks)


def _why_foreign(submission: Submission) -> str:
    if submission.stamp:
        return "It was made with another set or seed, or for a student who is not in this key."
    return "It is a workbook, but not one that was handed out."


def _settle(record: Record, copies: list[Result]) -> tuple[Result, list[Notice]]:
    """The copy that counts is the newest with any answer. Taking the best would reward sending many guesses."""
    id, name = record.student
    if not copies:
        return Result(record), [Notice("missing", id, "", f"Nothing readable from {name or id}.")]

    def precedence(copy: Result) -> tuple[bool, bool, float, int]:
        answered = sum(each.verdict != BLANK for each in copy.marks.values())
        is_own = copy.id_shown == id  # a classmate's borrowed copy must not displace it
        return answered > 0, is_own, copy.saved, answered

    *others, result = sorted(copies, key=precedence)
    notices = [
        Notice(
            "duplicate", id, other.file, f"It would score {other.score:g}, but {result.file} counts ({result.score:g})."
        )
        for other in others
    ]
    for copy in copies:
        if copy.id_shown not in (id, ""):
            detail = f"It was handed to {id}, but its id has been changed to {quote(copy.id_shown)}."
            notices.append(Notice("check", id, copy.file, detail))
    doubts: dict[str, list[str]] = {}
    for number in result.marks:
        if doubt := result.answers[number].doubt:
            doubts.setdefault(doubt, []).append(f"Q{number}")
    notices += [Notice("check", id, result.file, f"{', '.join(where)}: {doubt}") for doubt, where in doubts.items()]
    result.status = ", ".join(dict.fromkeys(["graded", *(notice.kind for notice in notices)]))
    return result, notices
