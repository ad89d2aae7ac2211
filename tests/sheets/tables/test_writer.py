import csv
from datetime import datetime, timedelta

import openpyxl
import pytest

from qtsxl.sheets.files import Unwritable
from qtsxl.sheets.tables import read_table, write_table

TEXTS = ["=1+1", "+A1", "-2+3", "@SUM(1)", " =1", '="5"', "{=1}", "https://example.org", "00417", "-5", "Zürich"]


def test_text_stays_text_in_a_workbook(tmp_path):
    write_table(tmp_path / "out.xlsx", ["=title"], [[text] for text in TEXTS])
    cells = [row[0] for row in openpyxl.load_workbook(tmp_path / "out.xlsx").active]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [
        (t, "s", None) for t in ["=title", *TEXTS]
    ]


def test_text_that_a_spreadsheet_would_run_is_marked_in_csv(tmp_path):
    write_table(tmp_path / "out.csv", ["=title"], [[text] for text in TEXTS])
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        cells = [row[0] for row in csv.reader(file)]
    assert cells == [f"'{text}" for text in ["=title", *TEXTS[:6]]] + TEXTS[6:]


@pytest.mark.parametrize("name", ["out.csv", "OUT.XLSX"])
def test_what_is_written_reads_back(tmp_path, name):
    rows = [[datetime(2026, 3, 2, 8, 30), timedelta(seconds=252.5), 1 / 3, "<r>a</r>"], [None, None, 9, 'a,"b"']]
    write_table(tmp_path / name, ["start", "aht", "x", "note"], rows)
    table = read_table(tmp_path / name, ["start"])
    assert table.texts(0) == ["2026-03-02 08:30", ""]
    assert (table.numbers(1), table.numbers(2)) == ([252.5, None], [1 / 3, 9])
    assert table.texts(3) == ["<r>a</r>", 'a,"b"']


def test_another_format_is_refused(tmp_path):
    with pytest.raises(Unwritable, match=r"\.csv or \.xlsx"):
        write_table(tmp_path / "out.ods", ["a"], [[1]])
