import os
import zipfile

import pytest

from qtsxl import QueueError
from qtsxl.classroom import returned
from qtsxl.classroom.returned import returned_files
from tests.classroom.rounds import zipped

WORKBOOK = zipped({"[Content_Types].xml": "<Types/>"})


def found(path):
    return {file.name: file.fault or file.data for file in returned_files(path)}


def test_folders_and_zips_are_searched_and_litter_is_left(tmp_path):
    litter = dict.fromkeys(["__MACOSX/a/._b.xlsx", "a/.DS_Store", "~$b.xlsx", ".~lock.b.xlsx#", "a/"], b"")
    inner = zipped({"c.xlsx": WORKBOOK})
    (tmp_path / "all.zip").write_bytes(zipped(litter | {"a/b.zip": WORKBOOK, "../up": b"1", "own.xlsx": inner}))
    expected = {"a/b.zip": WORKBOOK, "../up": b"1", "own.xlsx/c.xlsx": WORKBOOK}
    assert found(tmp_path / "all.zip") == expected
    assert found(tmp_path) == {f"all.zip/{name}": data for name, data in expected.items()}


def test_bombs_are_listed_and_the_rest_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr(returned, "MAX_INNER_FILES", 5)
    deep = WORKBOOK
    for _ in range(9):
        deep = zipped({"z": deep})
    files = {"huge": bytes(31 * 2**20), "swells": bytes(2**21), "deep": deep, "ok": WORKBOOK}
    files |= {"many": zipped({str(n): b"1" for n in range(9)}), "bzip": zipped({"x": b"1"}, zipfile.ZIP_BZIP2)}
    (tmp_path / "all.zip").write_bytes(zipped(files))
    result = found(tmp_path / "all.zip")
    assert result["ok"] == WORKBOOK and "many/5" not in result
    faults = {"huge": "limit", "swells": "far more", "deep/z/z": "too many", "many": "too much", "bzip/x": "unusual"}
    assert all(words in result[name] for name, words in faults.items())


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="no pipes here")
def test_a_pipe_is_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "pipe.xlsx")
    assert "not an ordinary file" in found(tmp_path)["pipe.xlsx"]


def test_a_zip_that_is_missing_or_cut_short_is_refused(tmp_path):
    with pytest.raises(QueueError, match="no folder or zip"):
        found(tmp_path / "all.zip")
    (tmp_path / "all.zip").write_bytes(zipped({"a": WORKBOOK, "b": WORKBOOK}, zipfile.ZIP_STORED)[:-60])
    with pytest.raises(QueueError, match="cut short"):
        found(tmp_path / "all.zip")
