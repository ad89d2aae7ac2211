"""The whole round, and the practice workbooks, in real Calc."""

from pathlib import Path

import pytest

from qtsxl.classroom.exercises import BUILT_IN, load_set
from qtsxl.classroom.practice import NOT_A_NUMBER, RIGHT, WRONG, practice_paper
from qtsxl.sheets.xlsx import Book
from tests.classroom.rounds import column, grade

PRACTICE = Path(__file__).parents[2] / "workbooks/exercises"


def answer_and_save(office, path, entries, target):
    document = office.open(path)
    for number, entry in enumerate(entries, start=1):
        office.named(document, f"ans_{number}").getCellByPosition(0, 0).FormulaLocal = entry
    document.Sheets.getByIndex(0).Rows.insertByIndex(0, 2)
    document.Sheets.getByIndex(0).Name = "My work"
    office.save_as(document, target)


def loosen_and_save(office, path, cell, target):
    document = office.open(path)
    document.Sheets.getByName("Key").getCellRangeByName(cell).FormulaLocal = "5%"
    office.save_as(document, target)


def test_make_answer_save_and_grade(calc, made, tmp_path):
    (back := tmp_path / "back").mkdir()
    p0, lq, wq, *rest = column(made, "00418")
    typed = [f"{p0:.1%}", f"{lq:.4f}".replace(".", ","), str(wq * 1.03), *(f"{answer:.3g}" for answer in rest)]
    entries = {"00417": column(made, "00417", "formula"), "00418": typed, "10952": ["=MM1_P0(2,1)", "=NOSUCH(1)"]}
    for name, (id, own) in zip("abc", entries.items(), strict=True):
        calc.run(answer_and_save, made / f"students/{id}.xlsx", own, back / f"{name}.xlsx")
    calc.run(loosen_and_save, made / "key.xlsx", "D16", tmp_path / "key.xlsx")
    for key, scores in ((made, ["12", "11", "0"]), (tmp_path, ["12", "12", "0"])):
        rows, _ = grade(key / "key.xlsx", back, tmp_path / f"{scores[1]}.csv")
        assert [row["score"] for row in rows.values()] == scores
        assert rows["00417"]["status"] == "graded"  # so our results agree with those that Calc stored


def verdicts(office, path, rounds):
    document, seen = office.open(path), []
    sheet = document.Sheets.getByName("Practice")
    for entries in rounds:
        cells = [office.named(document, f"ans_{n + 1}").getCellByPosition(0, 0) for n in range(len(entries))]
        for cell, entry in zip(cells, entries):  # noqa: B905 (LibreOffice's Python may be older)
            cell.FormulaLocal = entry
        beside = [sheet.getCellByPosition(5, cell.CellAddress.Row).String for cell in cells]
        seen.append([*beside, sheet.getCellRangeByName("F2").String])
    return seen


def test_practice_marks_itself_as_the_student_types(calc):
    questions = practice_paper(load_set("mm1")).questions
    p0, lq, wq = questions[:3]
    rounds = [
        [f"'{p0.answer:.1%}", f"{lq.answer:.4f}".replace(".", ","), f"={wq.answer}*1"],
        [str(1 - p0.answer), str(lq.answer * 1.02), str(wq.answer / 60)],
        ["", "no idea", "=1/0"],
    ]
    assert calc.run(verdicts, PRACTICE / "mm1.xlsx", rounds) == [
        [RIGHT, RIGHT, RIGHT, "3 of 12 right"],
        [p0.slips[0].hint, WRONG, "This is in hours, and the unit is minutes.", "0 of 12 right"],
        ["", NOT_A_NUMBER, NOT_A_NUMBER, "0 of 12 right"],
    ]


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_practice_workbook_accepts_its_own_solutions_with_no_add_in(name):
    book = Book.open(PRACTICE / f"{name}.xlsx")
    solutions = [value for (_, column), value in sorted(book.sheets["Solutions"].values.items()) if column == 4]
    for number, value in enumerate(solutions, start=1):
        book.write(book.area(f"ans_{number}"), [[value]])
    report = book.recalculate()
    assert not report.calls and not report.skipped
    assert book.read(book.area("Practice!F2")) == [[f"{len(solutions)} of {len(solutions)} right"]]
