import pytest

import qtsxl
from qtsxl.distributions import FAMILIES, parse
from qtsxl.distributions.text import example
from tests.sheets.templates import close, new


def pick(sheet, name, family, *parameters):
    places = [(0, -1), (1, -1), (2, -1), (2, 2)]
    for place, value in zip(places, [family, *parameters], strict=False):
        sheet.book.write(sheet.beside(name, *place), [[value]])
    return sheet


@pytest.mark.parametrize("family", FAMILIES.values(), ids=list(FAMILIES))
def test_the_picker_opens_on_any_family_and_builds_its_text(family):
    sheet = new("RANDOM", dist=example(family), n=2)
    assert sheet.book.formula(*sheet.book.area("in_dist", "RANDOM")[:3])
    assert parse(sheet["in_dist"]) == parse(example(family))


@pytest.mark.parametrize("values", [False, True])
def test_picking_pasting_and_typing_over(values):
    sheet = new("MG1", values, lam=0.2, service="triangular(low=1, mode=2, high=4)")

    def assert_serves(service):
        assert sheet.solve()["out_WQ"] == close(qtsxl.MG1(0.2, service).WQ)

    pick(sheet, "in_service", "erlang", 3, 1 / 3)  # the third parameter stays behind, unused
    assert_serves(f"erlang(k=3, mean={1 / 3})")
    pick(sheet, "in_service", "hyperexp", "0.25, 0.75", "1, 2.5")
    assert_serves("hyperexp(probs=[0.25, 0.75], means=[1, 2.5])")
    pick(sheet, "in_service", "pasted sample").set(sample_service=[[1], [None], [2], [6]])
    assert_serves([1, 2, 6])
    sheet.set(sample_service=[[1, 0.75], [5, 0.25]])
    assert_serves([[1, 0.75], [5, 0.25]])
    sheet.set(in_service="det(value=3)")
    assert_serves("det(value=3)")


def test_a_given_sample_goes_into_its_block_however_long():
    sample = [1 + i % 3 for i in range(700)]
    sheet = new("MG1", lam=0.2, service=sample)
    assert len(sheet["sample_service"]) == 700
    assert sheet["out_WQ"] == close(qtsxl.MG1(0.2, sample).WQ)


def test_a_missing_parameter_or_a_bad_text_is_explained_and_stays_text():
    assert "erlang(…) needs a number" in pick(new("MG1"), "in_service", "erlang", 3, None).solve()["out_CHECK"]
    sheet = new("MG1", lam=0.2, service="=1+1")
    assert sheet["in_service"] == "=1+1"
    assert "Cannot read" in sheet["out_CHECK"]


def paste_into_a_new_sheet(office, sample):
    document = office.open()
    office.command(document, "new:MG1")
    sheet = document.Sheets.getByName("MG1")
    office.named(sheet, "in_lam").Value = 0.2
    text = office.named(sheet, "in_service").CellAddress
    sheet.getCellByPosition(text.Column - 1, text.Row).String = "pasted sample"
    for row, value in enumerate(sample):
        office.named(sheet, "sample_service").getCellByPosition(0, row).Value = value
    return [office.values(office.named(sheet, name))[0][0] for name in ("out_CHECK", "out_WQ")]


def test_a_sample_pasted_into_a_sheet_that_calc_has_copied_in(calc):
    assert calc.run(paste_into_a_new_sheet, [1, 2, 6]) == ["OK", close(qtsxl.MG1(0.2, [1, 2, 6]).WQ)]
