import pytest

from qtsxl.classroom.key import Entry
from qtsxl.classroom.marking import mark
from qtsxl.classroom.slips import Slip
from qtsxl.classroom.submission import Given

WAIT = Entry(12.5, 0.005, 2, "minutes", "", [Slip(12.5 / 60, "In hours.")])
CHANCE = Entry(0.45, 0.005, 1, "probability", "", [Slip(0.55, "The complement.")])
SERVERS = Entry(3, 0, 1, "servers", "", [])


@pytest.mark.parametrize(
    ("entry", "verdict", "values"),
    [
        (WAIT, "right", [12.5, 12.55, "12,5", "12,500", "25/2", "1.25e1", "12.5 minutes", "≈ 12,5 min.", "12.5mins"]),
        (WAIT, "slip", [0.208, "0,2083"]),
        (
            WAIT,
            "wrong",
            [12.6, 13.0, 0.21, -12.5, 0.0, "12.5 hours", "12.5 s", "12.5 or 13", "nan", "inf", "TRUE", "?"],
        ),
        (WAIT, "blank", [None]),
        (CHANCE, "right", ["45%", "45,0 %", ".45"]),
        (CHANCE, "slip", ["55%"]),
        (CHANCE, "wrong", ["0.45%", 0.46]),
        (SERVERS, "right", [3.0, 0.1 * 3 * 10, "3", "3 servers"]),
        (SERVERS, "wrong", [3.01, 2.0, 4.0]),
        (SERVERS._replace(answer=0.0), "right", [0.0, 1e-17]),
    ],
)
def test_verdicts(entry, verdict, values):
    for value in values:
        result = mark(Given(value), entry)
        assert (result.verdict, result.points) == (verdict, entry.points * (verdict == "right")), value


def test_feedback_names_the_slip_and_gives_the_answer():
    assert mark(Given(0.208), WAIT).comment == "0.208 is a slip. In hours. The answer is 12.5 minutes."
