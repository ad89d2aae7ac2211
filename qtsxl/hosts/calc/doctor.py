"""The known reasons why the add-in fails in LibreOffice Calc."""

import json
import math
import os
import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

from qtsxl.hosts import findings
from qtsxl.hosts.calc import install, office
from qtsxl.hosts.findings import REPAIR, Finding, ProbeFailed, fine, note, problem

_PACKAGE_URL = re.compile(r"\$UNO_(USER|SHARED)_PACKAGES_CACHE/(\S+?\.oxt)")


def examine() -> Iterator[Finding]:
    yield from _surroundings()
    listing = install.installed_listing()
    if listing is None:
        yield problem("The add-in is not installed for this user.", "Run `qtsxl install`.")
        return
    if re.search(r"is registered: (no|unknown)", listing):
        yield problem(
            "The add-in is disabled, or a part of it did not load.",
            "Enable it under Tools > Extensions, or close LibreOffice and run `qtsxl install` again.",
        )
    if version := re.search(r"Version: (\S+)", listing):
        yield from findings.version_findings(version[1])
    worker = _worker_command(listing)
    if worker is None:
        yield note("The add-in's files were not found, so it was not tried.", "Run `qtsxl open --self-test`.")
        return
    yield from findings.python_findings(worker[0])
    if Path(worker[0]).is_file():
        yield _trial(worker)


def _surroundings() -> Iterator[Finding]:
    if office.lacks_python():
        yield problem(
            "LibreOffice has no Python support.", f"Install {office.PYTHON_SUPPORT}, then run `qtsxl install`."
        )
    if foreign := office.foreign_pythons():
        yield note(
            f"{foreign[0]} is on the PATH before the system's Python, so a Calc that is started from this terminal "
            "may show #NAME? for every formula.",
            "Start Calc with `qtsxl open` or from the desktop's menu, or deactivate the virtual environment first.",
        )


def _trial(worker: list[str]) -> Finding:
    """One call, as the add-in makes it."""
    try:
        reply = findings.probe(worker, json.dumps(["call", "MMC_LQ", findings.PROBE_ARGUMENTS]) + "\n")
        match json.loads(reply):
            case ["answer", float(value)] if math.isclose(value, findings.PROBE_VALUE):
                return fine(f"Its worker calculates MMC_LQ(6, 3, 3) = {value:.6f}, with {worker[0]}.")
        return problem(f"Its worker answers MMC_LQ(6, 3, 3) with {reply[:100]}, not 8/9.", REPAIR)
    except (ProbeFailed, ValueError) as failure:
        return problem(f"{worker[0]} cannot serve Calc: {failure}", REPAIR)


def _worker_command(listing: str) -> list[str] | None:
    """From the copy of the add-in that LibreOffice has unpacked."""
    package = _PACKAGE_URL.search(listing)
    if package is None:
        return None
    for root in _user_folders() if package[1] == "USER" else _shared_folders():
        for settings in (root / "cache" / unquote(package[2])).glob("pythonpath/**/settings.json"):
            try:
                return json.loads(settings.read_text(encoding="utf-8"))["worker"]
            except (OSError, ValueError, LookupError):
                return None
    return None


def _user_folders() -> list[Path]:
    profiles = [
        Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config", "libreoffice/4"),
        Path(os.environ.get("APPDATA") or Path.home() / "Library/Application Support", "LibreOffice/4"),
    ]
    return [profile / "user/uno_packages" for profile in _chosen("UserInstallation") or profiles]


def _shared_folders() -> list[Path]:
    program = office.find_program("unopkg")
    folders = [program.resolve().parents[1] / folder for folder in ("share", "Resources")] if program else []
    return _chosen("UNO_SHARED_PACKAGES") or [folder / "uno_packages" for folder in folders]


def _chosen(variable: str) -> list[Path]:
    """The environment may move a folder of LibreOffice's, by a URL."""
    return [Path(url2pathname(urlsplit(os.environ[variable]).path))] if os.environ.get(variable) else []
