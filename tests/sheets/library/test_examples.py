"""The committed examples, which tests/tools/test_generate.py keeps fresh."""

import json
import re
import shutil
from functools import cache

import pytest

from qtsxl.sheets.fill import refill_book
from qtsxl.sheets.library.example_book import AGREES, example_bytes
from qtsxl.sheets.library.examples import Collection, Figure, collections
from qtsxl.sheets.xlsx import Book
from tools.generate import ROOT

EXAMPLES = {example.name: (each.path, example) for each in collections() for example in each.examples}


@cache
def committed(path):
    return Book.open(ROOT / "workbooks" / path)


def cell(book, sheet, name):
    return book.read(book.area(name, sheet))[0][0]


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_sheet_is_solved_and_rounds_to_the_printed_figures_unless_a_note_says_why(name):
    path, example = EXAMPLES[name]
    book = committed(path)
    assert cell(book, name, "out_CHECK") == "OK"
    for i, figure in enumerate(example.figures, 1):
        agrees = abs(cell(book, name, f"figure_{i}") - figure.value) <= figure.tolerance
        assert agrees != bool(figure.note), figure
        assert cell(book, name, f"verdict_{i}") == (AGREES if agrees else f"≠ {figure.note}")


def test_printed_precision_is_half_the_last_decimal_and_a_fraction_is_exact():
    tolerances = [Figure("L", (), printed, "").tolerance for printed in ("0.510", "12.3", "8/9", "1")]
    assert tolerances == pytest.approx([0.0005, 0.05, 0, 0], abs=1e-7)


def test_every_example_of_the_textbook_that_has_a_reference_case_has_a_sheet():
    lines = [line for path in ROOT.glob("tests/cases/*.jsonl") for line in path.read_text("utf-8").splitlines()]
    cited = {n for line in lines for n in re.findall(r"Shortle Example (\d\.\d+)", json.loads(line).get("source", ""))}
    present = {n for name in EXAMPLES if name.startswith("Example") for n in re.findall(r"\d\.\d+", name)}
    assert len(cited) > 50
    assert cited <= present


def test_a_changed_input_shows_in_the_figures_of_a_live_sheet_and_solve_refills_one_of_values():
    name = "Example 3.7"
    collection = Collection("", "", "", (EXAMPLES[name][1],))
    live, values = (Book(example_bytes(collection, "qtsxl.xlsx", values=form)) for form in (False, True))
    for book in (live, values):
        book.write(book.area("in_c", name), [[3]])
        refill_book(book)
        book.recalculate()
        assert cell(book, name, "out_B") == pytest.approx(4 / 19)
    assert cell(live, name, "figure_1") == pytest.approx(4 / 19)
    assert "changed" in cell(live, name, "verdict_1")
    assert cell(values, name, "figure_1") == pytest.approx(2 / 21)
    assert not values.recalculate().calls


def verdicts(office, path):
    document = office.open(path)
    document.calculateAll()
    return {
        f"{sheet.Name} {name}": office.named(sheet, name).String
        for sheet in document.Sheets
        for name in sheet.NamedRanges.ElementNames
        if name.startswith("verdict_")
    }


def test_calc_reaches_the_same_verdicts(calc, tmp_path):
    networks = next(each for each in collections() if "chapter-5" in each.path)
    assert calc.run(verdicts, shutil.copy(ROOT / "workbooks" / networks.path, tmp_path)) == {
        f"{example.name} verdict_{i}": f"≠ {figure.note}" if figure.note else AGREES
        for example in networks.examples
        for i, figure in enumerate(example.figures, 1)
    }
