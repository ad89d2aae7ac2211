"""Finding LibreOffice, and running its programs in an environment where the add-in loads."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

from qtsxl.core.errors import QueueError

PYTHON_SUPPORT = "the package python3-uno (Debian, Ubuntu) or libreoffice-pyuno (Fedora)"
_WINDOWS_ROOTS = ("ProgramFiles", "ProgramFiles(x86)")


def find_program(name: str = "soffice") -> Path | None:
    """`soffice` or `unopkg`, on the PATH or where the installers put them."""
    folders = [
        *(Path(os.environ[key], "LibreOffice", "program") for key in _WINDOWS_ROOTS if key in os.environ),
        *(root / "LibreOffice.app/Contents/MacOS" for root in (Path("/Applications"), Path.home() / "Applications")),
        *sorted(Path("/opt").glob("libreoffice*/program"), reverse=True),
    ]
    if on_path := shutil.which("soffice") or shutil.which("libreoffice"):
        folders.insert(0, Path(on_path).resolve().parent)
    found = shutil.which(name, path=os.pathsep.join(map(str, folders)))
    return Path(found) if found else None


def lacks_python() -> bool:
    """Linux distributions package LibreOffice's Python support on its own."""
    program = find_program("unopkg")
    return bool(program and sys.platform == "linux" and not program.resolve().with_name("pythonloader.py").exists())


def foreign_pythons() -> list[str]:
    """The folders on the PATH whose Python would be taken for the system's.

    LibreOffice on Linux looks for its standard library from the first `python3` on the PATH. If that
    belongs to a virtual environment, pyenv or conda, the add-in silently fails to load.
    """
    if sys.platform != "linux":
        return []
    pythons = [Path(folder, "python3") for folder in os.get_exec_path()]
    ahead = []
    for python in pythons:
        if python.parent in (Path("/usr/bin"), Path("/bin")):
            break
        if python.exists():
            ahead.append(str(python.parent))
    return ahead


def environment() -> dict[str, str]:
    foreign = foreign_pythons()
    kept = {key: value for key, value in os.environ.items() if not key.startswith(("PYTHON", "VIRTUAL_ENV"))}
    return kept | {"PATH": os.pathsep.join(folder for folder in os.get_exec_path() if str(Path(folder)) not in foreign)}


def unopkg(*args: str, **settings: Any) -> subprocess.CompletedProcess[str]:
    program = find_program("unopkg")
    if program is None:
        raise QueueError("LibreOffice was not found: install it, or put its soffice program on the PATH.")
    settings.setdefault("env", environment())
    try:
        return subprocess.run(
            [program, *args],
            **settings,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=300,
        )
    except subprocess.TimeoutExpired:
        raise QueueError("LibreOffice's installer did not finish: close LibreOffice and try again.") from None
