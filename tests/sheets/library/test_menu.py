"""The committed menu, which tests/tools/test_generate.py keeps fresh."""

import pytest

from qtsxl.models import registry
from qtsxl.sheets.library.examples import collections
from qtsxl.sheets.library.sources import Place, places_of
from qtsxl.sheets.xlsx import Book
from tests.sheets.library.links import broken, links
from tools.generate import ROOT

MENU = ROOT / "workbooks/qtsxl.xlsx"
IDS = [cls.spec.id for cls in registry.models()]


@pytest.fixture(scope="module")
def rows():
    book = Book.open(MENU)
    return lambda sheet: [row for row in book.read(book.area("B1:F3000", sheet)) if row[0]]


@pytest.mark.parametrize("path", ["qtsxl.xlsx", *(each.path for each in collections())])
def test_every_link_leads_to_a_file_and_a_sheet(path):
    assert links(MENU.parent / path)
    assert not broken(MENU.parent / path)


def test_it_links_every_template_and_example():
    templates = {(ROOT / f"templates/{id}.xlsx", None) for id in IDS}
    examples = {(MENU.parent / each.path, example.name) for each in collections() for example in each.examples}
    assert templates | examples <= links(MENU)


def test_the_models_are_in_menu_order_with_a_line_each(rows):
    listed = [row for row in rows("Models") if row[0] in IDS]
    assert [row[0] for row in listed] == IDS
    assert IDS[0] == "QUEUE"
    assert all(50 < len(row[2]) < 360 and row[2][-1] in ".?" for row in listed)


def test_the_index_has_every_formula(rows):
    index = {row[0]: row[1:] for row in rows("Formulas")}
    assert {formula.name for formula in registry.formulas() + registry.aliases()} <= index.keys()
    assert index["MMC_PN"][:3] == ["n, lam, mu, c", "Chance of n in the system", "MMC"]


def test_the_textbook_index_has_every_model_in_the_order_of_the_book(rows):
    index = [tuple(row[:2]) for row in rows("Textbook")]
    assert set(IDS) <= {id for _, id in index}
    wanted = [("§3.2", "MM1"), ("§3.9", "TWOSPEED"), ("§3.12", "MM1"), ("Example 6.8", "MG1BALK"), ("§7.3", "MDC")]
    positions = [index.index(entry) for entry in [*wanted, ("Appendix E", "REPAIR"), ("§3.5", "MMC")]]
    assert positions == sorted(positions)


def test_a_source_is_split_into_places():
    assert places_of(registry.model("MM1").spec)[:3] == [
        Place("Shortle", "§3.2"),
        Place("Shortle", "§3.12"),
        Place("Kleinrock", "§3.2"),
    ]
