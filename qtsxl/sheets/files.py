"""Reading and writing whole files, so that a failure is one sentence and loses nothing."""

import errno
import os
import shutil
from contextlib import suppress
from pathlib import Path

from qtsxl.core.errors import QueueError, Unreadable

MAX_FILE_BYTES = 500 * 2**20

_WINDOWS_SHARING_VIOLATIONS = (32, 33)
_CLOSE_IT = "if it is open in Excel or another program, close it and try again"


class Unwritable(QueueError):
    """A file cannot be written. Whatever was there before is untouched."""


def read_file(path: str | Path) -> bytes:
    """The content of a file that a user named."""
    path = Path(path)
    try:
        if path.is_dir():
            raise Unreadable(f"{path} is a folder: name a file.")
        with path.open("rb") as file:
            # A pipe has no size to ask for, so it is the read that is bounded.
            size = os.fstat(file.fileno()).st_size
            data = b"" if size > MAX_FILE_BYTES else file.read(size or MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise Unreadable(f"There is no file {path}: check its name and folder.") from None
    except PermissionError:
        raise Unreadable(f"{path} is locked, or you may not read it: {_CLOSE_IT}.") from None
    except OSError as error:
        raise Unreadable(f"{path} cannot be read: {_cause(error)}.") from None
    if max(size, len(data)) > MAX_FILE_BYTES:
        raise Unreadable(f"{path} is larger than the limit of {MAX_FILE_BYTES >> 20} MB: split it.")
    return data


def require_writable(path: str | Path, *, overwrite: bool = False) -> None:
    """Refuse a destination that `write_file` would refuse. Call it before long work."""
    path = Path(path)
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        return
    if not path.is_file():
        raise Unwritable(f"{path} is a {'folder' if path.is_dir() else 'device'}: name a file to write.")
    if not overwrite:
        raise _exists(path)
    for program, name in (("Excel", f"~${path.name}"), ("LibreOffice", f".~lock.{path.name}#")):
        if os.path.exists(path.with_name(name)):  # noqa: PTH110
            raise Unwritable(
                f"{path} is open in {program}, which has locked it: close it there and try again "
                f"(if it is not open, delete the file {name} beside it)."
            )
    if not os.access(path, os.W_OK):
        raise Unwritable(f"{path} is read-only: write to another file.")


def write_file(path: str | Path, data: bytes, *, overwrite: bool = False) -> None:
    """Write all of `data` or nothing, making the folder if it is missing."""
    path = Path(path)
    require_writable(path, overwrite=overwrite)
    target = Path(os.path.realpath(path))  # through a link, so that it stays a link
    draft = target.with_name(f".qtsxl-{os.urandom(6).hex()}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            with suppress(OSError):
                shutil.copymode(target, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if overwrite:
            draft.replace(target)
        elif not _publish_new(draft, target):
            raise _exists(path)
    except OSError as error:
        raise Unwritable(f"{path} was not written: {_cause(error)}.") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _publish_new(draft: Path, target: Path) -> bool:
    """Give the draft its name, unless another program has just taken that name."""
    try:
        os.link(draft, target)
    except OSError:  # the name is taken, or the disk has no hard links
        if target.exists():
            return False
        draft.rename(target)
    return True


def _exists(path: Path) -> Unwritable:
    return Unwritable(f"{path} already exists: choose another name, or add --force to replace it.")


def _cause(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "the disk is full, so free some space or write to another disk"
    if getattr(error, "winerror", None) in _WINDOWS_SHARING_VIOLATIONS:
        return f"it is locked; {_CLOSE_IT}"
    if isinstance(error, PermissionError):
        return f"it is locked, or you may not write there; {_CLOSE_IT}"
    if isinstance(error, FileExistsError | NotADirectoryError):
        return "a part of its path is a file, not a folder"
    return (error.strerror or str(error)).lower()
