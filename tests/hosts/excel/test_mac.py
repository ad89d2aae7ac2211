"""The ribbon on a Mac: the VBA as a Mac compiles it, and the Python against a stand-in for xlwings' Book."""

import re
import shlex
from contextlib import nullcontext
from types import SimpleNamespace as Thing

import pytest

from qtsxl.hosts.excel import macros
from qtsxl.hosts.excel.build import xlwings_file
from qtsxl.sheets import fill
from qtsxl.sheets.template import Page, workbook_bytes
from qtsxl.sheets.xlsx import Book, CellError
from tests.hosts.excel.running import MAC, Excel


def test_a_click_fills_the_fields_of_xlwings_applescript():
    excel = Excel(stamp=MAC)
    assert excel.click("new:MMC") == ""
    [(file, handler, fields)] = excel.machine.scripts
    script = xlwings_file(f"xlwings-{MAC.xlwings}.applescript").read_text()
    assert file == "qtsxl.applescript" and f"on {handler}(" in script
    given = dict(zip(re.search(r"set \{(.*)\} to SplitString", script)[1].split(", "), fields.split("|"), strict=True))
    assert shlex.split(given.pop("PythonInterpreter")) == [MAC.python, "-P", "-E"]
    assert given == {
        "PYTHONPATH": "false",
        "PythonCommand": "from qtsxl.hosts.excel.macros import run_on_mac; run_on_mac('new:MMC')",
        "WorkbookName": "",
        "ApplicationFullName": "",
        "LOG_FILE": "/sandbox/qtsxl.log",
    }


def test_an_unknown_command_never_reaches_the_shell():
    excel = Excel(stamp=MAC)
    assert "no such command" in excel.click("solve'")
    assert not excel.machine.scripts


def getter(read):
    return Thing(get=read)


class Range:
    """As appscript gives them: a lone cell is itself, a row is flat, and a blank and an error are both empty."""

    def __init__(self, file, area):
        self.file, self.area, self.shape = file, area, (area.height, area.width)
        value = getter(lambda: self._each(lambda cell: "" if cell is None or isinstance(cell, CellError) else cell))
        self.api = Thing(value2=value, string_value=getter(lambda: self._each(lambda c: getattr(c, "code", ""))))

    def _each(self, convert):
        rows = [[convert(cell) for cell in row] for row in self.file.read(self.area)]
        return rows if len(rows) > 1 else rows[0] if self.area.width > 1 else rows[0][0]

    def clear_contents(self):
        self.value = [[None] * self.area.width] * self.area.height

    value = property(
        fset=lambda self, rows: self.file.write(
            self.area, [[cell.removeprefix("'") if isinstance(cell, str) else cell for cell in row] for row in rows]
        )
    )


@pytest.fixture
def mac(monkeypatch):
    def open_book(values, answer="yes"):
        file = Book(workbook_bytes([Page("MM1", {"lam": 1, "mu": 2})], values=values))
        names = [
            Thing(name=f"MM1!{name}", refers_to=f"={text}", refers_to_range=area and Range(file, area))
            for name, text in file.names("MM1").items()
            for area in [file.area(name, "MM1")]
        ]
        state = Thing(file=file, said=[], added=[], cell=lambda name: file.read(file.area(name, "MM1"))[0][0])

        def open_source(path):
            state.added.append(Book.open(path))
            return Thing(sheets=[Thing(copy=lambda after: Thing(activate=lambda: None))], close=lambda: None)

        app = Thing(calculate=lambda: None, properties=lambda **_: nullcontext(), books=Thing(open=open_source))
        app.alert = lambda text, title, **_: state.said.append(text) or answer
        sheet = Thing(names=names, api=Thing(protect_contents=getter(lambda: False)))
        book = Thing(app=app, sheets=Thing(active=sheet), sheet_names=["MM1"], selection=None)
        monkeypatch.setattr(macros, "xw", Thing(books=Thing(active=book)))
        return state

    return open_book


def test_solve_fills_a_sheet_of_values(mac):
    excel = mac(values=True)
    excel.file.write(excel.file.area("in_lam", "MM1"), [[1.5]])
    macros.run_on_mac("solve")
    assert excel.said == ["Solved. Status: OK."] and excel.cell("out_L") == pytest.approx(3)


def test_an_error_is_told_from_a_blank(mac):
    excel = mac(values=True)
    excel.file.write(excel.file.area("in_lam", "MM1"), [[CellError("#N/A")]])
    assert macros.MacWorkbook(macros.xw.books.active).read()["in_lam"] == [[{"error": "#N/A"}]]


@pytest.mark.parametrize("answer", ["yes", "no"])
def test_solve_offers_to_convert_a_live_sheet(mac, answer):
    excel = mac(values=False, answer=answer)
    macros.run_on_mac("solve")
    assert "Replace them with plain values" in excel.said[0]
    assert fill.is_live(fill.BookSheet(excel.file, "MM1")) == (answer == "no")
    assert excel.cell("out_L") == 1


def test_new_model_makes_a_sheet_of_values(mac):
    excel = mac(values=True)
    macros.run_on_mac("new:MM1")
    assert "then choose Solve" in excel.said[0]
    assert not fill.is_live(fill.BookSheet(excel.added[0], "MM1 (2)"))
