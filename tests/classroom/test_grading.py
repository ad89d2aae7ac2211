import zipfile

import openpyxl
import pytest

from qtsxl.classroom import reader
from qtsxl.sheets.xlsx import Book
from tests.classroom.rounds import SEED, column, filled, grade, make, sheet_rows, zipped
from tests.cli.running import qtsxl


def answered(folder, id, change=lambda answers: answers):
    return filled(folder / f"students/{id}.xlsx", change(column(folder, id)))


def dated(name, day):
    return zipfile.ZipInfo(name, (2026, 1, day, 0, 0, 0))


def test_a_messy_round(made, tmp_path):
    make(tmp_path / "other", seed=SEED + 1)
    p0, lq, wq, *_ = column(made, "00418")
    slips = [1 - p0, lq + 1 - p0, wq / 60, "no idea", "=1/0", None, *column(made, "00418")[6:]]
    borrowed = Book(answered(made, "00417", lambda answers: answers[:2]))
    borrowed.write(borrowed.area("student_id"), [["10952"]])
    files = {
        dated("a/b/10952.xlsx", 2): filled(made / "students/00417.xlsx", column(made, "00417", "formula")),
        dated("borrowed.xlsx", 4): borrowed.to_bytes(),
        dated("draft.xlsx", 1): answered(made, "00417", lambda answers: answers[:5]),
        dated("untouched.xlsx", 3): (made / "students/00417.xlsx").read_bytes(),
        "own.zip": zipped({"final (2)": filled(made / "students/00418.xlsx", slips)}),
        "last year.xlsx": answered(tmp_path / "other", "10952"),
        "key.xlsx": (made / "key.xlsx").read_bytes(),
        "cut.xlsx": answered(made, "10952")[:3000],
        "bomb.xlsx": zipped({"[Content_Types].xml": bytes(101 * 2**20)}) + bytes(range(256)),
        "essay.pdf": b"%PDF",
        "empty.xlsx": b"",
        "__MACOSX/._cut.xlsx": b"litter",
    }
    (tmp_path / "back.zip").write_bytes(zipped(files))
    rows, printed = grade(made / "key.xlsx", tmp_path / "back.zip", tmp_path / "grades.csv")
    assert [list(row.values())[:5] for row in rows.values()] == [
        ["00417", "Student One", "12", "12", "graded, duplicate, check"],
        ["00418", "Student Two", "6", "12", "graded"],
        ["10952", "Student Three", "0", "12", "missing"],
    ]
    for words in ("complement", "You gave L,", "in hours", "is not a number", "#DIV/0!", "Q6: No answer"):
        assert words in rows["00418"]["feedback"]

    assert qtsxl("class", "grade", made / "key.xlsx", tmp_path / "back.zip", "-o", tmp_path / "grades.xlsx").text
    listed = {(row["problem"], row["file"]) for row in sheet_rows(tmp_path / "grades.xlsx", "Files")}
    assert listed == {
        *(("unreadable", name) for name in ("cut.xlsx", "bomb.xlsx", "essay.pdf", "empty.xlsx")),
        *(("duplicate", "borrowed.xlsx"), ("duplicate", "untouched.xlsx"), ("check", "borrowed.xlsx")),
        *(("foreign", "last year.xlsx"), ("foreign", "key.xlsx"), ("missing", None), ("duplicate", "draft.xlsx")),
    }
    assert all(name in printed for _, name in listed if name)
    second = sheet_rows(tmp_path / "grades.xlsx", "Grades")[1]
    assert [second[heading] for heading in ("id", "score", "Q1", "Q7")] == ["00418", 6, 0, 1]
    first = sheet_rows(tmp_path / "grades.xlsx", "Questions")[0]
    assert (first["share right"], first["slip"]) == (0.5, 1) and "complement" in first["commonest slip"]


def test_a_workbook_that_never_ends_costs_only_its_own_formulas(made, tmp_path, monkeypatch):
    monkeypatch.setattr(reader, "SECONDS_EACH", 4)
    slow = {f"B{row}": f"=SUMPRODUCT(SIN(ROW(C1:C500000)+{row}))" for row in range(1, 2000)}
    answers = ["=SUM(Workings!B1:B1999)", *column(made, "00417")[1:]]
    (tmp_path / "a.xlsx").write_bytes(filled(made / "students/00417.xlsx", answers, **slow))
    (tmp_path / "b.xlsx").write_bytes(answered(made, "00418"))
    rows, printed = grade(made / "key.xlsx", tmp_path, tmp_path / "grades.csv")
    assert (rows["00417"]["score"], rows["00418"]["score"]) == ("11", "12")
    assert "Q1: The formula has no stored result" in printed


def test_odd_ids_and_names_stay_text(tmp_path):
    students = {"../x": "=1+1", "ab": "<r>x</r>", "AB": "@SUM(A1)", "1e3": "A & B", "_x0041_": "李"}
    make(tmp_path, roster="id,name\n" + "".join(f"{id},{name}\n" for id, name in students.items()))
    assert len(list(tmp_path.glob("students/*.xlsx"))) == len(students)
    rows, _ = grade(tmp_path / "key.xlsx", tmp_path / "students", tmp_path / "grades.csv")
    assert [(id, row["status"]) for id, row in rows.items()] == [(id, "graded") for id in students]
    assert rows["../x"]["name"] == "'=1+1"
    assert qtsxl("class", "grade", tmp_path / "key.xlsx", tmp_path / "students", "-o", tmp_path / "grades.xlsx").text
    for path in tmp_path.rglob("*.xlsx"):
        assert not any(sheet.formulas for sheet in Book.open(path).sheets.values())


def edited_key(made, tmp_path, edit):
    book = openpyxl.load_workbook(made / "key.xlsx")
    edit(book)
    book.save(tmp_path / "key.xlsx")
    return tmp_path / "key.xlsx"


def test_an_edited_key_is_obeyed(made, tmp_path):
    def edit(book):
        key = book["Key"]
        key["D2"], key["D3"], key["D4"], key["E4"] = 0.05, "5%", "=D2", 2.5
        key.delete_rows(5)
        key.insert_cols(7)
        del book["Slips"]

    (tmp_path / "one.xlsx").write_bytes(answered(made, "00417", lambda answers: [1.03 * a for a in answers]))
    rows, _ = grade(edited_key(made, tmp_path, edit), tmp_path / "one.xlsx", tmp_path / "grades.csv")
    assert (rows["00417"]["score"], rows["00417"]["max"], rows["00418"]["max"]) == ("4.5", "12.5", "12")


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "words"),
    [
        ("Key", "D3", "loose", "Key!D3 (tolerance)"),
        ("Key", "C3", None, "Key!C3 (answer)"),
        ("Key", "A3", 417, "Key!A3 (id)"),
        ("Key", "B3", 1, "Key!B3 (question)"),
        ("Key", "C1", "result", "no column headed answer"),
        ("About", "B2", "qtsxl key, format 2", "update qtsxl"),
    ],
)
def test_a_spoiled_key_is_refused_with_the_place(made, tmp_path, sheet, cell, value, words):
    key = edited_key(made, tmp_path, lambda book: setattr(book[sheet][cell], "value", value))
    assert words in qtsxl("class", "grade", key, made / "students").refusal


def test_mistaken_arguments(made):
    key, students = made / "key.xlsx", made / "students"
    assert "give the key.xlsx" in qtsxl("class", "grade", students / "00417.xlsx", students).refusal
    assert "is the key" in qtsxl("class", "grade", key, students, "-o", key, "--force").refusal
    assert "--force" in qtsxl("class", "grade", key, students, "-o", made / "roster.csv").refusal
    assert ".csv or .xlsx" in qtsxl("class", "grade", key, students, "-o", made / "grades.txt").refusal
