import zipfile

import pytest

from qtsxl.hosts.excel.build import Stamp
from tests.cli.running import qtsxl


def test_excel_is_written_once_unless_forced(tmp_path):
    path = tmp_path / "qtsxl.xlam"
    path.write_text("mine")
    assert "--force" in qtsxl("build", "excel", "-o", tmp_path).refusal
    assert path.read_text() == "mine"
    assert qtsxl("build", "excel", "-o", path, "--force", "--aliases").text == f"Wrote {path}.\n"
    assert Stamp.of(path) == Stamp.here(aliases=True)


@pytest.mark.parametrize("flags", [[], ["--aliases"]])
def test_calc(tmp_path, monkeypatch, flags):
    monkeypatch.chdir(tmp_path)
    assert qtsxl("build", "calc", *flags).status == 0
    with zipfile.ZipFile("qtsxl.oxt") as oxt:
        assert (b"ErlangC(" in oxt.read("qtsxl.idl")) == bool(flags)


def test_mistakes():
    assert "must end in .xlam" in qtsxl("build", "excel", "-o", "qtsxl.oxt").refusal
    assert "did you mean excel" in qtsxl("build", "exel").refusal
    assert "must be excel or calc" in qtsxl("install", "word").refusal
