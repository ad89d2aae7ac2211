import re

import openpyxl
import pytest
from pytest import approx

from qtsxl.sheets.template import Page, workbook_bytes
from qtsxl.sheets.xlsx import Book
from tests.cli.running import qtsxl
from tests.sheets.xlsx.books import STALE, build, values

CELLS = {"A1": 6, "B1": "=MMC_LQ(A1,3,3)", "B2": "=MMC_LQ(9,3,3)", "B3": "=MyMacro(A1)", "B4": "=MMC_LQ(B3,3,3)"}


@pytest.fixture
def path(tmp_path):
    (path := tmp_path / "book.xlsx").write_bytes(build(CELLS))
    return path


def test_with_neither_flag_it_reports_and_writes_nothing(path):
    before = path.read_bytes()
    text = qtsxl("solve", path).text
    for words in (
        "=MMC_LQ(A1,3,3)  0.8888889",
        "S!B2: Arrivals (9)",
        "S!B3: It calls MYMACRO",
        "S!B4: It depends on S!B3",
    ):
        assert words in text
    assert path.read_bytes() == before and list(path.parent.iterdir()) == [path]


def test_json(path):
    report = qtsxl("solve", path, "--json").json
    assert report["results"] == {"S": {"B1": approx(8 / 9), "B2": "#NUM!"}}
    assert [[problem["cell"] for problem in report[kind]] for kind in ("refusals", "skipped")] == [["B2"], ["B3", "B4"]]


def test_writing(path):
    out = path.with_name("out.xlsx")
    assert qtsxl("solve", path, "-o", out).status == 0 and values(Book.open(path), "B1") == STALE
    assert "--force" in qtsxl("solve", path, "-o", out).refusal
    assert ".xlsx" in qtsxl("solve", path, "-o", out.with_suffix(".csv")).refusal
    assert qtsxl("solve", path, "--in-place").status == 0 and path.read_bytes() == out.read_bytes()
    assert (values(Book.open(path), "B1"), values(Book.open(path), "B4")) == (approx(8 / 9), STALE)


def test_a_circular_reference_or_a_lock_leaves_the_file_untouched(path):
    path.write_bytes(before := build(CELLS | {"C1": "=C2", "C2": "=C1"}))
    assert "circular reference through S!C" in qtsxl("solve", path, "--in-place").refusal
    path.with_name("~$book.xlsx").touch()
    assert "open in Excel" in qtsxl("solve", path, "--in-place").refusal
    assert path.read_bytes() == before


@pytest.mark.parametrize("as_values", [False, True])
def test_a_template_is_printed_by_its_names(path, as_values):
    def solve_with(servers):
        book = Book(workbook_bytes([Page("MMC")], values=as_values))
        book.write(book.area("in_c", "MMC"), [[servers]])
        path.write_bytes(book.to_bytes())
        return qtsxl("solve", path, "--in-place", "--json").json

    report = solve_with(4)
    assert report["results"]["MMC"]["out_LQ"] == values(Book.open(path), "MMC!out_LQ") == approx(4 / 23)
    assert not report["refusals"] and not report["skipped"]
    assert "at least 3 servers" in solve_with(2)["refusals"][0]["reason"]


def test_a_workbook_that_still_links_to_another_add_in(path):
    path.write_bytes(build({"A1": "=[1]!ErlangB(2,1)", "A2": r"='C:\Erlang.xla'!Agents(0.8,20,84,240)"}))
    assert qtsxl("solve", path, "--json").json["results"] == {"S": {"A1": approx(0.2), "A2": 9}}
    assert "other add-ins' functions: Agents(" in qtsxl("solve", path).text


def test_a_skipped_argument_and_a_blank_cell_are_left_out(path):
    path.write_bytes(
        build({"A1": "=REPAIR_L(1,1,1,1,,)", "A2": "=REPAIR_L(1,1,1,1,Z1,Z2)", "A3": "=REPAIR_L(1,1,1,1,0,0)"})
    )
    assert qtsxl("solve", path, "--json").json["results"]["S"] == {"A1": approx(0.5), "A2": approx(0.5), "A3": "#NUM!"}


def test_a_values_sheet_takes_formulas_in_and_gives_results_out(path):
    def solve_with(servers):
        path.write_bytes(workbook_bytes([Page("MMC")], values=True))
        book, edited = Book.open(path), openpyxl.load_workbook(path)
        edited["MMC"][book.area("MMC!in_c").address] = servers
        edited.create_sheet("Mine")["A1"] = "=MMC!out_LQ*23"
        edited.save(path)
        return qtsxl("solve", path, "--in-place").text, Book.open(path)

    assert values(solve_with("=MMC_SERVERS_WQ(0.1,6,3)")[1], "Mine!A1") == approx(4)
    text, book = solve_with("=MyMacro()")
    assert "not refilled" in text and values(book, "MMC!out_LQ") == approx(8 / 9)


def test_a_template_is_printed_with_its_inputs_words_and_units(path):
    timed = {"lam": 6, "unit_lam": "per hour", "mu": 20, "unit_mu": "minutes each", "c": 3, "units_shown": "minutes"}
    path.write_bytes(workbook_bytes([Page("MMC", timed), Page("SIM")]))
    lines = [" ".join(line.split()) for line in qtsxl("solve", path).text.splitlines()]
    assert "in_mu Service rate, one server 20 minutes each" in lines and "out_WQ Mean wait 8.888889 minutes" in lines
    assert any(re.fullmatch(r"out_WQ Mean wait 2\.\d+ ± 0\.\d+ time units", line) for line in lines)
