import io
import re

import openpyxl
import pytest

from qtsxl.core.errors import QueueError
from qtsxl.sheets.xlsx import Area, Book, CellError, package
from qtsxl.sheets.xlsx import book as book_module
from tests.sheets.xlsx.books import build, parts, solved, values, with_sheet_data, zipped

SHEET = "xl/worksheets/sheet1.xml"
OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600)


def decorate(workbook, sheet):
    chart = workbook.add_chart({"type": "line"})
    chart.add_series({"values": "=S!$A$1:$A$2"})
    sheet.insert_chart("D1", chart)
    sheet.insert_textbox("D20", "A note")
    sheet.write_comment("A1", "A comment")
    sheet.add_sparkline("C1", {"range": "A1:A2"})
    workbook.add_chartsheet().set_chart(second := workbook.add_chart({"type": "bar"}))
    second.add_series({"values": "=S!$A$1:$A$2"})


def test_only_values_change():
    before = parts(build({"A1": 6, "A2": "=MMC_LQ(A1,3,3)", "Other!A1": "text"}, extra=decorate))
    before["xl/vbaProject.bin"] = bytes(range(256))
    data = solved(zipped(before))[0].to_bytes()
    after = parts(data)
    assert list(after) == list(before)
    assert [name for name in before if before[name] != after[name]] == [SHEET]
    assert re.sub(rb"0\.88888888888888\d+", b"-99.0", after[SHEET]) == before[SHEET]
    assert solved(data)[0].to_bytes() == data


@pytest.mark.parametrize("prefix", ["", "x"])
def test_absent_rows_and_cells_are_inserted_in_order(prefix):
    rows = '<row r="2" spans="2:3"><c r="B2"><v>1</v></c><c><v>2</v></c></row><row><c><v>3</v></c></row>'
    book = Book(with_sheet_data(rows, prefix))
    things = [[" =1+1 ", 0.1], ["a", None, 2, True], [3], [], [QueueError("no"), "\x01_x0041_", 1e-300]]
    book.write(Area("S", 1, 1, 5, 4), things)
    again = Book(book.to_bytes())
    assert values(again, "A5:C5") == [CellError("#NUM!"), "\x01_x0041_", 1e-300]
    addresses = re.findall(r'c r="(\w+)"', parts(book.to_bytes())[SHEET].decode())
    assert addresses == ["A1", "B1", "A2", "B2", "C2", "D2", "A5", "B5", "C5"]
    sheet = openpyxl.load_workbook(io.BytesIO(book.to_bytes())).active
    assert list(sheet.values)[:3] == [(" =1+1 ", 0.1, None, None), ("a", None, 2, True), (3, None, None, None)]
    assert sheet["A1"].data_type == "s"


def test_a_constant_replaces_a_formula_that_others_share():
    rows = '<row><c><f t="shared" si="0" ref="A1:A2">B1+1</f></c></row><row><c><f t="shared" si="0"/></c></row>'
    contents = parts(with_sheet_data(rows)) | {"xl/calcChain.xml": "<calcChain/>"}
    link = b'<Relationship Id="c" Type="http://x/calcChain" Target="calcChain.xml"/></Relationships>'
    links = "xl/_rels/workbook.xml.rels"
    contents[links] = contents[links].replace(b"</Relationships>", link)
    book = Book(zipped(contents))
    book.write(book.area("A1"), [[5]])
    again = Book(book.to_bytes())
    assert (again.formula("S", 1, 1), again.formula("S", 2, 1), values(again, "A1")) == (None, "B2+1", 5)
    assert not any(b"calcChain" in name.encode() + part for name, part in parts(book.to_bytes()).items())


def test_names_and_areas():
    book = Book(build({"O'Neil!A1": 1}, {"S!in_lam": "=S!$B$2:$C$4", "far": "='O''Neil'!$A$1", "two": "=1+1"}))
    assert book.names("S") == {"in_lam": "S!$B$2:$C$4"}
    assert book.area("IN_LAM", "S") == book.area("s!in_lam") == Area("S", 2, 2, 4, 3)
    assert book.area("far", "S") == Area("O'Neil", 1, 1, 1, 1)
    assert [book.area(text) for text in ("in_lam", "two", "Gone!A1", "#REF!")] == [None] * 4


GOOD = build({"A1": 1})


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "is empty"),
        (GOOD[:-40], "cut short"),
        (b"lam,mu\n1,2\n", "not an .xlsx"),
        (OLE, r"old \.xls"),
        (OLE + "EncryptedPackage".encode("utf-16-le"), "is password-protected"),
        (zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": ""}), r"\.ods"),
        (zipped({"notes.txt": ""}), "not an .xlsx"),
        (zipped(parts(GOOD) | {SHEET: parts(GOOD)[SHEET][:-30]}), "damaged"),
        (zipped({name: part for name, part in parts(GOOD).items() if name != SHEET}), "damaged"),
        (with_sheet_data('<row><c t="s"><v>7</v></c></row>'), "damaged"),
        (with_sheet_data('<row r="99999999"><c><v>7</v></c></row>'), "damaged"),
        (zipped(parts(GOOD) | {SHEET: '<!DOCTYPE w [<!ENTITY a "1">]><w><row>&a;</row></w>'}), "DOCTYPE"),
        (with_sheet_data('<row><c><f t="array" ref="A1:XFD999999">1</f></c></row>'), "limit is 1,000,000"),
    ],
    ids=lambda thing: thing if isinstance(thing, str) else "",
)
def test_a_bad_file_gets_a_sentence(data, words):
    with pytest.raises(QueueError, match=words) as caught:
        Book(data, "plan.xlsx")
    assert "plan.xlsx" in str(caught.value)


@pytest.mark.parametrize(("module", "limit"), [(package, "MAX_UNPACKED_BYTES"), (book_module, "MAX_CELLS")])
def test_limits(monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 2)
    with pytest.raises(QueueError, match="limit"):
        Book(build({"A1": [1, 2, 3]}))
