"""The known reasons why the add-in fails in Excel."""

import json
import math
import os
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from qtsxl.hosts import findings
from qtsxl.hosts.excel import install
from qtsxl.hosts.excel.build import PYTHON_FLAGS, Stamp
from qtsxl.hosts.findings import REINSTALL, REPAIR, Finding, ProbeFailed, fine, note, problem

_PROBE = (
    "import json, qtsxl, xlwings, {needed}; "
    "print(json.dumps([qtsxl.__file__, qtsxl.__version__, xlwings.__version__, qtsxl.call('MMC_LQ', *{arguments})]))"
)
_SECURITY = r"Microsoft\Office\16.0\Excel\Security"
_DEFENDER_RULES = r"SOFTWARE\Policies\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
_NO_CHILD_PROCESSES = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"
_OR_LITE = "or use xlwings Lite, which needs neither macros nor a Python of your own."


def examine() -> Iterator[Finding]:
    where = install.places()
    if not where.addin.exists():
        yield problem(f"The add-in is not at {where.addin}.", "Run `qtsxl install`.")
        return
    stamp = Stamp.of(where.addin)
    if stamp is None:
        yield problem(f"{where.addin} is damaged, or comes from another release.", REINSTALL)
        return
    yield fine(f"The add-in is at {where.addin}.")
    yield from findings.version_findings(stamp.version)
    yield from findings.python_findings(stamp.python)
    if Path(stamp.python).is_file():
        yield from _python(stamp)
    if where.mac:
        yield from _mac(where)
    else:
        yield from _windows_files(where.addin, stamp)
        yield from _windows_settings()


def _python(stamp: Stamp) -> Iterator[Finding]:
    """Start Python as Excel does, with all that xlwings needs there."""
    needed, packages = ("appscript, psutil", "appscript psutil") if stamp.mac else ("xlwings.com_server", "pywin32")
    code = _PROBE.format(needed=needed, arguments=findings.PROBE_ARGUMENTS)
    try:
        source, version, xlwings, value = json.loads(findings.probe([stamp.python, *PYTHON_FLAGS, "-c", code]))
    except (ProbeFailed, ValueError) as failure:
        about_platform = any(word in str(failure) for word in ("win32", "pywin", "pythoncom", "appscript", "psutil"))
        remedy = f"Run `python -m pip install --force-reinstall {packages}` with that Python."
        yield problem(f"{stamp.python} cannot serve Excel: {failure}", remedy if about_platform else REPAIR)
        return
    if version != stamp.version:
        yield problem(f"The add-in's Python imports qtsxl {version} from {source}, not {stamp.version}.", REINSTALL)
    elif xlwings != stamp.xlwings:
        yield problem(f"The add-in was built for xlwings {stamp.xlwings}, but its Python has {xlwings}.", REINSTALL)
    elif not math.isclose(value, findings.PROBE_VALUE):
        yield problem(f"MMC_LQ(6, 3, 3) gives {value}, not 8/9, with the qtsxl at {source}.", REPAIR)
    else:
        yield fine(f"Its Python calculates MMC_LQ(6, 3, 3) = {value:.6f}, with the qtsxl at {Path(source).parent}.")


def _mac(where: install.Places) -> Iterator[Finding]:
    if where.script and not where.script.exists():
        yield problem(f"The script by which Excel starts Python, {where.script}, is missing.", REINSTALL)
    if where.log and where.log.exists() and (said := where.log.read_text(errors="replace").strip().splitlines()):
        yield note(
            f"The last button that was pressed ended with: {said[-1][:300]}",
            "For error -1743, allow Excel and Python under System Settings > Privacy & Security > Automation.",
        )


def _windows_files(addin: Path, stamp: Stamp) -> Iterator[Finding]:
    for dll in (Path(stamp.dll_folder, f"xlwings{bits}-{stamp.xlwings}.dll") for bits in (32, 64)):
        if not dll.exists():
            remedy = f"Run `python -m pip install --force-reinstall xlwings=={stamp.xlwings}`, then `qtsxl install`."
            yield problem(f"{dll} is missing.", remedy)
    if "windowsapps" in stamp.python.lower():
        yield problem(
            "This Python comes from the Microsoft Store, which hides its files from Excel.",
            "Install Python from python.org, and qtsxl into it.",
        )
    with suppress(LookupError):  # only Windows has this code page
        if stamp.python.encode("mbcs", "replace").decode("mbcs") != stamp.python:
            yield problem(
                f"xlwings cannot start {stamp.python}, whose path has letters outside the system's code page.",
                "Make a virtual environment in a folder with a plain name, and install qtsxl there.",
            )
    if "windowsapps" in str(install.find_program()).lower():
        yield problem(
            "This Excel comes from the Microsoft Store, and cannot reach Python's COM server.",
            f"Install Office from office.com, {_OR_LITE}",
        )
    if os.path.exists(f"{addin}:Zone.Identifier"):  # noqa: PTH110
        yield problem("Windows has marked the add-in as downloaded, so Excel blocks its macros.", REINSTALL)
    for folder in (addin.parent, addin.parents[2] / "AddIns"):
        for other in folder.glob("qtsxl*.xla*"):
            if other != addin:
                yield problem(f"There is a second add-in, {other}, to which formulas may bind.", "Delete it.")
    for cache in Path(tempfile.gettempdir(), "gen_py").glob("*/00020813-*"):
        if cache.is_dir() and not (cache / "__init__.py").exists():
            yield problem("pywin32's cache is half deleted (CLSIDToClassMap errors).", f"Delete {cache.parents[1]}.")


def _windows_settings() -> Iterator[Finding]:
    def secured(name: str) -> bool:
        keys = (rf"Software\{policies}{_SECURITY}" for policies in ("", "Policies\\"))
        return any(install.windows_setting("HKEY_CURRENT_USER", key, name) == 1 for key in keys)

    if secured("DisableAllAddins") or secured("RequireAddinSig"):
        yield problem(
            "Excel is set to refuse add-ins that are not signed.",
            f"Allow them under File > Options > Trust Center > Trust Center Settings > Add-ins, {_OR_LITE}",
        )
    if str(install.windows_setting("HKEY_LOCAL_MACHINE", _DEFENDER_RULES, _NO_CHILD_PROCESSES)) == "1":
        yield problem(
            "Microsoft Defender stops Excel from starting other programs, Python among them.",
            f"Ask your administrator to exclude this Python, {_OR_LITE}",
        )
    with suppress(ProbeFailed):
        unseen = ["tasklist", "/NH", "/FI", "IMAGENAME eq EXCEL.EXE", "/FI", "STATUS ne RUNNING"]
        if "EXCEL.EXE" in findings.probe(unseen).upper():
            yield note(
                "An Excel has no window or does not respond, and workbooks may open in it without add-ins.",
                "Save your work, close Excel, and end what remains of it in the Task Manager.",
            )
