import csv

import openpyxl
import pytest
from pytest import approx

from qtsxl.cli import scenarios
from tests.cli.running import qtsxl

SCENARIOS = "id,site,LAM,mu,c\n007,North,6,3,3\n008,=1+1,9,3,3\n009,East,six,3,3\n010,West,3/4,1.25,1\n"


@pytest.fixture
def batch(tmp_path):
    def batch(model, content, *more):
        (path := tmp_path / "in.csv").write_text(content)
        return qtsxl("batch", model, path, *more)

    return batch


def test_refused_rows_get_their_reason_and_the_rest_go_on(batch, tmp_path):
    finished = batch("MMC", SCENARIOS, "-o", out := tmp_path / "out.csv")
    assert "4 rows, 2 of them" in finished.text and "row 3: Arrivals (9)" in finished.err
    rows = list(csv.DictReader(out.read_text().splitlines()))
    assert [(row["id"], row["site"]) for row in rows] == [
        ("007", "North"),
        ("008", "'=1+1"),
        ("009", "East"),
        ("010", "West"),
    ]
    assert [row["LQ"] and float(row["LQ"]) for row in rows] == [approx(8 / 9), "", "", approx(0.9)]
    assert rows[0]["status"] == "OK" and "4 servers" in rows[1]["status"]
    assert 'row 4, column C (LAM): "six"' in rows[2]["status"] and rows[2]["LAM"] == "six"


def test_a_workbook(batch, tmp_path):
    out = tmp_path / "out.xlsx"
    assert batch("MMC", SCENARIOS, "--only", "LQ", "-o", out).status == 0
    sheet = openpyxl.load_workbook(out).active
    assert list(sheet.values)[1] == ("007", "North", 6, 3, 3, approx(8 / 9), "OK")
    assert (sheet["B3"].value, sheet["B3"].data_type) == ("=1+1", "s")


def test_several_processes_give_the_same(batch):
    assert batch("MMC", SCENARIOS, "--json", "--jobs", 2).json == batch("MMC", SCENARIOS, "--json").json


def test_the_quick_way_gives_what_each_row_gives_alone(batch, monkeypatch):
    content = SCENARIOS + "".join(f"{i},x,{i / 7},3,{i % 9}\n" for i in range(600)) + "1,x,,3,3\n" * 9
    quick = batch("MMC", content, "--json").json
    monkeypatch.setattr(scenarios, "_all_at_once", lambda study, rows: {})
    assert quick == [approx(row) for row in batch("MMC", content, "--json").json]


def test_arguments_hold_for_all_rows_and_an_input_may_be_solved_for(batch):
    rows = batch("MMC", "lam,w\n6,0.2\n6,0.1\n", "mu=3", "--only", "SERVERS_WQ", "--json").json
    assert [row["SERVERS_WQ"] for row in rows] == [3, 4]


def test_distributions_and_lists_in_cells(batch):
    rows = batch("MG1", "lam,service,WQ\n0.25,det(value=2),old\n", "--json").json
    assert (rows[0]["WQ"], rows[0]["WQ (input)"]) == (approx(1), "old")
    rows = batch("DTMC", 'p\n1\n"0.5,0.5;0.25,0.75"\n', "--only", "STATIONARY", "--json").json
    assert [(row["STATIONARY_0"], row["STATIONARY_1"]) for row in rows] == [(1, None), approx((1 / 3, 2 / 3))]


@pytest.mark.parametrize(
    ("content", "more", "words"),
    [
        ("lambda,mu,c\n6,3,3\n", [], "rename the column lambda"),
        ("lam,mu\n6,3\n", [], "give c=value"),
        (SCENARIOS, ["c=4"], "both a column"),
        ("x\n1\n", ["lam=6", "mu=3", "c=3"], "no column named like an input"),
    ],
)
def test_mistakes(batch, content, more, words):
    assert words in batch("MMC", content, *more).refusal
