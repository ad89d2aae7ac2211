import pytest

import qtsxl
from qtsxl import QueueError
from tests.sheets.templates import close, column, new


@pytest.mark.parametrize(
    ("cells", "wait"),
    [
        ({"in_lam": 1 / 6, "unit_lam": "mean time"}, 4 / 27),
        ({"unit_lam": "per hour", "in_mu": 20, "unit_mu": "minutes each", "units_shown": "minutes"}, 60 * 4 / 27),
        (
            {"in_lam": 144, "unit_lam": "per day", "in_mu": 0.05, "unit_mu": "per minute", "units_shown": "hours"},
            4 / 27,
        ),
        ({"in_lam": 10, "unit_lam": "seconds each", "unit_mu": "per minute", "units_shown": "seconds"}, 60 * 4 / 27),
    ],
)
@pytest.mark.parametrize("values", [False, True])
def test_units_change_only_the_times(cells, wait, values):
    sheet = new("MMC", values).set(**cells).solve()
    assert (sheet["out_LQ"], sheet["out_WQ"]) == close((8 / 9, wait))
    assert sheet.book.read(sheet.beside("out_WQ", 0, 1)) == [[cells.get("units_shown", "time units")]]


def test_a_time_and_a_column_convert_too():
    units = {"unit_lam": "per hour", "unit_mu": "per hour", "unit_red": "seconds", "unit_green": "minutes"}
    light = new("SIGNAL", lam=600, mu=1800, red=30, green=1, units_shown="minutes", **units)
    assert light["out_WQ"] == close(qtsxl.SIGNAL(10, 30, 0.5, 1).WQ)
    line = new("SERIES", lam=1, mu=[0.5, 0.25], unit_mu="mean time")
    assert column(line["out_NODE_W"]) == close([1, 1 / 3])


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"unit_lam": "per hour"}, "“Arrival rate” is given as “per hour” and times are shown in “time units”"),
        ({"unit_lam": "per hour", "units_shown": "hours"}, "“Service rate, one server” is given as “per unit time”"),
        ({"unit_lam": None}, "do not go together"),
        ({"in_mu": 0, "unit_mu": "mean time"}, "above 0 if it is a mean time"),
        ({"in_lam": "six"}, "“Arrival rate” must be a number"),
        ({"in_lam": None}, "no value for lam"),
        ({"in_c": QueueError()}, "An input holds an error value"),
    ],
)
def test_a_fault_is_a_sentence_in_status_and_never_a_number(cells, words):
    sheet = new("MMC").set(**cells).solve()
    assert words in sheet["out_CHECK"]
    assert isinstance(sheet["out_WQ"], QueueError)
