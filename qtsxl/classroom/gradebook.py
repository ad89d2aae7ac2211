"""The grades as a file: a CSV for a learning platform, or a workbook with the results by question too."""

from collections import Counter
from pathlib import Path
from typing import Any

from qtsxl.classroom.grading import Grades, Result
from qtsxl.classroom.marking import BLANK, RIGHT, SLIP, VERDICTS, WRONG
from qtsxl.classroom.writing import ID, QUESTION, Column, Writer
from qtsxl.sheets.files import write_file
from qtsxl.sheets.style import GREY, RULE, SERIES
from qtsxl.sheets.tables import write_table

_FIRST = (ID, Column("name", 24), Column("score", 8, "result"), Column("max", 7, "figure"), Column("status", 12))
_LAST = (Column("feedback", 100, "note"), Column("file", 28, "note"))
_QUESTIONS = (
    *(QUESTION, Column("exercise", 30), Column("share right", 13, "share")),
    *(Column(verdict, 9, "figure") for verdict in VERDICTS),
    Column("commonest slip", 70, "note"),
)
_ANSWERS = (
    *(ID, QUESTION, Column("given", 16, "figure"), Column("answer", 16, "figure"), Column("verdict", 11)),
    *(Column("points", 9, "figure"), Column("comment", 100, "note")),
)
_FILES = (Column("problem", 13), ID, Column("file", 44), Column("detail", 90))
_COLOURS = {RIGHT: SERIES[2], SLIP: SERIES[1], WRONG: SERIES[4], BLANK: RULE}


def write_grades(path: Path, grades: Grades, *, overwrite: bool = False) -> None:
    if path.suffix.lower() == ".csv":
        rows = [[*_summary(result), " ".join(result.comments), result.file] for result in grades.results]
        write_table(path, [column.heading for column in (*_FIRST, *_LAST)], rows, overwrite=overwrite)
        return
    writer = Writer(f"{grades.key.title}: grades")
    _add_grades(writer, grades)
    _add_questions(writer, grades)
    _add_answers(writer, grades)
    writer.table("Files", _FILES, grades.notices)
    write_file(path, writer.finish(), overwrite=overwrite)


def _summary(result: Result) -> list[Any]:
    return [*result.record.student, result.score, result.most, result.status]


def _add_grades(writer: Writer, grades: Grades) -> None:
    questions = grades.key.questions
    columns = [*_FIRST, *(Column(f"Q{number}", 6, "figure") for number in questions), *_LAST]
    rows = [
        [
            *_summary(result),
            *(result.marks[number].points if number in result.marks else None for number in questions),
            "\n".join(result.comments),
            result.file,
        ]
        for result in grades.results
    ]
    sheet = writer.table("Grades", columns, rows)
    sheet.freeze_panes(1, 3)
    status = len(_FIRST) - 1
    writer.tint(sheet, (1, status, len(rows), status), notable='=E2<>"graded"')
    writer.tint(sheet, (1, status + 1, len(rows), status + len(questions)), good="=F2>0", bad="=ISNUMBER(F2)")


def _add_questions(writer: Writer, grades: Grades) -> None:
    rows = []
    for number in grades.key.questions:
        marks = [result.marks[number] for result in grades.results if number in result.marks]
        counts, hints = Counter(each.verdict for each in marks), Counter(each.hint for each in marks if each.hint)
        exercise = next(record.entries[number].exercise for record in grades.key.records if number in record.entries)
        share = counts[RIGHT] / len(marks) if marks else None
        commonest = "".join(f"{hint} ({count})" for hint, count in hints.most_common(1))
        rows.append([number, exercise, share, *(counts[verdict] for verdict in VERDICTS), commonest])
    sheet = writer.table("Questions", _QUESTIONS, rows)
    sheet.fit_to_pages(1, 1)
    chart = writer.workbook.add_chart({"type": "column", "subtype": "percent_stacked"})
    for column, verdict in enumerate(VERDICTS, start=3):
        cells = {"categories": ["Questions", 1, 0, len(rows), 0], "values": ["Questions", 1, column, len(rows), column]}
        chart.add_series(cells | {"name": verdict, "fill": {"color": _COLOURS[verdict]}, "gap": 50})
    font = {"name_font": {"size": 9, "bold": False, "color": GREY}, "num_font": {"size": 9, "color": GREY}}
    chart.set_x_axis(font | {"name": "Question"})
    chart.set_y_axis(
        font | {"name": "Share of students", "major_gridlines": {"visible": True, "line": {"color": RULE}}}
    )
    chart.set_title({"none": True})
    chart.set_chartarea({"border": {"none": True}})
    chart.set_size({"width": 860, "height": 280})
    sheet.insert_chart(len(rows) + 2, 0, chart)


def _add_answers(writer: Writer, grades: Grades) -> None:
    rows = [
        [
            *(result.record.student.id, number, result.answers[number].value, result.record.entries[number].answer),
            *(each.verdict, each.points, each.comment),
        ]
        for result in grades.results
        for number, each in result.marks.items()
    ]
    writer.table("Answers", _ANSWERS, rows).autofilter(0, 0, len(rows), len(_ANSWERS) - 1)
