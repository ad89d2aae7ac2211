import pytest

from qtsxl import QueueError
from qtsxl.classroom.submission import read_submission
from qtsxl.sheets.xlsx import Book, CellError
from tests.classroom.rounds import filled


def reading(data):
    return list(read_submission(data, [1, 2]))[-1]


def with_stored(data, value):
    book = Book(data)
    book.store(*book.area("ans_1")[:3], value)
    return book.to_bytes()


@pytest.mark.parametrize(
    ("formula", "stored", "value", "doubted"),
    [
        ("=MMC_LQ(6,3,3)", None, 8 / 9, False),
        ("=MMC_LQ(6,3,3)", CellError("#NAME?"), 8 / 9, False),
        ("=1/4", 0.0, 0.25, False),
        ("=1/4", 0.25, 0.25, False),
        ("=1/4", 7.0, 0.25, True),
        ("=Workings!B2+1", None, 11, False),
        ("=SUM(Workings!B:B)", None, 15, False),
        ('=INDIRECT("Workings!B2")', None, 10, False),
        ("=SUM(OFFSET(Workings!B1,1,0))", None, 10, False),
        ("=SUM(Workings!B1:INDEX(Workings!B1:B9,2))", None, 15, False),
        ("=ans_2*2", None, 6, False),
        ("=1+RAND()", 1.5, 1.5, False),
        ("=MY_MACRO(1)", 4.0, 4, False),
        ("=MY_MACRO(1)", None, None, True),
        ("=ans_1+1", None, None, True),
    ],
)
def test_a_formula_is_computed_where_it_can_be(made, formula, stored, value, doubted):
    data = filled(made / "students/00417.xlsx", [formula, "=1+2"], B1="=2+3", B2="=B1*2")
    first, second = reading(with_stored(data, stored)).answers.values()
    assert (first.value, bool(first.doubt)) == (pytest.approx(value), doubted)
    assert second.value == 3


def test_only_the_formulas_behind_the_answers_are_computed(made):
    # The engine refuses a whole workbook that has a formula so far out.
    data = filled(made / "students/00417.xlsx", ["=1/4"], XFD1048576="=1+1")
    assert reading(data).answers[1].value == 0.25


def test_errors_and_truth_values_are_no_numbers(made):
    first, second = reading(filled(made / "students/00417.xlsx", ["=MM1_L(2,1)", True])).answers.values()
    assert "#NUM!" in first.fault and second.value == "TRUE"


def test_the_mark_survives_clearing_and_a_newer_one_is_refused(made):
    book = Book.open(made / "students/00417.xlsx")
    stamp, cell = reading(book.to_bytes()).stamp, max(book.sheets["Assignment"].values)
    assert stamp in book.sheets["Assignment"].values[cell]
    book.store("Assignment", *cell, None)
    assert reading(book.to_bytes()).stamp == stamp
    book.store("Assignment", *cell, "qtsxl assignment, format 2, paper abc")
    with pytest.raises(QueueError, match="update qtsxl"):
        reading(book.to_bytes())
