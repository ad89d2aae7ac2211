"""The workbook that a student gets, and the page of questions that a practice workbook shares with it."""

import re
from typing import Any

from qtsxl.classroom.drawing import Paper
from qtsxl.classroom.writing import Writer, height, put

FORMAT = 1
MARK = re.compile(r"qtsxl assignment, format (\d{1,9}), paper (\w+)")
MARK_NAME, ID_NAME = "qtsxl_paper", "student_id"

LABEL, ASK, ANSWER, UNIT = 1, 2, 3, 4
WIDTHS = (2, 5, 70, 14, 17)
FIRST_ROW = 4

HOW_TO_ANSWER = (
    "Put each answer in its yellow cell, in the unit beside it: a number, right to at least three significant "
    "figures, or a formula. Write a probability as 0.45 or 45%. Keep all the digits until the last step."
)


def answer_name(question: int) -> str:
    return f"ans_{question}"


def handout_bytes(paper: Paper, name: str) -> bytes:
    """It holds the paper's words and nothing else: no answer, and no trace of the seed."""
    writer = Writer(paper.title)
    preface = f"{HOW_TO_ANSWER} The numbers are yours alone, so hand in this very file, saved as .xlsx."
    sheet, rows = add_questions(writer, "Assignment", paper, preface)
    put(sheet, 2, LABEL, name, writer.looks["who"])
    put(sheet, 2, ANSWER, "Student id", writer.styles["muted right"])
    put(sheet, 2, UNIT, paper.student, writer.styles["result left indented"])
    sheet.ignore_errors({"number_stored_as_text": "E3"})
    writer.workbook.define_name(ID_NAME, "=Assignment!$E$3")

    # Twice, since a student may clear the cell, or move the sheet to another workbook.
    mark = f"qtsxl assignment, format {FORMAT}, paper {paper.stamp}"
    put(sheet, rows[-1] + 2, LABEL, mark, writer.styles["muted"])
    writer.workbook.define_name(MARK_NAME, f'="{mark}"')

    workings = writer.workbook.add_worksheet("Workings")
    put(
        workings,
        0,
        0,
        "Room for your workings. Only the yellow cells of Assignment are marked.",
        writer.styles["muted"],
    )
    return writer.finish()


def add_questions(writer: Writer, name: str, paper: Paper, preface: str, extra: float = 0) -> tuple[Any, list[int]]:
    """The sheet, and each question's row. Row 3 is left free, and `extra` is the width of one more column."""
    widths = (*WIDTHS, extra) if extra else WIDTHS
    sheet, last, span = writer.sheet(name, widths), len(widths) - 1, sum(widths[1:])
    add_title(writer, sheet, paper.title)
    sheet.merge_range(3, LABEL, 3, last, "", writer.looks["preface"])
    put(sheet, 3, LABEL, preface, writer.looks["preface"])
    sheet.set_row(3, height((preface, span)))
    rows: list[int] = []
    row = FIRST_ROW
    for number, problem in enumerate(paper.problems, start=1):
        add_heading(writer, sheet, row, number, problem.title)
        sheet.merge_range(row + 1, LABEL, row + 1, last, "", writer.looks["story"])
        writer.put_filled(sheet, row + 1, LABEL, problem.story, "story")
        sheet.set_row(row + 1, height((problem.story, span), size=11) + 8)
        row += 2
        for question in problem.questions:
            rows.append(row)
            sheet.set_row(row, height((question.ask, WIDTHS[ASK]), size=11) + 3)
            put(sheet, row, LABEL, f"Q{len(rows)}", writer.looks["label"])
            writer.put_filled(sheet, row, ASK, question.ask, "ask")
            put(sheet, row, ANSWER, None, writer.styles["input"])
            worth = f" ({question.points:g} points)" * (question.points != 1)
            put(sheet, row, UNIT, (question.unit + worth).strip(), writer.looks["note"])
            writer.workbook.define_name(answer_name(len(rows)), f"={name}!$D${row + 1}")
            row += 1
    sheet.set_selection(rows[0], ANSWER, rows[0], ANSWER)
    return sheet, rows


def add_title(writer: Writer, sheet: Any, title: str) -> None:
    for row, points in enumerate((8, 28, 24)):
        sheet.set_row(row, points)
    put(sheet, 1, LABEL, title, writer.styles["title"])


def add_heading(writer: Writer, sheet: Any, row: int, number: int, title: str) -> None:
    sheet.set_row(row, 30)
    put(sheet, row, LABEL, f"{number}. {title}", writer.looks["exercise"])
