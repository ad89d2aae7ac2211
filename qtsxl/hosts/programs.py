"""The spreadsheet programs on this computer."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from qtsxl.core.errors import QueueError
from qtsxl.hosts.calc import doctor as calc_doctor
from qtsxl.hosts.calc import install as calc_install
from qtsxl.hosts.calc import office
from qtsxl.hosts.excel import doctor as excel_doctor
from qtsxl.hosts.excel import install as excel_install
from qtsxl.hosts.findings import Finding


class Program(NamedTuple):
    title: str
    installer: ModuleType  # is_present, install and uninstall
    examine: Callable[[], Iterator[Finding]]


PROGRAMS = {
    "excel": Program("Excel", excel_install, excel_doctor.examine),
    "calc": Program("LibreOffice Calc", calc_install, calc_doctor.examine),
}


def present(only: str | None = None) -> list[Program]:
    wanted = [program for key, program in PROGRAMS.items() if only in (None, key)]
    found = [program for program in wanted if program.installer.is_present()]
    if not found:
        raise QueueError(
            f"Found no {' and no '.join(program.title for program in wanted)} on this computer: "
            "install a spreadsheet program, or use `qtsxl run` and `qtsxl solve`, which need none."
        )
    return found


def prefers_excel() -> bool:
    """Calc comes first only where Excel lacks our add-in."""
    has_excel = excel_install.find_program() is not None
    return has_excel and (excel_install.places().addin.exists() or office.find_program() is None)


def lacks_live_formulas() -> bool:
    return prefers_excel() and excel_install.places().mac


def show(path: Path) -> str | None:
    """Open a workbook, and name the program. None if there is no program, or no screen for it."""
    if prefers_excel():
        excel = str(excel_install.find_program())
        _start(["open", "-a", excel, str(path)] if excel_install.places().mac else [excel, str(path)], dict(os.environ))
        return PROGRAMS["excel"].title
    calc = office.find_program()
    if calc is None or (sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))):
        return None
    _start([str(calc), "--calc", str(path)], office.environment())
    return PROGRAMS["calc"].title


def _start(command: list[str], environment: dict[str, str]) -> None:
    """The program outlives this one, and its terminal."""
    quiet = subprocess.DEVNULL
    started = subprocess.Popen(
        command, env=environment, stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True
    )
    started.returncode = 0  # or Python would warn of a child that is still running
