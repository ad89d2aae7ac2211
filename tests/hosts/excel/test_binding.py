"""Rebinding a workbook as it opens. Whether Excel then finds the functions, only Excel can show."""

import pytest
from pyopenvba.apps.excel._model import Workbook
from pyopenvba.interpreter._objects import MemberSpec

from tests.hosts.excel.running import MAC, Excel
from tests.hosts.excel.windows import to_vba


@pytest.fixture
def links(monkeypatch):
    """The model of Excel has no links. Each maps to what it was changed to."""
    links = {}

    def change(book, old, new, kind):
        links[old] = new

    def sources(book, kind):
        return to_vba(list(links) or None)

    for name, getter in (("LinkSources", sources), ("ChangeLink", change)):
        monkeypatch.setitem(Workbook._vba_members, name.lower(), MemberSpec(name, "method", getter, varargs=True))
    return links


def rebind(excel):
    excel.app.run("QtsRebind", excel.app.workbook, True)


def test_other_spellings_become_plain_and_nothing_else_changes(links):
    excel = Excel()
    sheet = excel.com.ActiveSheet
    sheet.Range("A1").Formula2 = "=ORG.QTSXL.FUNCTIONS.MMC.MMC_LQ(6,3,3)+1"
    sheet.Range("A2").Formula2 = '="ORG.QTSXL.FUNCTIONS.MMC.MMC_LQ("&OTHER_THING(1)'
    sheet.Range("C1:C2").FormulaArray = "=ORG.QTSXL.FUNCTIONS.MM1.MM1_L({1;2},3)"
    sheet.Range("E5").Formula2 = "=ORG.QTSXL.FUNCTIONS.ALIASES.ERLANGC(3,2)"
    sheet.Names.Add("queue", "=ORG.QTSXL.FUNCTIONS.MM1.MM1_L(1,2)")
    excel.com.ActiveWorkbook.Saved = True
    rebind(excel)
    assert sheet.Range("A1").Formula2 == "=MMC_LQ(6,3,3)+1"
    assert sheet.Range("A2").Formula2 == '="ORG.QTSXL.FUNCTIONS.MMC.MMC_LQ("&OTHER_THING(1)'
    assert sheet.Range("C2").HasArray and sheet.Range("C1:C2").FormulaArray == "=MM1_L({1;2},3)"
    assert sheet.Range("E5").Formula2.upper() == "=ERLANGC(3,2)"
    assert sheet.Names("queue").RefersTo == "=MM1_L(1,2)"
    assert (excel.com.Calculation, excel.com.EnableEvents, excel.com.ActiveWorkbook.Saved) == (-4105, True, True)


def test_only_links_to_another_machines_qtsxl_are_changed(links):
    links |= dict.fromkeys([r"C:\Users\ann\XLSTART\QTSXL.xlam", r"C:\notqtsxl.xlam", r"C:\sales.xlsx"])
    excel = Excel()
    rebind(excel)
    assert list(links.values()) == [excel.com.ThisWorkbook.FullName, None, None]


def test_a_workbook_without_our_formulas_does_not_start_python(links):
    excel = Excel()
    excel.cells("A1:A3", [["=SUM(my_range)"], ["=MY_MMC_LQ(1)"], ["=1/0"]])
    rebind(excel)
    assert not excel.machine.started


def test_a_python_that_fails_costs_no_formula(links):
    excel = Excel()
    excel.machine.start_failure = "no Python"
    excel.com.ActiveSheet.Range("A1").Formula2 = "=MM1_L(1,2)"
    rebind(excel)
    assert excel.machine.started and excel.com.ActiveSheet.Range("A1").Formula2 == "=MM1_L(1,2)"
    assert (excel.com.Calculation, excel.com.EnableEvents) == (-4105, True)


def test_a_mac_leaves_workbooks_alone(links):
    links[r"C:\qtsxl.xlam"] = None
    rebind(Excel(stamp=MAC))
    assert links == {r"C:\qtsxl.xlam": None}
