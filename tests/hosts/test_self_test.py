"""The self-test workbook, in real Calc."""

from io import BytesIO

import openpyxl

from qtsxl.hosts import self_test
from qtsxl.hosts.self_test import VERDICT, Check, workbook_bytes
from tests.hosts.calc.session import running_calc


def verdict(office, path, cell, saved=None):
    document = office.open(path)
    sheet = document.Sheets.getByIndex(0)
    rows = office.values(sheet.getCellRangeByName("B8:E30"))
    if saved:
        office.save_as(document, saved)
    return [sheet.getCellRangeByName(cell).String, [row for row in rows if row[3] not in ("ok", "")]]


def test_it_passes_with_the_add_in_and_never_without(calc, tmp_path):
    fresh, saved = tmp_path / "fresh.xlsx", tmp_path / "saved.xlsx"
    fresh.write_bytes(workbook_bytes())
    assert calc.run(verdict, fresh, VERDICT, saved) == ["PASS", []]
    with running_calc(None, UNO_SHARED_PACKAGES=tmp_path.as_uri()) as bare:  # even if root has installed it
        assert [bare.run(verdict, path, VERDICT)[0] for path in (fresh, saved)] == ["FAIL", "FAIL"]


def test_one_wrong_value_fails_it(calc, tmp_path, monkeypatch):
    monkeypatch.setattr(self_test, "CHECKS", [*self_test.CHECKS, Check("Wrong", "MM1_L(1,2)", [1.000001])])
    (path := tmp_path / "wrong.xlsx").write_bytes(workbook_bytes())
    assert calc.run(verdict, path, VERDICT) == ["FAIL", [["Wrong", 1, 1.000001, "wrong"]]]


def test_a_preview_shows_no_verdict():
    sheet = openpyxl.load_workbook(BytesIO(workbook_bytes()), data_only=True).active
    assert not {"PASS", "ok"} & {cell for row in sheet.values for cell in row}
