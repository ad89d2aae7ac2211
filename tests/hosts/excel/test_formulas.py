"""From the generated VBA, through xlwings' real call and conversion code, into the models and back."""

import pytest
from pyopenvba.interpreter._values import MISSING, VBAArray, VBAErrorValue

from qtsxl.models import registry
from tests.hosts.excel.running import WINDOWS, Excel
from tests.hosts.excel.windows import to_vba
from tests.reference import flatten, load_cases, matches


@pytest.fixture(scope="module")
def shared():
    return Excel()


@pytest.fixture
def excel(shared):
    shared.cells("A1:Z200").vba_get("ClearContents")
    return shared


def shape_of(value):
    if isinstance(value, list):
        return "block" if value and isinstance(value[0], list) else "vector"
    return "number" if type(value) in (int, float) else type(value).__name__


def a_case_of_every_shape():
    chosen = {}
    for case in load_cases():
        small = len(flatten(case["args"])) < 60 and [] not in case["args"]
        if small and registry.knows(case["f"]) and not case["f"].startswith(("SIM", "QUEUE")):
            formula = registry.function(case["f"])
            shapes = frozenset(map(shape_of, case["args"])), shape_of(case.get("value")), formula.shape
            if sum(not param.optional for param in formula.params) <= len(case["args"]) <= len(formula.params):
                chosen.setdefault((shapes, formula.model is None), case)
    return list(chosen.values())


@pytest.mark.parametrize("case", a_case_of_every_shape(), ids=lambda case: case["id"])
def test_a_reference_case_typed_into_cells(excel, case):
    arguments, top = [], 1
    for value in case["args"]:
        rows = value if shape_of(value) == "block" else [[cell] for cell in flatten(value)]
        if len({len(row) for row in rows}) > 1:
            rows = [row + [None] * (max(map(len, rows)) - len(row)) for row in rows]
        typed = [[f"'{cell}" if isinstance(cell, str) else cell for cell in row] for row in rows]
        address = f"A{top}:{chr(64 + len(rows[0]))}{top + len(rows) - 1}"
        arguments.append(MISSING if value is None else excel.cells(address, typed))
        top += len(rows)
    result = excel.call(case["f"], *arguments)
    assert result in (("#NUM!",), ("#VALUE!",)) if case.get("error") else matches(result, case), result


def test_refusals_are_error_values(excel):
    assert excel.call("MM1_L", 3.0, 2.0) == ("#NUM!",)
    assert excel.call("MM1_L", "many", 2.0) == ("#VALUE!",)
    assert excel.call("MM1_L", excel.cells("A1:A2", [[1.0], [3.0]]), 2.0) == [[1], [("#NUM!",)]]


def test_rows_stay_rows_and_a_column_with_a_row_is_a_grid(excel):
    assert excel.call("MM1_L", to_vba([1.0, 3.0]), 2.0) == [[1, ("#NUM!",)]]
    assert excel.call("MM1_L", excel.cells("A1:B1", [[1.0, 1.5]]), 2.0) == [[1, 3]]
    grid = excel.call("MM1_RHO", excel.cells("A3:A5", [[1.0], [2.0], [3.0]]), to_vba([4.0, 8.0]))
    assert grid == [[1 / 4, 1 / 8], [2 / 4, 2 / 8], [3 / 4, 3 / 8]]


@pytest.mark.parametrize(("number", "code"), [(2007, "#DIV/0!"), (2042, "#N/A"), (2045, "#VALUE!")])
def test_an_error_is_never_taken_for_a_blank_or_a_number(excel, number, code):
    error = VBAErrorValue(number)
    assert excel.call("GGAPPROX_LQ", 1.0, 2.0, 1.0, 1.0, error) == (code,)
    assert excel.call("DIST_MEAN", VBAArray([(1, 3), (1, 1)], items=[1.0, error, 3.0])) == (code,)
    assert excel.call("DTMC_STATIONARY", VBAArray([(1, 2), (1, 2)], items=[error, 1.0, 1.0, 0.0])) == (code,)
    assert excel.call("MM1_L", VBAArray([(1, 2), (1, 1)], items=[1.0, error]), 2.0) == [[1], [(code,)]]


def test_a_blank_cell_is_an_argument_left_out(excel):
    assert excel.call("GGAPPROX_LQ", 1.0, 2.0, 1.0, 1.0, excel.cells("A1")) == pytest.approx(0.5)
    assert excel.call("MM1_L", excel.cells("A1"), 2.0) == ("#VALUE!",)
    assert "no value for mu" in excel.call("MM1_CHECK", 1.0)


def test_a_text_that_looks_like_an_error_stays_a_text(excel, monkeypatch):
    texts = ["#NUM!", "E2036", "=1+1", "", "x" * 300]
    monkeypatch.setattr(registry, "call", lambda *_: [texts])
    assert excel.call("MM1_L", 1.0, 2.0) == [[*texts[:4], "x" * 252 + "..."]]
    monkeypatch.setattr(registry, "call", lambda *_: texts[-1])
    assert excel.call("MM1_L", 1.0, 2.0) == texts[-1]


def test_a_fault_of_ours_is_an_error_value(excel, monkeypatch):
    monkeypatch.setattr(registry, "call", lambda *_: 1 / 0)
    assert excel.call("MM1_L", 1.0, 2.0) == ("#VALUE!",)


def test_formats_do_not_change_numbers(excel):
    excel.cells("A1", 0.123456789).vba_set("NumberFormat", "$0.00")
    excel.cells("B1", 0.5).vba_set("NumberFormat", "h:mm")
    assert excel.call("MM1_RHO", excel.cells("A1"), excel.cells("B1")) == 0.123456789 / 0.5
    excel.cells("A1:B1").vba_set("NumberFormat", "General")


def test_a_whole_column_is_cut_after_its_last_cell():
    excel = Excel()
    excel.cells("A2", 1.0), excel.cells("A12000", 5.0)
    assert excel.call("DIST_MEAN", excel.cells("A:A")) == 3
    assert len(excel.machine.calls[-1][2][1][0]) == 12000


def test_several_areas_are_refused(excel):
    excel.cells("A1:C2", [[1.0] * 3] * 2)
    assert excel.call("DIST_MEAN", excel.cells("A1:A2,C1:C2")) == ("#VALUE!",)


def test_no_workbook_has_a_say_in_what_runs():
    excel = Excel()
    excel.com.ActiveSheet.Name = "qtsxl.conf"
    excel.cells("A1:B2", [["INTERPRETER_WIN", "other.exe"], ["PYTHONPATH", "other"]])
    excel.call("MM1_L", 1.0, 2.0)
    excel.app.add_workbook()
    excel.call("MM1_L", 1.0, 2.0)
    command = f'"{WINDOWS.python}" -P -E -c "import xlwings; xlwings.serve(\'$(CLSID)\')"'
    assert excel.machine.started == [command] * 2
    assert excel.machine.loaded == [f"{WINDOWS.dll_folder}\\xlwings64-0.37.8.dll"]
    assert {len(call) for call in excel.machine.calls} == {3}  # a fourth argument would be the workbook


def test_a_python_that_will_not_start_is_tried_once_and_explained():
    excel = Excel()
    excel.machine.start_failure = "Python process exited.\nCommand: long"
    assert [excel.call("MM1_L", 1.0, 2.0) for _ in range(3)] == [("#N/A",)] * 3
    assert len(excel.machine.started) == 1
    sentence = "Excel could not reach Python (Python process exited.): run qtsxl doctor in a terminal."
    assert excel.call("MM1_CHECK", 1.0, 2.0) == excel.click("help") == sentence
    excel.machine.start_failure = ""
    assert "Type a formula" in excel.click("help")
    assert excel.call("MM1_L", 1.0, 2.0) == 1


def test_a_missing_dll_is_named():
    excel = Excel()
    excel.machine.has_dll = False
    assert "xlwings64-0.37.8.dll could not be loaded" in excel.call("MM1_CHECK", 1.0, 2.0)
