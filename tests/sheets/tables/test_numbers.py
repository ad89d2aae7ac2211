import pytest

from qtsxl.core.errors import Unreadable
from qtsxl.sheets.tables import parse_number, readings


@pytest.mark.parametrize(
    ("number", "texts"),
    [
        (
            12.5,
            ["12.5", "12,5", " 12.50\u00a0", "+12.5", "1.25E+1", "25/2", "12 1/2", "12½", "1250%", '="12.5"', "'12.5"],
        ),
        (1310.5, ["1,310.5", "1.310,5", "1 310,5", "1\u202f310,5", "1'310.5", "$1,310.50", "1.310,50 €"]),
        (1234567, ["1,234,567", "1.234.567", "12,34,567"]),
        (0.125, ["0,125", ".125", "12,5 %", "⅛", "0.5/4"]),
        (0.07, ["7%"]),
        (-5, ["-5", "\u22125", "(5)", "-$5", "$-5"]),
        (1.234, ["1.234"]),
    ],
)
def test_numbers_as_people_type_them(number, texts):
    assert [parse_number(text) for text in texts] == [number] * len(texts)


@pytest.mark.parametrize(
    "text", ["", "-", "nan", "1_000", "1,23,4", "1 2", "1/0", "02.03.2026", "3/4/2026", "10²", "1e999", "4 min", "--1"]
)
def test_what_is_not_a_number(text):
    assert parse_number(text) is None


def test_a_number_that_reads_both_ways():
    assert readings("1,234") == [1234, 1.234]
    with pytest.raises(Unreadable, match=r"may mean 1234 or 1\.234"):
        parse_number("1,234")
