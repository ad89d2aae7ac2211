"""Formulas typed into real Calc."""

import pytest

from qtsxl.models import registry
from tests.reference import flatten, load_cases, matches


def type_cases(office, cases):
    """Each case has a sheet's rows to itself: its arguments in cells, and its formula beside them."""
    sheet = office.open().Sheets.getByIndex(0)
    results, top = [], 0
    for name, args, height, width in cases:
        texts = []
        for arg in args:
            if isinstance(arg, list):
                rows = [row if isinstance(row, list) else [row] for row in arg] or [[None]]
                cells = sheet.getCellRangeByPosition(0, top, len(rows[0]) - 1, top + len(rows) - 1)
                cells.DataArray = [["" if cell is None else cell for cell in row] for row in rows]
                texts.append(cells.AbsoluteName)
                top += len(rows)
            else:
                texts.append("" if arg is None else f'"{arg}"' if isinstance(arg, str) else repr(arg))
        cells = sheet.getCellRangeByPosition(0, top, width - 1, top + height - 1)
        formula = f"={name}({';'.join(texts)})"
        if height * width == 1:
            sheet.getCellByPosition(0, top).Formula = formula
        else:
            cells.ArrayFormula = formula
        results.append(office.values(cells))
        top += height
    return results


def shape_of(case):
    """The cells that a user would select for the result."""
    count = len(flatten(case.get("value")))
    if registry.function(case["f"]).shape.value != "block" or count == 1:
        return count, 1
    rows = registry.call(case["f"], *case["args"])
    return len(rows), len(rows[0])


@pytest.mark.parametrize("part", ["10", "20", "30", "40", "50", "60", "70"])
def test_reference_cases(calc, part):
    cases = load_cases(f"{part}-*")
    results = calc.run(type_cases, [(case["f"], case["args"], *shape_of(case)) for case in cases])
    wrong = [
        (case["id"], result)
        for case, result in zip(cases, results, strict=True)
        if not (result in ([["#NUM!"]], [["#VALUE!"]]) if case.get("error") else matches(result, case))
    ]
    assert not wrong


def type_formulas(office, formulas):
    sheet = office.open().Sheets.getByIndex(0)
    sheet.getCellRangeByName("H1:H3").DataArray = [[6], [10], ["six"]]
    for row, formula in enumerate(formulas):
        sheet.getCellByPosition(0, row).Formula = formula
    sheet.getCellRangeByName("B1:B3").ArrayFormula = "=MMC_LQ(H1:H3;3;3)"
    return office.values(sheet.getCellRangeByPosition(0, 0, 1, len(formulas) - 1))


def test_errors_nesting_and_ranges(calc):
    expected = {
        "=MMC_LQ(10;3;3)": "#NUM!",
        '=MMC_LQ("six";3;3)': "#VALUE!",
        "=MMC_LQ(6;3)": "#VALUE!",
        "=ERROR.TYPE(A1)": 6,
        "=ISERROR(MMC_LQ(10;3;3))*1": 1,
        '=IFERROR(MMC_LQ(10;3;3);"none")': "none",
        "=ROUND(MMC_LQ(6;3;3);2)": 0.89,
        "=MMC_RHO(6;3;MMC_SERVERS_WQ(0.1;6;3))": 0.5,
        '=IF(MMC_CHECK(6;3;3)="OK";"same";"differs")': "same",
        "=DIST_EXP(-1)": "#NUM!",
        "=MG1_L(1;DIST_EXP(0.5))": 1,
        '=EXACT(INDEX(DTMC_TYPE({1;0|0.5;0.5});1);"absorbing")*1': 1,
        "=LEFT(MMC_CHECK(10;3;3);20)": "Arrivals (10) exceed",
    }
    singles, spread = zip(*calc.run(type_formulas, list(expected)), strict=True)
    assert list(singles) == list(expected.values())
    assert spread[:3] == (pytest.approx(8 / 9), "#NUM!", "#VALUE!")


def wizard_entries(office):
    office.open()
    entries = {}
    for entry in office.service("com.sun.star.sheet.FunctionDescriptions"):
        fields = {field.Name: field.Value for field in entry}
        entries[fields["Name"]] = [fields["Description"], [[a.Name, a.Description] for a in fields["Arguments"] or ()]]
    return entries


def test_the_function_wizard_has_every_formula_with_help(calc):
    entries = calc.run(wizard_entries)
    for formula in registry.formulas():
        assert entries[formula.name] == [formula.help, [[param.name, param.help] for param in formula.params]]
