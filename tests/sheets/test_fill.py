import json
from io import BytesIO

import openpyxl
import pytest

import qtsxl
from qtsxl import QueueError
from qtsxl.sheets import fill
from qtsxl.sheets.template import Page, workbook_bytes
from qtsxl.sheets.xlsx import Book
from tests.sheets.templates import Opened, close, column, new, opened


class Piped:
    """A host whose calls cross a pipe."""

    def __init__(self, sheet):
        self.sheet, self.cells = sheet, sheet.read()

    def read(self):
        return json.loads(json.dumps(self.cells, default=lambda error: {"error": error.code}))

    def write(self, cells):
        for name, rows in cells.items():
            assert (len(rows), len(rows[0])) == (len(self.cells[name]), len(self.cells[name][0]))
        self.sheet.write(json.loads(json.dumps(cells, allow_nan=False)))
        self.sheet.recalculate()


@pytest.mark.parametrize("model", ["MMC", "MG1", "JACKSON", "SIMNET", "FIT"])
def test_a_sheet_of_values_is_a_live_one_converted(model):
    made, converted = new(model, values=True), new(model)
    fill.convert_to_values(Piped(converted))
    assert not fill.is_live(converted) and not fill.is_live(made)
    assert sorted(made.formulas()) == sorted(converted.formulas())
    assert made.book.sheets[model].values == pytest.approx(converted.book.sheets[model].values)
    assert made["sheet_notice"] == ""


@pytest.mark.parametrize(
    "cells", [{"in_c": 4}, {"in_lam": None}, {"unit_mu": "mean time"}, {"arg_WQ_CDF_t": 0}, {"in_c": QueueError()}]
)
def test_a_change_shows_until_the_next_solve(cells):
    sheet = new("MMC", values=True).set(**cells).recalculate()
    assert "out of date" in sheet["sheet_notice"]
    assert sheet["out_LQ"] == close(8 / 9)
    # An error cannot be compared, so it always counts as a change.
    assert bool(sheet.solve()["sheet_notice"]) == isinstance(sheet["in_c"], QueueError)


def test_a_zero_in_a_blank_cell_of_a_block_is_a_change():
    sheet = new("JACKSON", values=True)
    sheet.book.write(sheet.beside("in_routing", 11, 11), [[0]])
    assert "out of date" in sheet.recalculate()["sheet_notice"]


def test_a_refusal_leaves_no_old_number_and_solving_again_brings_them_back():
    sheet = new("MMC", values=True).set(in_lam=10)
    assert "use at least 4 servers" in fill.solve(Piped(sheet))
    assert (sheet["out_LQ"], sheet["table_1_of_PN"]) == (None, [])
    assert fill.solve(Piped(sheet.set(in_c=4))) == "Solved. Status: OK."
    assert column(sheet["table_1_of_PN"])[2] == close(qtsxl.MMC(10, 3, 4).PN(2))


def test_solve_only_reports_on_a_live_sheet():
    sheet = new("MMC")
    assert "live" in fill.solve(sheet)
    assert "use at least 4 servers" in fill.solve(Piped(sheet.set(in_lam=10).recalculate()))
    assert fill.is_live(sheet)
    assert fill.refill_book(sheet.book) == []


def test_moved_cells_input_formulas_and_a_new_name_survive_openpyxl():
    workbook = openpyxl.load_workbook(BytesIO(workbook_bytes([Page("MMC")], values=True)))
    sheet = workbook["MMC"]
    sheet.title = "My shop"
    for name in sheet.defined_names.values():
        name.attr_text = name.attr_text.replace("MMC!", "'My shop'!")
    sheet.defined_names["in_lam"].attr_text, sheet.defined_names["out_LQ"].attr_text = (
        "'My shop'!$A$200",
        "'My shop'!$A$201",
    )
    sheet["A200"] = "=15/2"
    workbook.save(stream := BytesIO())
    assert opened(stream.getvalue()).solve()["out_LQ"] == close(qtsxl.MMC(7.5, 3, 3).LQ)


def test_each_sheet_of_a_book_is_refilled():
    book = Book(workbook_bytes([Page("MMC"), Page("MMC", name="Copy")], values=True))
    Opened(book, "Copy").set(in_c=1)
    (first, ok), (second, refusal) = fill.refill_book(book)
    assert (first, ok, second) == ("MMC", "OK", "Copy") and "exceed" in refusal


def test_a_deleted_result_is_skipped_and_one_no_longer_made_is_cleared():
    sheet = new("MMC", values=True).set(in_c=4)
    host = Piped(sheet)
    del host.cells["out_L"], host.cells["arg_PN_n"]
    host.cells["table_9"] = [[1.0]]
    written = {}
    host.write = written.update
    fill.solve(host)
    assert written["table_9"] == [[None]] and "out_L" not in written
    assert written["out_LQ"][0] == close([qtsxl.MMC(6, 3, 4).LQ])


@pytest.mark.parametrize(
    ("name", "rows", "words"),
    [
        ("qtsxl_sheet", None, "not a model's sheet"),
        ("qtsxl_sheet", [["MMC", None, None]], "not a model's sheet"),
        ("qtsxl_sheet", [["MMC", 2, "other"]], "upgrade qtsxl"),
        ("qtsxl_sheet", [["MMQ", 1, "values"]], "There is no model"),
        ("in_mu", None, "lost its cell in_mu"),
        ("in_mu", [[3], [4]], "in_mu covers 2 by 1"),
    ],
)
def test_a_sheet_that_cannot_be_solved_says_why(name, rows, words):
    host = Piped(new("MMC"))
    host.cells.pop(name)
    host.cells |= {name: rows} if rows else {}
    with pytest.raises(QueueError, match=words):
        fill.solve(host)
