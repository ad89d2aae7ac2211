from datetime import datetime, time

import openpyxl
import pytest

from qtsxl.core.errors import QueueError
from qtsxl.sheets.tables import TableFormat, delimited, read_table

CLEAN = "site,calls,aht\nZürich,42,240\nSão Paulo,1310,252.5\n"
READ = ["Zürich", "São Paulo"], [42, 1310], [240, 252.5]


@pytest.fixture
def read(tmp_path):
    def read(content, expect=("calls",), **settings):
        path = tmp_path / "day.csv"
        if isinstance(content, openpyxl.Workbook):
            content.save(path := tmp_path / "day.xlsx")
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, expect, TableFormat(**settings))

    return read


def columns(table):
    return table.texts(table.column("site")), table.numbers(table.column("calls")), table.numbers(table.column("aht"))


def workbook(*rows, **formats):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for address, code in formats.items():
        book.active[address].number_format = code
    return book


@pytest.mark.parametrize("expect", [(), ("calls",)])
@pytest.mark.parametrize(
    "content",
    [
        *(
            CLEAN.encode(name)
            for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", "\n,,\n", ",\n")),
        *(CLEAN.replace(",", delimiter) for delimiter in ("\t", ";", "|", " , ")),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "site;calls;aht\nZürich;42;240\nSão Paulo;1.310;252,5",
        'site,calls,aht\nZürich,"42" ,240\n"São Paulo","1,310",252.5\x1a',
        'site,calls,aht\nZürich,42,240\nSão Paulo,1.310,"252,5"',
        " Site ,CALLS,Aht\nZürich,4200%,0:04:00\nSão Paulo,1 310,0:04:12.5",
        "site,calls,aht (mm:ss)\nZürich,42,4:00\nSão Paulo,1310,4:12.5",
        "Forecast for March\n\n" + CLEAN,
        "Forecast,,\nYear,2026,\n" + CLEAN,
        "".join(f",{line}\n" for line in CLEAN.splitlines()),
        "Calls\n" + CLEAN,
        f"```csv\n{CLEAN}```\n",
        b"Forecast \x96 " + f"Übersicht für März\n{CLEAN}".encode(),
        workbook(
            ["Forecast"],
            [],
            [None, "site", "calls", "aht"],
            [None, "Zürich", "42", "=4*60"],
            [None, "São Paulo", "1,310", "252.5"],
        ),
        workbook(
            ["site", "calls", "aht"], ["Zürich", 42, time(0, 4)], ["São Paulo", 1310, 252.5 / 86400], C3="[mm]:ss.0"
        ),
    ],
    ids=lambda content: repr(content)[:60] if isinstance(content, str | bytes) else "xlsx",
)
def test_the_same_table_however_it_was_saved(read, content, expect):
    assert columns(read(content, expect)) == READ


@pytest.mark.parametrize(
    ("name", "code_page"), [("Северный округ", "cp1251"), ("Łódź Śródmieście", "cp1250"), ("Señor Ærø", "cp1252")]
)
def test_a_code_page_is_a_guess_that_is_stated(read, name, code_page):
    content = f"site,calls\n{name},1\n".encode(code_page)
    assert "--encoding" in read(content).notes[0]
    table = read(content, encoding=code_page)
    assert (table.texts(0), table.notes) == ([name], [])


@pytest.mark.parametrize(
    ("content", "numbers"),
    [
        ("calls\n12,5\n3\n", [12.5, 3]),
        ('calls\n"1,310"\n', [1310]),
        ("calls\n1.125\n2\n", [1.125, 2]),
        ("1\n2\n", [1, 2]),
    ],
)
def test_one_column(read, content, numbers):
    assert read(content).numbers(0) == numbers


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("t;calls\na;42\n\nb;1.310\n", r"row 4, column B \(calls\).*1\.31 or 1310.*--decimal"),
        ("t\tcalls\na\t1,310\n", "row 2, column B.*1310 or 1.31"),
        ("t\tcalls\na\t42\nb\t1.310\n", "row 3, column B"),
        ('t,calls\na,1.5\nb,"1,5"\nc,"1,310"\n', "row 4, column B"),
        ("t,calls\na,4:00\n", "row 2, column B.*minutes and seconds or hours"),
        ("t,calls\na,n/a\n", "row 2, column B.*not a number"),
        ("t,calls\na,1e999\n", "row 2, column B.*not a number"),
        ("t,calls,aht\na,1,310,240\n", "row 2 has 4 cells"),
        ('t,calls\na,1\n"b,2\nc,3\n', "row 3: a quotation mark"),
        ("calls,Calls ,calls\n1,2,3\n", "columns A and C"),
        ("t,cals\n1,2\n", "did you mean cals"),
        ("t,calls\n", "no rows"),
        ("", "empty"),
        (" \n\n", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither CSV nor"),
        ("calls\n1\n".encode("utf-16")[:-1], "cut short"),
        (workbook(["calls"], [datetime(2026, 3, 4)]), "row 2, column A.*is a date"),
        (workbook(["calls"], ["=MyMacro()"]), "row 2, column A.*MyMacro"),
        (workbook(["calls"], ["#N/A"]), "row 2, column A.*#N/A"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused_with_its_place(read, content, words):
    with pytest.raises(QueueError, match=words) as caught:
        table = read(content)
        table.numbers(table.column("calls"))
    assert "day." in str(caught.value)


def test_the_user_settles_what_the_file_leaves_open(read):
    content = "calls;aht\n1.310;0:04:30\n"
    assert read(content, decimal=",").numbers(0) == [1310]
    table = read(content, decimal=".", time_unit="minutes")
    assert (table.numbers(0), table.numbers(1)) == ([1.31], [4.5])
    assert "minutes" in table.notes[0]


def test_ids_keep_their_zeros(read):
    assert read('id,name\n00417,A\n="00418",B\n', ["id"]).texts(0) == ["00417", "00418"]
    assert read(workbook(["id"], [417], ["00418"], [10952], A2="00000"), ["id"]).texts(0) == ["00417", "00418", "10952"]


def test_the_sheet_is_found_by_its_header_or_asked_for(read):
    book = workbook(["Notes"])
    book.create_sheet("March").append(["calls"])
    book["March"].append([3])
    assert read(book).numbers(0) == [3]
    book.copy_worksheet(book["March"])["A2"] = 4
    with pytest.raises(QueueError, match="March, March Copy: choose one with --sheet"):
        read(book)
    assert read(book, sheet="march copy").numbers(0) == [4]


def test_the_limit(read, monkeypatch):
    monkeypatch.setattr(delimited, "MAX_TEXT_CELLS", 8)
    with pytest.raises(QueueError, match="limit is 8"):
        read(CLEAN)
