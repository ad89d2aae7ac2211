import pytest

from qtsxl.cli import main
from qtsxl.sheets import library
from qtsxl.sheets.fill import is_live
from tests.sheets.library.links import links
from tests.sheets.templates import opened

FEW = ["templates/MMC.xlsx", "templates/ERLANG.xlsx", "examples/chapter-1.xlsx", "qtsxl.xlsx"]
ALL = library.library_files


def only(monkeypatch, names):
    """The whole library takes over a minute, and other tests make each of its files."""
    monkeypatch.setattr(library, "library_files", lambda values: {n: ALL(values=values)[n] for n in names})


def test_it_writes_a_library_whose_links_lead_to_its_own_files(tmp_path, monkeypatch, capsys):
    only(monkeypatch, FEW)
    folder = tmp_path / "my library"
    assert main(["new", "--all", "--values", "-o", str(folder)]) == 0
    assert str(folder / "qtsxl.xlsx") in capsys.readouterr().out
    assert {path for path in folder.rglob("*") if path.is_file()} == {folder / name for name in FEW}
    assert not is_live(opened((folder / FEW[0]).read_bytes()))
    assert {file for file, _ in links(folder / "qtsxl.xlsx")} == {folder / name for name in ALL()}
    assert (folder / "qtsxl.xlsx", None) in links(folder / FEW[2])


def test_a_file_in_the_way_stops_it_before_any_work_unless_forced(tmp_path, monkeypatch, capsys):
    mine = tmp_path / FEW[1]
    mine.parent.mkdir()
    mine.write_bytes(b"mine")
    assert main(["new", "--all", "-o", str(tmp_path)]) != 0
    assert "--force" in capsys.readouterr().err
    assert [path.read_bytes() for path in tmp_path.rglob("*.xlsx")] == [b"mine"]

    only(monkeypatch, FEW[:2])
    reports = []
    library.write_library(tmp_path, overwrite=True, progress=lambda *report: reports.append(report))
    assert is_live(opened(mine.read_bytes()))
    assert reports == [(1, 2), (2, 2)]


@pytest.mark.parametrize("words", ["", "--all", "--all MMC -o a", "--all -o a.xlsx", "--all -o file"])
def test_a_mistake_writes_nothing(tmp_path, monkeypatch, capsys, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    assert main(["new", *words.split()]) != 0
    assert len(capsys.readouterr().err.splitlines()) == 1
    assert [path.name for path in tmp_path.iterdir()] == ["file"]
