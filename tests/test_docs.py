"""The manual's examples run, and its links lead somewhere.

- A `pycon` block is a doctest.
- In a `console` block each `$ qtsxl …` runs, and must print what follows it. A page's commands share a scratch
  folder, which starts with the files of docs/samples/.
- A qtsxl command in any other block is only parsed: use `sh` for one that installs, opens a window or is slow.
- A table with the columns `formula` and `gives` is computed. With a column `cell` too, its formulas go into those
  cells of a sheet that holds the page's sample file. `1, 2; 3, 4` is two rows.
- Any other formula is computed if it needs no cell, and otherwise must name formulas that exist.

In what is shown, `...` stands for any text, and a number need only be right to its last digit.
"""

import csv
import doctest
import re
import shlex
import shutil
from decimal import Decimal
from functools import cache
from pathlib import Path

import pytest
from xlsxwriter.utility import xl_rowcol_to_cell

from qtsxl.cli import command_parser
from qtsxl.models import registry
from qtsxl.sheets.xlsx.lone_formula import evaluate
from tests.cli.running import qtsxl
from tests.sheets.xlsx.books import build, solved

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "docs/samples"
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]

FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"


def text_of(page):
    return page.read_text(encoding="utf-8")


def prose(page):
    return FENCED.sub("", text_of(page))


def blocks(page, language):
    return [body for named, body in FENCED.findall(text_of(page)) if named == language]


def links(page):
    return re.findall(r"\]\((?!\w+:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page)))


@cache
def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def sessions(page):
    """Each command of the console blocks, with what it is shown to print."""
    text = "".join(blocks(page, "console")).replace("\\\n", "")
    return re.findall(r"(?m)^\$ qtsxl (.*)\n((?:(?!\$ ).*\n)*)", text)


def other_commands(page):
    code = [body for language, body in FENCED.findall(text_of(page)) if language in ("", "sh")]
    lines = "\n".join([*code, *re.findall(r"(?m)^    (qtsxl .*)", prose(page))]).replace("\\\n", "")
    return re.findall(r"(?m)^qtsxl ([a-z].*)", lines)


def formula_rows(page):
    """The rows of the tables that have a column `gives`, each by its headers."""
    rows = []
    for table in re.findall(r"(?m)(?:^\|.*\n)+", prose(page)):
        header, _, *body = ([cell.strip(" `") for cell in line.split("|")[1:-1]] for line in table.splitlines())
        if {"formula", "gives"} <= set(header):
            rows += [dict(zip(header, row, strict=True)) for row in body]
    return rows


def other_formulas(page):
    tabled = {row["formula"] for row in formula_rows(page)}
    return [text for text in re.findall(r"`(=[A-Z0-9]+_\w+\(.*?\))`", prose(page)) if text not in tabled]


def pages_with(examples):
    return pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)


def agrees(shown, actual):
    """Spacing is free, since a table's columns widen with their digits."""
    shown, actual = (re.sub(r"--+", "--", " ".join(text.split())) for text in (shown, actual))
    pattern, numbers = "", []
    for i, piece in enumerate(re.split(rf"(\s?\.\.\.\s?|(?<![\w.]){NUMBER}(?![\d.]*\.\.\.))", shown)):
        if i % 2 == 0:
            pattern += re.escape(piece)
        elif "..." in piece:
            pattern += ".*?"
        else:
            pattern += rf"({NUMBER})(?!\.?\d)"
            numbers.append(Decimal(piece))
    found = re.fullmatch(pattern, actual)
    return bool(found) and all(map(rounds_to, map(Decimal, found.groups()), numbers))


def rounds_to(actual, shown):
    """A whole number is meant exactly. The slack is for another machine's last digits."""
    exponent = shown.as_tuple().exponent
    return abs(actual - shown) <= abs(shown) * Decimal("1e-9") + (Decimal("0.51").scaleb(exponent) if exponent else 0)


def as_shown(rows):
    return "; ".join(", ".join(str(getattr(cell, "code", cell)) for cell in row) for row in rows)


def sample_cells(page):
    """The first sample file that the page links to, as a spreadsheet opens it."""
    sample = next(link for link in links(page) if link.startswith("samples/"))
    cells = {}
    for i, row in enumerate(csv.reader(text_of(page.parent / sample).splitlines())):
        for j, cell in enumerate(row):
            cells[xl_rowcol_to_cell(i, j)] = float(cell) if re.fullmatch(NUMBER, cell) else cell
    return cells


@pytest.mark.parametrize(
    ("shown", "actual", "same"),
    [
        ("Lq 0.889", "Lq   0.8888", True),
        ("Lq 0.888", "Lq 0.8888", False),
        ("Wq 0.889", "Lq 0.8888", False),
        ("4", "4.0", True),
        ("4", "4.2", False),
        ("0", "1e-66", False),
        ("3.2e-66", "3.19e-66", True),
        ("7; 11; ...", "7.0; 11.0; 16.0", True),
        ("7; 11", "7.0; 11.0; 16.0", False),
        ("exp(mean=8.8...)", "exp(mean=8.801)", True),
        ("exp(mean=8.8...)", "exp(mean=8.9)", False),
    ],
)
def test_the_comparison_itself(shown, actual, same):
    assert agrees(shown, actual) is same


@pages_with(lambda page: blocks(page, "pycon"))
def test_python_examples(page):
    test = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, str(page), 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    failed, attempted = runner.run(test)
    assert attempted and not failed


@pages_with(sessions)
def test_commands_print_what_is_shown(page, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(SAMPLES, tmp_path / "samples"))
    for command, shown in sessions(page):
        finished = qtsxl(*words_of(command))
        # A slow machine adds lines of progress.
        printed = finished.out + re.sub(r"(?m)^.*: \d+%\n", "", finished.err)
        assert agrees(shown, printed), f"qtsxl {command}\n{printed}"


def words_of(command):
    return shlex.split(re.sub(r"\s+# .*", "", command))


@pages_with(other_commands)
def test_other_commands_are_well_formed(page):
    for command in other_commands(page):
        name, *words = words_of(command)
        command_parser(name).read(words)  # which raises UsageError


@pages_with(formula_rows)
def test_formulas_give_what_is_shown(page):
    rows = formula_rows(page)
    if placed := {row["cell"]: row["formula"] for row in rows if "cell" in row}:
        arrays = {cell: f"{{{formula}}}" for cell, formula in placed.items() if ":" in cell}
        book, _ = solved(build(sample_cells(page) | placed | arrays))
    for row in rows:
        result = as_shown(book.read(book.area(row["cell"], "S")) if "cell" in row else evaluate(row["formula"])[0])
        assert agrees(row["gives"], result), f"{row['formula']} gives {result}"


@pages_with(other_formulas)
def test_other_formulas_exist(page):
    for formula in other_formulas(page):
        assert all(map(registry.knows, re.findall(r"\b([A-Z0-9]+_\w+)\(", formula))), formula
        if not re.search(r"[(, ][A-Za-z]", re.sub(r'".*?"', "", formula)):  # no cell, name or placeholder
            [[value, *_], *_], reasons = evaluate(formula)
            assert not reasons or f"`{formula}` shows `{value.code}`" in prose(page), reasons


@pytest.mark.parametrize(
    "page", [*PAGES, *sorted(ROOT.glob("docs/reference/*.md"))], ids=lambda page: page.relative_to(ROOT).as_posix()
)
def test_links_resolve(page):
    def resolves(link):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        return target.exists() and (not anchor or anchor in anchors(target))

    assert not [link for link in links(page) if not resolves(link)]


def test_the_readme_lists_every_page_and_counts_the_models():
    readme = PAGES[0]
    assert {f"docs/{page.name}" for page in PAGES[1:]} <= set(links(readme))
    assert f" {len(list(registry.models()))} models" in text_of(readme)


def test_the_readme_solves_a_workbook_and_tests_as_ci_does(monkeypatch):
    solving, testing = (block.strip().split(" && ") for block in blocks(PAGES[0], "sh"))
    monkeypatch.chdir(ROOT)
    assert "0.8888889" in qtsxl(*words_of(solving[-1])[1:]).text
    assert {testing[0], testing[-1]} <= set(text_of(ROOT / ".ci/run").splitlines())
