import pytest

import qtsxl
from qtsxl.cli import main
from qtsxl.sheets.fill import is_live
from tests.sheets.templates import close, column, opened, template


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_it_writes_the_template_and_never_over_a_file(tmp_path, capsys):
    assert main(["new", "mmc"]) == 0
    assert main(["new", "MMC", "c=4"]) != 0
    assert "--force" in capsys.readouterr().err
    assert (tmp_path / "MMC.xlsx").read_bytes() == template("MMC")


def test_inputs_left_out_come_from_the_example(tmp_path):
    assert main(["new", "MMC", "c=4", "t=0.25", "--values", "-o", "a.xlsx"]) == 0
    sheet = opened((tmp_path / "a.xlsx").read_bytes())
    assert not is_live(sheet)
    assert sheet["out_WQ_SF"] == close(qtsxl.MMC(6, 3, 4).WQ_SF(0.25))


def test_a_full_set_of_inputs_takes_nothing_from_the_example(tmp_path):
    assert main(["new", "JACKSON", "lam=1,0", "mu=2,3", "routing=0,1;0,0"]) == 0
    assert column(opened((tmp_path / "JACKSON.xlsx").read_bytes())["out_NODE_L"]) == close([1, 0.5])


@pytest.mark.parametrize("form", [[], ["--values"]])
def test_solve_follows_a_changed_input(tmp_path, form):
    main(["new", "MMC", *form])
    path = tmp_path / "MMC.xlsx"
    path.write_bytes(opened(path.read_bytes()).set(in_c=5).book.to_bytes())
    assert main(["solve", "MMC.xlsx", "--in-place"]) == 0
    sheet = opened(path.read_bytes())
    assert (sheet["out_LQ"], sheet["sheet_notice"]) == (close(qtsxl.MMC(6, 3, 5).LQ), "")


def test_an_unstable_queue_gets_its_sheet_and_a_warning(tmp_path, capsys):
    assert main(["new", "MMC", "lam=10"]) == 0
    assert "at least 4 servers" in capsys.readouterr().err
    assert (tmp_path / "MMC.xlsx").exists()


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (["MMQ"], "did you mean"),
        (["MMC", "lamb=1"], "lam"),
        (["MMC", "lam=x"], "not a number"),
        (["MMC", "-o", "a.csv"], ".xlsx"),
    ],
)
def test_a_mistake_writes_nothing(tmp_path, capsys, words, reason):
    assert main(["new", *words]) != 0
    assert reason in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
