import errno
import os

import pytest

from qtsxl.core.errors import Unreadable
from qtsxl.sheets import files
from qtsxl.sheets.files import Unwritable, read_file, write_file


@pytest.fixture
def book(tmp_path):
    path = tmp_path / "book.xlsx"
    path.write_bytes(b"old")
    return path


def fail_with(code):
    def fail(*args):
        raise OSError(code, os.strerror(code))

    return fail


def test_a_file_is_replaced_only_when_asked(book):
    with pytest.raises(Unwritable, match=r"already exists.*--force"):
        write_file(book, b"new")
    assert book.read_bytes() == b"old"
    book.chmod(0o640)
    write_file(book, b"new", overwrite=True)
    assert (book.read_bytes(), book.stat().st_mode & 0o777) == (b"new", 0o640)
    assert list(book.parent.iterdir()) == [book]


@pytest.mark.parametrize(
    ("step", "code", "words"), [("fsync", errno.ENOSPC, "disk is full"), ("replace", errno.EACCES, "Excel")]
)
def test_a_failure_leaves_the_original_and_no_litter(book, monkeypatch, step, code, words):
    monkeypatch.setattr(os, step, fail_with(code))
    with pytest.raises(Unwritable, match=words):
        write_file(book, b"new", overwrite=True)
    assert book.read_bytes() == b"old"
    assert list(book.parent.iterdir()) == [book]


@pytest.mark.parametrize(("lock", "program"), [("~$book.xlsx", "Excel"), (".~lock.book.xlsx#", "LibreOffice")])
def test_an_open_workbook_is_not_replaced(book, lock, program):
    book.with_name(lock).touch()
    with pytest.raises(Unwritable, match=f"open in {program}"):
        write_file(book, b"new", overwrite=True)


def test_a_link_stays_a_link(book):
    link = book.with_name("link.xlsx")
    link.symlink_to(book)
    write_file(link, b"new", overwrite=True)
    assert link.is_symlink() and book.read_bytes() == b"new"


def test_a_disk_without_hard_links_and_a_missing_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "link", fail_with(errno.EPERM))
    write_file(tmp_path / "new" / "a.csv", b"a")
    assert [path.name for path in (tmp_path / "new").iterdir()] == ["a.csv"]


def test_reading_names_what_is_wrong(book, monkeypatch):
    with pytest.raises(Unreadable, match="no file"):
        read_file(book.with_name("other.xlsx"))
    with pytest.raises(Unreadable, match="is a folder"):
        read_file(book.parent)
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 2)
    with pytest.raises(Unreadable, match="larger than the limit"):
        read_file(book)
