import pytest

from qtsxl import QueueError
from qtsxl.sheets.verify import check_by_simulation
from tests.sheets.templates import close, column, new


def assert_near(text, exact):
    """Three half-widths, so that the seed does not matter."""
    estimate, halfwidth = (float(part) / (100 if "%" in text else 1) for part in text.rstrip("%").split("±"))
    assert abs(estimate - exact) < 3 * halfwidth < 0.5 * exact


def test_an_interval_appears_beside_each_result_until_the_inputs_change():
    units = {"unit_lam": "per hour", "unit_mu": "minutes each", "units_shown": "minutes"}
    sheet = new("MMC", lam=6, mu=20, c=3, t=10, **units)
    assert "within their simulated 95% interval" in check_by_simulation(sheet)
    for name in ("WQ", "RHO", "WQ_SF"):
        assert_near(sheet[f"simulated_{name}"], sheet[f"out_{name}"])
    assert (sheet["simulated_SERVERS_SL"], sheet.recalculate()["sheet_notice"]) == (None, "")
    assert "run it again" in sheet.set(in_c=4).recalculate()["sheet_notice"]


def test_a_sheet_of_values_is_solved_first_and_the_next_solve_clears_the_check():
    sheet = new("SERIES", values=True, lam=1, mu=[2, 3]).set(in_mu=[[2], [4]]).recalculate()
    check_by_simulation(sheet)
    assert column(sheet["out_NODE_L"]) == close([1, 1 / 3])
    for text, exact in zip(column(sheet["simulated_NODE_L"]), [1, 1 / 3], strict=True):
        assert_near(text, exact)
    assert sheet.solve()["simulated_NODE_L"] == []


def test_a_pasted_sample_is_what_is_simulated():
    sheet = new("MG1", lam=0.2, service=[1, 2, 6])
    check_by_simulation(sheet)
    assert_near(sheet["simulated_WQ"], sheet["out_WQ"])


@pytest.mark.parametrize(
    ("model", "cells", "words"), [("MMC", {"in_lam": 10}, "exceed"), ("LITTLE", {}, "No simulator")]
)
def test_what_cannot_be_simulated_says_why(model, cells, words):
    with pytest.raises(QueueError, match=words):
        check_by_simulation(new(model).set(**cells))
