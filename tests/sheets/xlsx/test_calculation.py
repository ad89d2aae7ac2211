import os
import signal

import pytest
from pytest import approx

from qtsxl.core.errors import QueueError
from qtsxl.models import registry
from qtsxl.sheets.xlsx import Book, CellError
from tests.sheets.xlsx.books import STALE, build, parts, solved, values, with_sheet_data

LQ = 8 / 9  # M/M/c with lam 6, mu 3 and c 3
NUM, NA = CellError("#NUM!"), CellError("#N/A")


def skipped(report):
    return {problem.cell: problem.reason for problem in report.skipped}


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("=MMC_LQ(A1,3,3)", LQ),
        ("=ROUND(mmc_lq(A1*2/2,rate,'My sheet'!B1),2)", 0.89),
        ("=waiting*9", 8),
        ("='My sheet'!local+local", 3 + 6),
        ("=[1]!MMC_LQ(6,3,3)+_xll.MMC_LQ(6,3,3)+ORG.QTSXL.FUNCTIONS.MMC_LQ(6,3,3)", 3 * LQ),
        (r"='C:\Add ins\qtsxl.xlam'!MMC_LQ(6,3,3)", LQ),
        ("=MMC_LQ(A1:A2,3,3)", LQ),
        ("=SUM(MMC_LQ(A1:A2,3,3))", LQ + 1 / 22),
        ("=SUM(MMC_LQ(A:A,3,3))", LQ + 1 / 22),
        ("=SUMPRODUCT(ROUND(MMC_LQ(A1:A2,3,3),1))", 0.9),
        ('=VLOOKUP("*(LQ)",MMC_TABLE(6,3,3),2,FALSE)', LQ),
        ("=MMC_CHECK(6,3,3)", "OK"),
        ("=MMC_LQ(6,,3)", CellError("#VALUE!")),
        ("=MMC_LQ(Z9,3,3)", CellError("#VALUE!")),
        ("=MMC_LQ(NA(),3,3)", NA),
        ("=IFERROR(MMC_LQ(9,3,3),-1)", -1),
        ("=_xlfn.LET(_xlpm.x,A1,_xlpm.y,_xlpm.x/2,MMC_LQ(_xlpm.x,_xlpm.y,3))", LQ),
        ("=Traffic(2)", 3),
        ("=left_of_me", 7),
        ("=ROWS($C$1:C2)", 2),
        ("=OFFSET(C2,0,-1)+IF(TRUE,1,C2)", 8),
        ("=" + "+".join(["A1"] * 200), 1200),
    ],
)
def test_formulas(formula, expected):
    names = {
        "rate": "=S!$D$1",
        "waiting": "=MMC_LQ(S!$A$1,rate,3)",
        "S!local": "=S!$A$1",
        "'My sheet'!local": "='My sheet'!$B$1",
        "Traffic": "=_xlfn.LAMBDA(_xlpm.n,_xlpm.n+1)",
        "left_of_me": "=S!XFD1",
    }
    book, report = solved(build({"A1": [6, 3], "B2": 7, "D1": "=9/3", "My sheet!B1": 3, "C2": formula}, names))
    assert not report.skipped
    assert values(book, "C2") == (approx(expected) if isinstance(expected, float) else expected)


def test_references_into_a_table():
    def add_table(workbook, sheet):
        columns = [{"header": "lam"}, {"header": "no. of #"}, {"header": "lq", "formula": "=MMC_LQ(Sites[@[lam]],3,3)"}]
        sheet.add_table("A1:C3", {"name": "Sites", "columns": columns, "data": [[6, 1], [3, 2]]})

    cells = {"E1": "=SUM(Sites[lq])", "E2": "=SUM(Sites[[lam]:[no. of '#]])", "E3": "=ROWS(Sites)&ROWS(Sites[#All])"}
    book, _ = solved(build(cells, extra=add_table))
    assert values(book, "E1:E3") == [approx(LQ + 1 / 22), 12, "23"]


def test_shared_formulas():
    rows = '<row><c><v>6</v></c><c><f t="shared" si="0" ref="B1:B2">MMC_LQ(A1,$A$2,A$2)&amp;"A1"</f></c></row>'
    book, _ = solved(with_sheet_data(rows + '<row><c><v>3</v></c><c><f t="shared" si="0"/></c></row>'))
    assert values(book, "B1:B2") == ["0.888888888888889A1", "0.0454545454545455A1"]


def test_a_fixed_range_is_padded_or_cut_and_a_refused_element_has_its_reason():
    formula = "{=MMC_LQ(A1:A3,3,3)}"
    book, report = solved(build({"A1": [6, 9, 3], "B1:B4": formula, "C1": formula, "D1": "=B3*22"}))
    assert values(book, "B1:B4") == [approx(LQ), NUM, approx(1 / 22), NA]
    assert values(book, "C1:D1") == approx([LQ, 1])
    assert report.refusals == [("S", "B2", registry.call("MMC_CHECK", 9, 3, 3))]


def test_a_dynamic_array_spills_and_shrinks():
    cells = {
        "A1": [6, 3],
        "B1": "#=MMC_LQ(A1:A2,3,3)",
        "C1:C4": "#=_xlfn.ANCHORARRAY(B1)*2",
        "D1": "=COUNT(C1:C9)",
        "E1": "#=A1:A2",
        "E2": "in the way",
    }
    book, report = solved(build(cells))
    assert values(book, "B1:B2") == approx([LQ, 1 / 22])
    assert values(book, "C1:C4") == [approx(2 * LQ), approx(1 / 11), None, None]
    assert values(book, "D1:E2") == [2, STALE, None, "in the way"]
    assert skipped(report) == {"E1": "It has no room to spill over E1:E2."}
    assert b'ref="B1:B2"' in parts(book.to_bytes())["xl/worksheets/sheet1.xml"]


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("=MyMacro(1)", "calls MYMACRO"),
        ("=IFERROR(MyMacro(1),0)", "calls MYMACRO"),
        ("=MMC_LQQ(6,3,3)", "MMC_LQ?"),
        ("=[2]Sheet1!A1", "another workbook"),
        ("=IFERROR(nothing,0)", "not defined"),
        ("=itself", "defined by itself"),
        ("=1+*2", "cannot be read"),
        ("=LET(,1,2)", "cannot be read"),
        ("=SUM((B1,B2))", "joins"),
        ("=IFERROR(AGGREGATE(14,6,B1:B2,1),0)", "AGGREGATE"),
        ('=TEXT(1234,"0.0E+00")', "TEXT"),
        ('=INDIRECT("R1C1",FALSE)', "INDIRECT"),
        ('=IFERROR(CELL("filename"),"")', "calls CELL"),
    ],
)
def test_what_cannot_be_computed_is_left_with_all_that_depends_on_it(formula, words):
    dependents = {
        "C1": "=IFERROR(A1*2,0)",
        "C2": "=COUNT(A:A)",
        "C3": "=MMC_LQ(C1,3,3)",
        "C4": "=IFERROR(OFFSET(B1,0,-1),0)",
        "C5": '=ISNUMBER(INDIRECT("A"&1))',
        "C6": "=ISERROR(C4)",
        "C7": "{=ISERROR(named)}",
    }
    sound = {"B1": 6, "D1": "=MMC_LQ(OFFSET(B1,0,0),3,3)"}
    book, report = solved(build({"A1": formula} | dependents | sound, {"itself": "=itself+1", "named": "=S!$A$1"}))
    assert skipped(report).keys() == {"A1", *dependents}
    assert words in skipped(report)["A1"] and "S!A1" in skipped(report)["C3"]
    assert [values(book, cell) for cell in skipped(report)] == [STALE] * 8
    assert values(book, "D1") == approx(LQ)
    assert not report.circular


@pytest.mark.parametrize("circle", [{"B1": "=B1+1"}, {"B1": "=B2", "B2": "=IFERROR(B1,0)"}, {"B1": "=SUM(B:B)"}])
def test_a_circular_reference_is_named(circle):
    book, report = solved(build({"A1": "=IFERROR(B1,0)", "C1": "=1+1"} | circle))
    assert report.circular.cell in circle
    assert values(book, "A1:C1") == [STALE, STALE, 2]


def test_offset_and_indirect_wait_for_the_cells_that_they_read():
    cells = {
        "A1": '=INDIRECT("A"&2)+1',
        "A2": "=OFFSET(Z1,2,-25)+1",
        "A3": "=SUM(OFFSET(Z1,0,-24,2))",
        "B1:B2": "{=MMC_LQ(OFFSET(Z1,0,-23,2),3,3)}",
        "C1": "=SUM('Hi!'!A1:A2)",
        "C2": "=C1/2",
        "Hi!!A1": [2, 4],
    }
    book, report = solved(build(cells))
    assert values(book, "A1") == approx(LQ + 1 / 22 + 2)
    assert not report.refusals and not report.skipped


def test_a_cell_in_the_far_corner():
    book, _ = solved(build({"Z1048576": 6, "A1": "=MMC_LQ(Z1048576,3,3)", "Z1048575": "=A1*9"}))
    assert values(book, "Z1048575") == approx(8)
    with pytest.raises(QueueError, match="clear the far cells of S!A1:XFD1048576"):
        solved(build({"XFD1048576": 6}))


def test_a_long_chain_in_either_direction():
    cells = {f"A{row}": f"=A{row + 1}+1" for row in range(1, 3000)}
    cells |= {f"B{row}:C{row}": f"{{=B{row - 1}:C{row - 1}+{{1,2}}}}" for row in range(2, 500)}
    book, _ = solved(build(cells))
    assert (values(book, "A1"), values(book, "C499")) == (2999, 996)


def test_a_fault_of_ours_is_not_passed_off_as_an_error_value(monkeypatch):
    monkeypatch.setattr(registry, "call", lambda *args: [][0])
    book, report = solved(build({"A1": "=IFERROR(MMC_LQ(6,3,3),0)"}))
    assert values(book, "A1") == STALE and "IndexError" in skipped(report)["A1"]


def test_ctrl_c_is_not_swallowed_by_the_engine(monkeypatch):
    monkeypatch.setattr(registry, "call", lambda *args: os.kill(os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        Book(build({"A1": "=MMC_LQ(6,3,3)"})).recalculate()
