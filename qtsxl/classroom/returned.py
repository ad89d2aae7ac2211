"""The files that came back, from a folder or a zip. Nothing is unpacked to disk."""

import io
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from qtsxl.core.errors import Unreadable

MAX_FILE_BYTES = 30 * 2**20
# For a zip that a student made, with all the zips inside it.
MAX_INNER_BYTES, MAX_INNER_FILES, MAX_DEPTH = 300 * 2**20, 2000, 3

_MAX_SWELLING = 100  # a workbook is compressed already, and hardly shrinks in a zip
_LITTER = ("__macosx", ".ds_store", "thumbs.db", "desktop.ini")
_LITTER_STARTS = ("._", "~$", ".~lock.")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)
_TOO_LARGE = f"It is larger than the limit of {MAX_FILE_BYTES >> 20} MB."


class Returned(NamedTuple):
    name: str
    saved: float  # seconds since 1970
    data: bytes = b""
    fault: str = ""  # why there is no data


class _Allowance:
    def __init__(self) -> None:
        self.size, self.files = MAX_INNER_BYTES, MAX_INNER_FILES


def returned_files(path: Path) -> Iterator[Returned]:
    """Each file in turn, without the litter that systems leave."""
    if path.is_dir():
        for folder, subfolders, names in os.walk(path):
            subfolders.sort()
            for file in (Path(folder, name) for name in sorted(names)):
                name = os.fsencode(file.relative_to(path).as_posix()).decode(errors="replace")
                if not _is_litter(name):
                    yield from _from_disk(file, name, f"{name}/")
    elif not path.is_file():
        raise Unreadable(f"There is no folder or zip {path}: check its name.")
    else:
        for found in _from_disk(path, path.name, ""):
            # One workbook will do. A zip that is cut short may end with a whole one, and so pass for it.
            if found.name == path.name and path.suffix.lower() not in (".xlsx", ".xlsm"):
                raise Unreadable(f"{path} is not a folder or a zip, or is cut short: copy or download it again.")
            yield found


def _is_litter(name: str) -> bool:
    parts = PurePosixPath(name.lower().replace("\\", "/")).parts
    return any(part in _LITTER or part.startswith(_LITTER_STARTS) for part in parts)


def _from_disk(path: Path, name: str, prefix: str) -> Iterator[Returned]:
    try:
        if not path.is_file():  # reading a pipe would never end
            yield Returned(name, 0, fault="It is not an ordinary file.")
            return
        with path.open("rb") as file:
            if archive := _archive(file):
                yield from _members(archive, prefix, 1, None)
            else:
                file.seek(0)
                yield _read(file, name, path.stat().st_mtime)
    except OSError as error:
        yield Returned(name, 0, fault=f"It cannot be opened: {(error.strerror or str(error)).lower()}.")


def _archive(file: IO[bytes]) -> zipfile.ZipFile | None:
    """The file as a zip of other files. A workbook is a zip too, whatever its name."""
    with suppress(*_DAMAGE):
        archive = zipfile.ZipFile(file)
        if not {"[content_types].xml", "mimetype"} & {name.lower() for name in archive.namelist()}:
            return archive
    return None


def _read(file: IO[bytes], name: str, saved: float) -> Returned:
    data = file.read(MAX_FILE_BYTES + 1)
    return Returned(name, saved, fault=_TOO_LARGE) if len(data) > MAX_FILE_BYTES else Returned(name, saved, data)


def _members(archive: zipfile.ZipFile, prefix: str, depth: int, allowance: _Allowance | None) -> Iterator[Returned]:
    """The teacher's own zip has no prefix, and may be as large as the class needs."""
    allowance = allowance or (_Allowance() if prefix else None)
    for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
        if entry.filename.endswith("/") or _is_litter(entry.filename):
            continue
        if allowance and (allowance.size < 0 or allowance.files <= 0):
            yield Returned(prefix[:-1], 0, fault="It unpacks to too much, so the rest of it is left: unzip it first.")
            return
        found = _member(archive, entry, prefix + entry.filename)
        if allowance:
            allowance.size -= len(found.data)
            allowance.files -= 1
        if not (inner := _archive(io.BytesIO(found.data))):
            yield found
        elif depth < MAX_DEPTH:
            yield from _members(inner, f"{found.name}/", depth + 1, allowance)
        else:
            yield Returned(found.name, 0, fault="It is a zip inside too many others.")


def _member(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, name: str) -> Returned:
    if entry.file_size > MAX_FILE_BYTES:
        return Returned(name, 0, fault=_TOO_LARGE)
    if entry.file_size > max(2**20, _MAX_SWELLING * entry.compress_size):
        return Returned(name, 0, fault="It unpacks to far more than any workbook of its size.")
    # Python unpacks the other methods with no bound on the size.
    if entry.flag_bits & 1 or entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        return Returned(name, 0, fault="It has a password, or an unusual compression: unzip it first.")
    saved = 0.0
    with suppress(ValueError, OverflowError):
        saved = datetime(*entry.date_time).timestamp()
    try:
        with archive.open(entry) as file:
            return Returned(name, saved, file.read(entry.file_size + 1))  # the stated size may be a lie
    except _DAMAGE:
        return Returned(name, 0, fault="It is damaged inside its zip.")
