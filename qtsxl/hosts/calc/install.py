"""Putting the add-in into LibreOffice, and taking it out."""

import os
import tempfile
from pathlib import Path

from qtsxl import __version__
from qtsxl.core.errors import QueueError
from qtsxl.hosts.calc import office
from qtsxl.hosts.calc.build import build_addin
from qtsxl.hosts.calc.registration import IDENTIFIER


def is_present() -> bool:
    return office.find_program("unopkg") is not None


def install(*, aliases: bool = False) -> str:
    """Install or upgrade, and say what was done."""
    if office.lacks_python():
        raise QueueError(f"LibreOffice has no Python support: install {office.PYTHON_SUPPORT}, and try again.")
    verb = "Upgraded to" if installed_listing() else "Installed"
    with tempfile.TemporaryDirectory() as folder:
        addin = Path(folder, "qtsxl.oxt")
        addin.write_bytes(build_addin(aliases=aliases))
        _change("add", "--force", str(addin))
    users = ", for all users" if _scope() else ""
    return f"{verb} qtsxl {__version__} in LibreOffice Calc{users}. Restart LibreOffice to see the Queueing menu."


def uninstall() -> str:
    if not installed_listing():
        return "qtsxl was not installed in LibreOffice Calc."
    _change("remove", IDENTIFIER)
    installed_listing()  # LibreOffice deletes its unpacked copy only on its next run
    return "Removed qtsxl from LibreOffice Calc."


def installed_listing() -> str | None:
    """What LibreOffice says of the add-in, or None if it does not have it."""
    listed = office.unopkg("list", *_scope(), IDENTIFIER)
    return listed.stdout if listed.returncode == 0 and IDENTIFIER in listed.stdout else None


def _scope() -> list[str]:
    """For root, LibreOffice installs only for all users."""
    return ["--shared"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []


def _change(action: str, *args: str) -> None:
    done = office.unopkg(action, *_scope(), *args)
    if done.returncode:
        said = " ".join((done.stderr + done.stdout).split())[:300].rstrip(".")
        raise QueueError(f"LibreOffice refused the change ({said}): close it and try again.")
