from io import BytesIO

import pytest

from qtsxl.sheets.style import Styles, new_workbook

NUMBERS = [-5000.5, -0.05, -2e-5, 0, 2e-5, 0.05, 5000.5]


def first_row(office, path, count):
    document = office.open(path)
    sheet = document.Sheets.getByIndex(0)
    return [sheet.getCellByPosition(column, 0).String for column in range(count)]


@pytest.mark.parametrize("style", ["number", "percent"])
def test_real_calc_shows_a_result_with_its_sign(style, calc, tmp_path):
    stream = BytesIO()
    workbook = new_workbook(stream, "Signs")
    workbook.add_worksheet().write_row(0, 0, NUMBERS, Styles(workbook)[style])
    workbook.close()
    path = tmp_path / "signs.xlsx"
    path.write_bytes(stream.getvalue())
    shown = [float(text.replace(",", "").replace("%", "e-2")) for text in calc.run(first_row, path, len(NUMBERS))]
    assert shown == pytest.approx(NUMBERS, rel=1e-3)
