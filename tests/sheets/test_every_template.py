"""Every model's template, against Python."""

import functools
import re
from io import BytesIO
from zipfile import ZipFile

import numpy as np
import pytest

from qtsxl import QueueError
from qtsxl.core.cells import trimmed
from qtsxl.core.kinds import Number
from qtsxl.core.measure import Shape
from qtsxl.distributions import Distribution
from qtsxl.models import registry
from qtsxl.sheets.fill import convert_to_values
from qtsxl.sheets.layout import Plan, lay_out
from qtsxl.sheets.spellings import respell
from qtsxl.sheets.template import Page, workbook_bytes
from tests.models.scenarios import every_model
from tests.sheets.templates import new, opened, template

# All are in both Excel 2016 and Calc 7.4, and none is volatile.
NATIVE = set(
    """ABS AND AVERAGE CEILING CHOOSE COLUMNS COUNT COUNTA EXP IF IFERROR INDEX INT ISERROR ISNUMBER LEFT LEN LN LOG10
    LOWER MATCH MAX MEDIAN MIN MOD N NA NOT OR ROUND ROUNDDOWN ROUNDUP ROW ROWS SQRT SUBSTITUTE SUM SUMPRODUCT UPPER
    VLOOKUP""".split()  # noqa: SIM905
)


def functions_in(sheet):
    called = []
    for text in sheet.formulas():
        respell(text, called.append)
    return set(called)


def other_values(entry):
    """Values near an input's own, as its cells would hold them."""
    given = entry.rows if entry.kind.brackets else entry.value
    if isinstance(entry.element, Number):
        changes = [lambda x: x + 1, lambda x: x - 1] if entry.element.whole else [lambda x: x * 0.9, lambda x: x * 1.1]
        for change in changes:
            if isinstance(given, int | float):
                yield change(given)
            elif isinstance(given, list) and given and isinstance(given[0][0], int | float):
                yield [[change(given[0][0]), *given[0][1:]], *given[1:]]
                yield [[change(x) if isinstance(x, int | float) else x for x in row] for row in given]
                yield [row[::-1] for row in given[::-1]]
    elif isinstance(given, str) and isinstance(law := entry.param.read(given), Distribution):
        yield from (law.scaled(factor).text for factor in (0.9, 1.1) if entry.kind.unit.time)


def results(plan, inputs):
    """What each measure's cells should hold, or None where it is refused."""
    found = {}
    for name, measure in plan.measures.items():
        own = [entry.given for entry in plan.arguments[name]]
        kept = [inputs.get(key) for key in plan.inputs if key not in measure.drops]
        try:
            found[name] = registry.call(f"{plan.spec.id}_{name}", *own, *kept)
        except QueueError:
            found[name] = inputs.get(name.lower()) if measure.requires else None
    return found


def a_change(plan):
    """An input and another value for it, which the model accepts and which alters a result."""
    example = plan.spec.example_inputs
    for entry in plan.inputs.values():
        for value in other_values(entry):
            inputs = example | {entry.key: value}
            if registry.call(f"{plan.spec.id}_CHECK", *map(inputs.get, plan.inputs)) == "OK":
                expected = results(plan, inputs)
                if expected != results(plan, example):
                    return entry.name, value, expected
    raise AssertionError(f"No input of {plan.spec.id} can be changed")


def assert_shows(sheet, plan, expected):
    assert sheet["out_CHECK"] == "OK"
    for name, value in expected.items():
        shown = sheet[f"out_{name}"]
        if value is None:
            assert shown in ([], "–") or isinstance(shown, QueueError), name
        elif plan.measures[name].shape is Shape.TEXT:
            assert isinstance(shown, str) and numbers_in(shown) == pytest.approx(numbers_in(value)), name
            assert re.sub(r"[\d.]", "", shown) == re.sub(r"[\d.]", "", value), name
        else:
            assert flat(shown) == about(flat(value)), name


def about(cells):
    return [pytest.approx(x, rel=1e-8, abs=1e-12) if isinstance(x, int | float) else x for x in cells]


def numbers_in(text):
    return [float(number) for number in re.findall(r"\d+\.?\d*", text)]


def flat(value):
    return [cell for row in trimmed(value, "") for cell in row]


def tables(sheet):
    names = [name for name in sheet.book.names(sheet.name) if re.match("table_|halfwidth_|beside_", name)]
    return {name: [None if cell == "" else cell for cell in flat(sheet[name])] for name in names}


def overlaps(spec):
    """The named ranges that share a cell with another or lie under a chart, and names that differ only in case."""
    layout, owners, found = lay_out(Plan(spec)), {}, set()
    for name, ref in [*layout.names.items(), *((plot.title, frame) for frame, plot in layout.charts.items())]:
        found |= {(name, owners[place]) for place in ref.places() if owners.setdefault(place, name) != name}
    found |= {place for frame in layout.charts for place in frame.places() if place in layout.cells}
    names = [name.casefold() for name in [*layout.names, *layout.named_formulas]]
    return found | {name for name in names if names.count(name) > 1}


@every_model
def test_it_opens_solved_and_tidy(cls):
    sheet, plan = new(cls.spec.id), Plan(cls.spec)
    assert sheet.name == cls.spec.id
    assert {f"in_{name}" for name in plan.inputs} == {n for n in sheet.book.names(sheet.name) if n.startswith("in_")}
    assert_shows(sheet, plan, results(plan, cls.spec.example_inputs))
    assert not sheet.errors()
    assert not overlaps(cls.spec)
    assert {name for name in functions_in(sheet) if not registry.knows(name)} <= NATIVE
    assert max(map(len, sheet.formulas())) <= 8192
    assert all(len(text) <= 255 for formula in sheet.formulas() for text in formula.split('"')[1::2])
    for name, cells in tables(sheet).items():
        if "_of_" in name and (plan.has("PN_CDF") or not name.endswith("PN_CDF")):
            assert sum(isinstance(cell, float) for cell in cells) >= 1, f"{name} is empty"
    parts = ZipFile(BytesIO(template(cls.spec.id)))
    assert b"mergeCell" not in parts.read("xl/worksheets/sheet1.xml")
    for name in parts.namelist():
        if name.startswith("xl/charts/chart"):
            assert parts.read(name).count(b"<c:title>") == 3, "the chart and both its axes have titles"


@functools.cache
def changed(cls):
    """An input's name, another value for it, Python's results, and the tables of the live sheet, recalculated."""
    plan = Plan(cls.spec)
    name, value, expected = a_change(plan)
    live = new(cls.spec.id).set(**{name: value}).recalculate()
    assert_shows(live, plan, expected)
    return name, value, expected, tables(live)


def assert_follows_the_change(sheet, cls):
    _, _, expected, live_tables = changed(cls)
    assert_shows(sheet, Plan(cls.spec), expected)
    shown = tables(sheet)
    for name, cells in live_tables.items():
        assert shown[name] == about(cells), name


@every_model
def test_a_changed_input_gives_pythons_results_live_and_by_solve(cls):
    name, value, _, _ = changed(cls)
    sheet = new(cls.spec.id).set(**{name: value})
    convert_to_values(sheet)
    assert not any(map(registry.knows, functions_in(sheet)))
    assert_follows_the_change(sheet, cls)


def change_and_save(office, path, name, value):
    document = office.open(path)
    cells = office.named(document.Sheets.getByIndex(0), name)
    rows = value if isinstance(value, list) else [[value]]
    rows = tuple(tuple("" if cell is None else cell for cell in row) for row in rows)
    cells.getCellRangeByPosition(0, 0, len(rows[0]) - 1, len(rows) - 1).DataArray = rows
    document.calculateAll()
    office.save_as(document, path)


@every_model
def test_real_calc_agrees_and_what_it_saves_still_solves(cls, calc, tmp_path):
    path = tmp_path / "book.xlsx"
    path.write_bytes(template(cls.spec.id))
    calc.run(change_and_save, path, *changed(cls)[:2])
    sheet = opened(path.read_bytes())
    assert_follows_the_change(sheet, cls)
    for name in sheet.book.names(sheet.name):
        if name.startswith("out_"):
            for cell in sheet.book.area(name, sheet.name).cells():
                sheet.book.store(sheet.name, *cell, None)
    assert_follows_the_change(sheet.solve(), cls)


def test_four_in_five_have_a_chart():
    ids = [cls.spec.id for cls in registry.models()]
    charted = ["xl/charts/chart1.xml" in ZipFile(BytesIO(template(id))).namelist() for id in ids]
    assert np.mean(charted) >= 0.8


def test_an_enlarged_sheets_array_formulas_follow_a_change_in_real_calc(calc, tmp_path):
    def ring(states):
        return [[0.5 * (j in (i, (i + 1) % states)) for j in range(states)] for i in range(states)]

    path = tmp_path / "book.xlsx"
    path.write_bytes(workbook_bytes([Page("DTMC", {"p": ring(21)})]))
    assert any(formula.kind == "array" for formula in opened(path.read_bytes()).book.sheets["DTMC"].formulas.values())
    calc.run(change_and_save, path, "in_p", ring(23))
    plan = Plan(registry.model("DTMC").spec)
    assert_shows(opened(path.read_bytes()), plan, results(plan, {"p": ring(23)}))
