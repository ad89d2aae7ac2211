"""Finding Excel, putting the add-in into its start-up folder, and taking it out."""

import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qtsxl import __version__
from qtsxl.core.errors import QueueError
from qtsxl.hosts.excel.build import Stamp, build_addin, xlwings_file
from qtsxl.sheets.files import write_file

ADDIN = "qtsxl.xlam"


@dataclass(frozen=True)
class Places:
    """Where this user's Excel looks for our files."""

    addin: Path
    script: Path | None = None  # a Mac's sandbox lets Excel start a program only through an AppleScript
    log: Path | None = None

    @property
    def mac(self) -> bool:
        return self.script is not None


def windows_setting(hive: str, key: str, name: str) -> Any:
    """A value of the registry, or None."""
    if sys.platform == "win32":
        import winreg

        try:
            with winreg.OpenKey(getattr(winreg, hive), key) as opened:
                return winreg.QueryValueEx(opened, name)[0]
        except OSError:
            pass
    return None


def find_program() -> Path | None:
    registered = [
        windows_setting(hive, r"SOFTWARE\Microsoft\Windows\CurrentVersion\App Paths\excel.exe", "")
        for hive in ("HKEY_CURRENT_USER", "HKEY_LOCAL_MACHINE")
    ]
    roots = [
        Path(os.environ[key], "Microsoft Office") for key in ("ProgramFiles", "ProgramFiles(x86)") if key in os.environ
    ]
    candidates = [
        *(Path(path.strip('"')) for path in registered if path),
        *(
            program
            for root in roots
            for folder in (root / "root", root)
            for program in folder.glob("Office1?/EXCEL.EXE")
        ),
        *(root / "Microsoft Excel.app" for root in (Path("/Applications"), Path.home() / "Applications")),
    ]
    return next((path for path in candidates if os.path.exists(path)), None)  # noqa: PTH110 (never raises)


def is_present() -> bool:
    """An add-in counts that has outlived its Excel, so that it can be removed."""
    return find_program() is not None or places().addin.exists()


def places() -> Places:
    if "APPDATA" in os.environ:
        return Places(Path(os.environ["APPDATA"], "Microsoft", "Excel", "XLSTART", ADDIN))
    library = Path.home() / "Library"
    startup = library / "Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel"
    script = library / "Application Scripts/com.microsoft.Excel/qtsxl.applescript"
    return Places(startup / ADDIN, script, library / "Containers/com.microsoft.Excel/Data/qtsxl.log")


def install(*, aliases: bool = False) -> str:
    """Install or upgrade, and say what was done."""
    where = places()
    verb = "Upgraded to" if where.addin.exists() else "Installed"
    stamp = Stamp.here(aliases=aliases, mac=where.mac)
    if where.script:
        write_file(where.script, xlwings_file(f"xlwings-{stamp.xlwings}.applescript").read_bytes(), overwrite=True)
    write_file(where.addin, build_addin(stamp), overwrite=True)
    limit = " On a Mac it has no live formulas: use New model and Solve, or xlwings Lite." if where.mac else ""
    return f"{verb} qtsxl {__version__} in Excel, as {where.addin}. Restart Excel to see the Queueing tab.{limit}"


def uninstall() -> str:
    where = places()
    found = [path for path in (where.addin, where.script, where.log) if path and path.exists()]
    for path in found:
        try:
            path.unlink()
        except OSError as error:
            raise QueueError(f"{path} could not be removed ({error.strerror}): close Excel and try again.") from None
    return "Removed qtsxl from Excel." if found else "qtsxl was not installed in Excel."
