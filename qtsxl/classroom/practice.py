"""A workbook that marks itself, by the spreadsheet's own formulas."""

from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from qtsxl.classroom.drawing import Paper, Solved, draw_paper
from qtsxl.classroom.exercises import ExerciseSet
from qtsxl.classroom.handout import (
    ANSWER,
    ASK,
    HOW_TO_ANSWER,
    LABEL,
    UNIT,
    WIDTHS,
    add_heading,
    add_questions,
    add_title,
)
from qtsxl.classroom.marking import FLOAT_NOISE
from qtsxl.classroom.writing import Writer, height, put

RIGHT, WRONG, NOT_A_NUMBER = "Right", "Not yet: try again.", "Type just a number, or a formula that gives one."

_VERDICT, _VERDICT_WIDTH = UNIT + 1, 44
_FIRST_SLIP = 3  # the column of Checks; each slip has its value and then its hint


def practice_paper(exercises: ExerciseSet) -> Paper:
    return draw_paper(exercises, 0, "practice workbook")


def practice_bytes(exercises: ExerciseSet) -> bytes:
    paper = practice_paper(exercises)
    writer = Writer(f"{paper.title}: practice")
    preface = f"{HOW_TO_ANSWER} Each answer is marked as you type it, and the sheet Solutions shows the working."
    sheet, rows = add_questions(writer, "Practice", paper, preface, _VERDICT_WIDTH)
    _add_solutions(writer, paper)
    checks = writer.workbook.add_worksheet("Checks")
    checks.hide()
    checks.write_row(0, 0, ["typed", "answer", "tolerance", "slip", "hint"])
    for number, (question, row) in enumerate(zip(paper.questions, rows, strict=True), start=1):
        cell = xl_rowcol_to_cell(row, ANSWER)
        _add_check(checks, number, question, f"Practice!{cell}")
        sheet.write_formula(row, _VERDICT, _verdict(number, question, cell), writer.looks["note"], "")
        sheet.set_row(row, max(height((question.ask, WIDTHS[ASK]), size=11) + 3, _room_for_hints(question)))

    area = rows[0], _VERDICT, rows[-1], _VERDICT
    first, last = xl_rowcol_to_cell(*area[:2]), xl_rowcol_to_cell(*area[2:])
    writer.tint(sheet, area, good=f'={first}="{RIGHT}"', bad=f'={first}="{WRONG}"', notable=f'={first}<>""')
    score = f" of {len(rows)} right"
    formula = f'=COUNTIF({first}:{last},"{RIGHT}")&"{score}"'
    sheet.write_formula(1, _VERDICT, formula, writer.styles["title right"], f"0{score}")
    put(sheet, 2, LABEL, "Practice", writer.looks["who"])
    sheet.freeze_panes(2, 0)
    return writer.finish()


def _room_for_hints(question: Solved) -> float:
    return height((NOT_A_NUMBER, _VERDICT_WIDTH), *((s.hint, _VERDICT_WIDTH * 0.9) for s in question.slips), size=9)


def _add_check(checks: Any, row: int, question: Solved, typed: str) -> None:
    """A text such as 12,5 or 45% is read as its number, whatever the locale's decimal mark."""
    from_text = f'IFERROR(_xlfn.NUMBERVALUE(SUBSTITUTE({typed},",","."),".",","),"")'
    checks.write_formula(row, 0, f'=IF(ISNUMBER({typed}),{typed},IF(ISTEXT({typed}),{from_text},""))', None, "")
    cells: list[Any] = [question.answer, question.tolerance + FLOAT_NOISE]
    for column, cell in enumerate([*cells, *(part for slip in question.slips for part in slip)], start=1):
        put(checks, row, column, cell, None)


def _verdict(row: int, question: Solved, typed: str) -> str:
    def cell(column: int) -> str:
        return f"Checks!{xl_rowcol_to_cell(row, column)}"

    def near(column: int) -> str:
        return f"ABS({cell(0)}-{cell(column)})<={cell(2)}*ABS({cell(column)})"

    cases = [(f"ISBLANK({typed})", '""'), (f"NOT(ISNUMBER({cell(0)}))", f'"{NOT_A_NUMBER}"'), (near(1), f'"{RIGHT}"')]
    cases += [
        (near(column), cell(column + 1)) for column in range(_FIRST_SLIP, _FIRST_SLIP + 2 * len(question.slips), 2)
    ]
    return "=" + "".join(f"IF({test},{result}," for test, result in cases) + f'"{WRONG}"' + ")" * len(cases)


def _add_solutions(writer: Writer, paper: Paper) -> None:
    widths = (*WIDTHS, _VERDICT_WIDTH)
    sheet, looks = writer.sheet("Solutions", widths), writer.looks
    add_title(writer, sheet, paper.title)
    put(sheet, 2, LABEL, "Solutions", looks["who"])
    put(sheet, 2, _VERDICT, "As a formula, with the qtsxl add-in", writer.styles["unit"])
    row, count = 3, 0
    for number, problem in enumerate(paper.problems, start=1):
        add_heading(writer, sheet, row, number, problem.title)
        for question in problem.questions:
            row, count = row + 1, count + 1
            sheet.set_row(row, height((question.solution, widths[ASK]), (question.formula, _VERDICT_WIDTH - 8)) + 4)
            put(sheet, row, LABEL, f"Q{count}", looks["label"])
            put(sheet, row, ASK, question.solution, looks["text"])
            put(sheet, row, ANSWER, float(f"{question.answer:.5g}"), looks["result"])
            put(sheet, row, UNIT, question.unit, looks["note"])
            put(sheet, row, _VERDICT, question.formula, looks["note"])
        row += 1
