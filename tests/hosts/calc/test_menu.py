"""The Queueing menu's commands, in real Calc."""

import pytest

import qtsxl
from qtsxl.hosts import menu
from qtsxl.hosts.calc import worker
from qtsxl.sheets.template import Page, workbook_bytes


def add_two_models(office, saved):
    document = office.open()
    office.command(document, "new:MMC")
    office.command(document, "new:MMC")
    found = []
    for name, c in (("MMC", 4), ("MMC (2)", 5)):
        sheet = document.Sheets.getByName(name)
        office.named(sheet, "in_c").Value = c
        charts = [chart.EmbeddedObject.UsedRangeRepresentations for chart in sheet.Charts]
        found.append([office.values(office.named(sheet, "out_LQ"))[0][0], charts])
        for condition in office.named(sheet, "out_CHECK").ConditionalFormat:
            assert condition.StyleName.startswith("qtsxl") and "#" not in condition.getFormula1()
        assert document.StyleFamilies.getByName("PageStyles")[sheet.PageStyle].ScaleToPagesX == 1
    office.save_as(document, saved)
    return document.Sheets.ElementNames, found


def test_new_model_adds_independent_sheets_with_their_names_and_charts(calc, tmp_path):
    names, [(first, _), (second, charts)] = calc.run(add_two_models, tmp_path / "two.xlsx")
    assert names[1:] == ["MMC", "MMC (2)"]
    assert [first, second] == pytest.approx([qtsxl.MMC(6, 3, c).LQ for c in (4, 5)])
    assert len(charts) == 3
    assert all("'MMC (2)'." in source for sources in charts for source in sources)


def change_then(office, path, command, names):
    document = office.open(path)
    sheet = document.Sheets.getByIndex(0)
    office.named(sheet, "in_c").Value = 4
    office.command(document, command)
    return [office.values(office.named(sheet, name))[0][0] for name in names]


def test_solve_refills_a_sheet_of_values(calc, tmp_path):
    (tmp_path / "values.xlsx").write_bytes(workbook_bytes([Page("MMC")], values=True))
    results = calc.run(change_then, tmp_path / "values.xlsx", "solve", ["out_LQ", "out_CHECK"])
    assert results == [pytest.approx(4 / 23), "OK"]


def test_check_by_simulation_puts_an_interval_beside_a_result(calc, tmp_path):
    (tmp_path / "live.xlsx").write_bytes(workbook_bytes([Page("MMC")]))
    [interval] = calc.run(change_then, tmp_path / "live.xlsx", "simulate", ["simulated_LQ"])
    estimate, halfwidth = map(float, interval.split(" ± "))
    assert abs(estimate - 4 / 23) < 2 * halfwidth < 0.1


def explain_each(office, formulas):
    document = office.open()
    document.Sheets.insertNewByName("In put", 1)
    document.Sheets.getByIndex(1).getCellRangeByName("A1").Value = 10
    sheet = document.Sheets.getByIndex(0)
    sheet.getCellRangeByName("B1:C2").DataArray = [[0.5, 0.4], ["", 1]]
    said = []
    for formula in formulas:
        sheet.getCellRangeByName("A1").Formula = formula
        document.setModified(False)
        said.append(office.command(document, "explain"))
        assert not document.isModified() and not sheet.getCellRangeByName("A3:C9").queryContentCells(31).Count
    return said


def test_explain_this_error(calc):
    expected = {
        "=ROUND(MMC_LQ($'In put'.A1;3;1+2);2)": "Arrivals (10) exceed what 3 servers can serve (9)",
        "=MMC_LQ(6;D1;3)": "mu (service rate, one server) must be a number, above 0, not 0",
        "=SUM(DTMC_STATIONARY(B1:C2))": "0.9",
        "=SUM(DTMC_STATIONARY({0.5;0.3|0;1}))": "0.8",
        "=MMC_LQ(1/0;3;3)": "holds the error",
        "=MMC_LQQ(6;3;3)": "did you mean MMC_LQ?",
        "=1/0": "no qtsxl formula",
    }
    for said, words in zip(calc.run(explain_each, list(expected)), expected.values(), strict=True):
        assert words in said


def test_help_describes_the_selected_formula_or_else_the_menu():
    assert menu.help_on("=ROUND(ORG.QTSXL.FUNCTIONS.MMC.MMC_LQ(6;3;3))").startswith("MMC_LQ(lam, mu, c)\n")
    assert "New model" in menu.help_on("=SUM(A1:A2)")


def test_a_fault_of_ours_costs_one_cell(monkeypatch):
    monkeypatch.setattr(worker.registry, "function", lambda name: 1 / 0)
    assert worker.call("MMC_LQ", [6, 3, 3]) == [[["#VALUE!"]]]
