import os
from pathlib import Path

import pytest

from qtsxl import __version__
from qtsxl.hosts import programs
from qtsxl.hosts.calc import office
from qtsxl.hosts.excel import install
from qtsxl.sheets import fill, library
from qtsxl.sheets.xlsx import Book
from tests.cli.running import qtsxl


@pytest.fixture
def started(monkeypatch, tmp_path):
    """A computer with Calc and a screen. Returns what it was told to start."""
    commands = []
    monkeypatch.setattr(programs, "_start", lambda *given: commands.append(given))
    monkeypatch.setattr(office, "find_program", lambda: Path("soffice"))
    monkeypatch.setattr(install, "find_program", lambda: None)
    monkeypatch.setenv("DISPLAY", "scratch")
    monkeypatch.setenv("HOME", str(tmp_path))
    return commands


def is_live(path):
    return fill.is_live(fill.BookSheet(Book.open(path), "MM1"))


def test_each_copy_is_fresh_and_calc_gets_the_systems_python(started, tmp_path, monkeypatch):
    (tmp_path / "python3").touch()
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}/usr/bin")
    (tmp_path / "MM1.xlsx").write_text("mine")
    path = tmp_path / "MM1 (2).xlsx"
    assert qtsxl("open", "mm1", "--folder", tmp_path).text == f"Opening {path} in LibreOffice Calc.\n"
    [(command, environment)] = started
    assert command == ["soffice", "--calc", str(path)] and environment["PATH"] == "/usr/bin"
    assert (tmp_path / "MM1.xlsx").read_text() == "mine" and is_live(path)


def test_excel_for_mac_gets_a_sheet_of_values(started, tmp_path, monkeypatch):
    monkeypatch.setattr(install, "find_program", lambda: Path("Microsoft Excel.app"))
    monkeypatch.setattr(office, "find_program", lambda: None)
    assert "in Excel" in qtsxl("open", "MM1", "--folder", tmp_path).text
    assert started[0][0][:3] == ["open", "-a", "Microsoft Excel.app"] and not is_live(tmp_path / "MM1.xlsx")


def test_with_no_program_the_workbook_is_still_written(started, tmp_path, monkeypatch):
    monkeypatch.setattr(office, "find_program", lambda: None)
    assert "open it in Excel or Calc" in qtsxl("open", "--self-test", "--folder", tmp_path).text
    assert (tmp_path / "self-test.xlsx").exists() and not started


def test_an_unknown_model_writes_nothing(started, tmp_path):
    assert "There is no model" in qtsxl("open", "NOPE", "--folder", tmp_path).refusal
    assert not list(tmp_path.iterdir())


def test_the_library_is_written_once_and_never_over_an_interrupted_one(started, tmp_path, monkeypatch):
    monkeypatch.setattr(library, "library_files", lambda values: {library.MENU: lambda: b"menu"})
    monkeypatch.setattr(os, "cpu_count", lambda: 1)
    (tmp_path / f"library-{__version__}").mkdir()
    menu = tmp_path / f"library-{__version__} (2)" / library.MENU
    assert str(menu) in qtsxl("open", "--folder", tmp_path).text and menu.read_bytes() == b"menu"
    menu.write_text("mine")
    assert str(menu) in qtsxl("open", "--folder", tmp_path).text and menu.read_text() == "mine"
