import pytest

from qtsxl import QueueError
from qtsxl.classroom.expressions import evaluate, parse
from qtsxl.classroom.wording import Template, as_formula
from qtsxl.sheets.xlsx import lone_formula

NUMBERS = {"x": 3.0, "v": [1.0, 2.0], "rows": [[1.0, 2.0], [3.0, 4.0]]}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2 * x^2", 19),
        ("-x^2", -9),
        ("(-x)^2", 9),
        ("2^x^2", 512),
        ("12 / (x * 2) - (1 - x)", 4),
        ("=mmc_lq(6, x, x)", 8 / 9),
        ("IF(0.1 + 0.2 == 0.3 and 1 < x <= 3, 5, 1 / 0)", 5),
        ("IF(x > 4 or x != 3, 1, 2)", 2),
        ("ROUND(2.5, 0) + ROUNDUP(0.1 * 3 * 10, 0) + INT(-0.5) + MOD(7, x)", 6),
        ("SUM(v, rows, x) + MIN(v) + rows[2][1]", 20),
        ("DTMC_STATIONARY([[0.9, 0.1], [0.3, 0.7]])[2]", 0.25),
        ("MG1_WQ(0.5, 'det(value=1)')", 0.5),
    ],
)
def test_an_expression_and_its_spreadsheet_formula_agree(text, value):
    expression = parse(text, NUMBERS)
    assert evaluate(expression, NUMBERS) == pytest.approx(value)
    assert lone_formula.evaluate(as_formula(expression, NUMBERS, {}))[0] == [[pytest.approx(value)]]


@pytest.mark.parametrize(
    "text",
    [
        *("__import__('os')", "open('f')", "x.real", "x.__class__()", "(lambda: 1)()", "[a for a in v]", "(a := 1)"),
        *("f'{x}'", "v[0:1]", "MIN(*v)", "MIN(v, key=x)", "x % 2", "None", "1j", "y", "1 +", "", "ROUND(x)", "\0"),
        *("-" * 500 + "1", "(" * 400 + "1" + ")" * 400, "1+" * 600 + "1"),
    ],
    ids=lambda text: ascii(text[:20]),
)
def test_anything_else_is_refused_before_it_is_computed(text):
    with pytest.raises(QueueError):
        parse(text, NUMBERS)


@pytest.mark.parametrize(
    "text",
    [
        *("9^9^9^9", "1e999", "9" * 400, "1 / 0", "(-1)^0.5", "LN(0)", "'a' * 9e9", "v * 9e9", "[rows, rows]", "[]"),
        *("v[0]", "v[1.5]", "x[1]", "SUM('a')", "ROUND(1, 1e9)", "MM1_L([1, 9], 2)", "LCG_INTEGERS(9999, 5, 1, 64, 1)"),
    ],
    ids=lambda text: text[:20],
)
def test_what_has_no_bounded_value_is_refused(text):
    expression = parse(text, NUMBERS)
    with pytest.raises(QueueError):
        evaluate(expression, NUMBERS)


def test_a_text_is_filled_in():
    text = Template("{x} of\n {v},\n\n{0.07:%}, {1 / x} and {12345.6}", NUMBERS)
    assert str(text.fill(NUMBERS, 4)) == "3 of 1 and 2,\n7%, 0.3333 and 12346"
