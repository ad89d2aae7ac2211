"""The two promises of docs/compatibility.md. Files in tests/fixtures/ are as a release wrote them: never remake one."""

import csv
import json
import shutil
from pathlib import Path

import pytest

import qtsxl
from qtsxl.sheets.xlsx import Book
from tests import surface
from tests.cli.running import qtsxl as command
from tests.reference import flatten
from tests.sheets.templates import Opened

RELEASES = sorted(path for path in Path(__file__).with_name("fixtures").iterdir() if path.is_dir())
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def test_the_public_surface_is_kept_and_pinned():
    promised, now = surface.pinned(), surface.current()
    assert not surface.breaks(promised, now)
    assert not surface.breaks(now, promised), "Pin what is new with `python -m tests.surface`."


def test_what_counts_as_a_break():
    promised = {"formula F": ["a", "b=1"], "command qtsxl run": ["--json"]}
    assert not surface.breaks(promised, {"formula F": ["a", "b=1", "c="], "command qtsxl run": ["-o", "--json"]})
    for changed in (["b=1", "a"], ["a", "b=2"], ["a", "b=1", "c"]):
        assert surface.breaks(promised, {"formula F": changed}) == list(promised)


@every_release
@pytest.mark.parametrize("name", ["live", "values", "saved-by-calc"])
def test_stored_model_workbooks_take_new_inputs(release, name, tmp_path):
    """changes.json gives, for each sheet, an input to change, a result, and the formula that it must then equal."""
    changes = json.loads((release / "changes.json").read_text())
    book = Book.open(release / f"{name}.xlsx")
    for sheet, (inputs, _, _) in changes.items():
        Opened(book, sheet).set(**inputs)
    (tmp_path / "book.xlsx").write_bytes(book.to_bytes())
    assert command("solve", tmp_path / "book.xlsx", "--in-place").status == 0
    solved = Book.open(tmp_path / "book.xlsx")
    for sheet, (_, result, call) in changes.items():
        assert Opened(solved, sheet)["out_CHECK"] == "OK"
        assert flatten(Opened(solved, sheet)[result]) == pytest.approx(flatten(qtsxl.call(*call)), rel=1e-9), sheet


@every_release
def test_a_stored_key_grades_stored_answers_as_it_did(release, tmp_path):
    shutil.copytree(release / "returned", tmp_path / "returned")
    assert (
        command("class", "grade", release / "key.xlsx", tmp_path / "returned", "-o", tmp_path / "now.csv").status == 0
    )
    then, now = (
        [row[:4] for row in csv.reader(path.read_text(encoding="utf-8-sig").splitlines())]
        for path in (release / "grades.csv", tmp_path / "now.csv")
    )
    assert now == then and len({row[2] for row in now[1:]}) == 3


@every_release
def test_a_stored_exercise_file_is_read(release):
    assert "?" in command("class", "list", release / "exercises.toml").text
