"""The ribbon on Windows: VBA, xlwings' server and object model, and our Python, on a model of Excel."""

import pytest

from qtsxl.hosts.excel.workbook import WindowsWorkbook
from qtsxl.sheets import template, writer
from qtsxl.sheets.template import Page, workbook_bytes
from tests.hosts.excel import windows
from tests.hosts.excel.running import Excel


@pytest.fixture
def excel(tmp_path):
    (path := tmp_path / "book.xlsx").write_bytes(workbook_bytes([Page("MM1", {"lam": 1, "mu": 2})], values=True))
    return Excel(path)


def cell(excel, name):
    return excel.com.ActiveSheet.Range(name)


def workbook_of(excel):
    xw = windows.xlwings()
    return WindowsWorkbook(xw.Book(impl=xw._xlwindows.Book(excel.com.ActiveWorkbook)))


def test_solve_refills_the_sheet_and_leaves_excel_as_it_was(excel):
    cell(excel, "in_lam").Value = 1.5
    assert excel.click("solve") == "Solved. Status: OK."
    assert cell(excel, "out_L").Value2 == pytest.approx(3)
    assert (excel.com.Calculation, excel.com.ScreenUpdating) == (-4105, True)
    assert windows.xlwings()._xlwindows.BOOK_CALLER is None


def test_solve_takes_no_error_for_a_blank(excel):
    cell(excel, "in_lam").Formula = "=1/0"
    assert "OK" not in excel.click("solve")
    assert not isinstance(cell(excel, "out_L").Value2, float)


def test_a_protected_sheet_is_refused(excel):
    excel.com.ActiveSheet.Protect()
    assert "Unprotect Sheet" in excel.click("solve")


def test_check_by_simulation(excel):
    assert "simulated 95% interval" in excel.click("simulate")
    estimate, halfwidth = map(float, cell(excel, "simulated_L").Value2.split("±"))
    assert abs(estimate - 1) < 3 * halfwidth


def test_a_text_is_written_as_a_text():
    excel = Excel()
    excel.com.ActiveSheet.Names.Add("texts", "=Sheet1!$A$1:$E$1")
    cell(excel, "texts").FormulaArray = "=1+1"
    rows = [["=1+1", "#N/A", "1/2", None, 0.1]]
    workbook_of(excel).write({"texts": rows})
    assert workbook_of(excel).read() == {"texts": rows}


@pytest.mark.parametrize(
    ("formula", "said"),
    [
        ("=MM1_L(B1*3,B2)", "Arrivals (3) exceed"),
        ("=MM1_L(B1:B3,9)", "holds the error #DIV/0!"),
        ("=1/0", "no qtsxl formula"),
    ],
)
def test_explain_and_help(formula, said):
    excel = Excel()
    excel.cells("B1:B3", [[1.0], [2.0], ["=1/0"]])
    cell(excel, "A1").Formula = formula
    assert said in excel.click("explain")
    assert ("MM1_L(lam, mu)" in excel.click("help")) == ("MM1" in formula)


def test_new_model_adds_a_sheet_and_closes_its_source(monkeypatch):
    monkeypatch.setattr(template, "write_sheet", writer.write_cells)  # the model of Excel cannot copy a chart
    excel = Excel()
    assert excel.click("new:MM1").startswith("Added the sheet MM1,")
    assert [sheet.Name for sheet in excel.com.ActiveWorkbook.Worksheets] == ["Sheet1", "MM1"]
    assert (excel.com.Workbooks.Count, excel.com.ActiveSheet.Name) == (1, "MM1")
    assert "MM1_L(" in cell(excel, "out_L").Formula
