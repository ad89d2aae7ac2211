"""install, doctor and uninstall, against scratch folders laid out as on Windows and on a Mac."""

import json
import tempfile
from dataclasses import replace

import pytest

from qtsxl import __version__
from qtsxl.hosts import findings
from qtsxl.hosts.excel import build, install
from qtsxl.models import registry
from tests.cli.running import qtsxl


def touch(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch()
    return path


def files_in(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file())


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    for key in ("APPDATA", "ProgramFiles", "ProgramFiles(x86)"):
        monkeypatch.delenv(key, raising=False)
    few = registry.formulas(registry.model("MM1"))
    monkeypatch.setattr(registry, "formulas", lambda: few)
    return tmp_path


@pytest.fixture
def windows(home, monkeypatch):
    monkeypatch.setenv("APPDATA", str(home / "Roaming"))
    monkeypatch.setenv("ProgramFiles", str(home / "Programs"))
    touch(home / "Programs/Microsoft Office/root/Office16/EXCEL.EXE")
    return home / "Roaming/Microsoft/Excel/XLSTART/qtsxl.xlam"


@pytest.fixture
def mac(home):
    touch(home / "Applications/Microsoft Excel.app/Contents/Info.plist")
    return home / "Library"


@pytest.fixture
def healthy(windows, home, monkeypatch):
    """An install with its DLLs, whose Python answers as one with pywin32 would. Returns a way to rebuild it."""
    stamp = replace(build.Stamp.here(mac=False), dll_folder=str(home / "python"))
    for bits in (32, 64):
        touch(home / "python" / f"xlwings{bits}-{stamp.xlwings}.dll")
    monkeypatch.setattr(tempfile, "tempdir", str(home))
    monkeypatch.setattr(findings, "probe", lambda _: json.dumps(["qtsxl/x.py", __version__, stamp.xlwings, 8 / 9]))

    def rebuild(**changes):
        touch(windows).write_bytes(build.build_addin(replace(stamp, **changes)))

    rebuild()
    return rebuild


def diagnosis():
    done = qtsxl("doctor", "excel")
    assert done.status == 1 and not done.err, done
    return done.out


def test_windows_install_upgrade_and_uninstall(windows, home):
    other = touch(windows.with_name("PERSONAL.XLSB"))
    before = files_in(home)
    assert qtsxl("install", "excel").text.startswith(f"Installed qtsxl {__version__} in Excel, as {windows}.")
    assert build.Stamp.of(windows) == build.Stamp.here(mac=False)
    assert qtsxl("install", "excel", "--aliases").text.startswith("Upgraded to")
    assert build.Stamp.of(windows).aliases and files_in(other.parent) == [other, windows]
    assert qtsxl("uninstall", "excel").text == "Removed qtsxl from Excel.\n"
    assert files_in(home) == before
    assert "was not installed" in qtsxl("uninstall", "excel").text


def test_mac_install_and_uninstall(mac):
    assert "no live formulas" in qtsxl("install", "excel").text
    script, addin = files_in(mac)
    assert script == mac / "Application Scripts/com.microsoft.Excel/qtsxl.applescript"
    assert addin.parent.parent.name == "Startup.localized" and build.Stamp.of(addin).mac
    touch(install.places().log).write_text("Traceback\nNot authorized to send Apple events (-1743)")
    script.unlink()
    said = diagnosis()
    assert "qtsxl.applescript, is missing" in said and "Automation" in said
    qtsxl("uninstall", "excel")
    assert files_in(mac) == []


def test_an_add_in_that_excel_holds_open_is_left_whole(windows):
    touch(windows).write_text("old"), touch(windows.with_name("~$qtsxl.xlam"))
    assert "open in Excel" in qtsxl("install", "excel").refusal
    assert windows.read_text() == "old"


def test_with_no_excel_nothing_is_written(home):
    assert "Found no Excel" in qtsxl("install", "excel").refusal
    assert files_in(home) == []


def test_doctor_passes_a_healthy_install(healthy):
    assert "Found no problem" in qtsxl("doctor", "excel").text


def test_doctor_really_starts_python(windows):
    assert "Run `qtsxl install`" in diagnosis()
    qtsxl("install", "excel")
    assert "--force-reinstall pywin32" in diagnosis()  # which Linux lacks


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"version": "0.9"}, "is version 0.9, but"),
        ({"xlwings": "0.37.1"}, "built for xlwings 0.37.1"),
        ({"python": "/gone/python.exe"}, "moved or removed"),
        ({"python": r"C:\WindowsApps\python.exe"}, "Python comes from the Microsoft Store"),
        ({"dll_folder": "/gone"}, ".dll is missing"),
    ],
)
def test_doctor_reads_the_add_in(healthy, changes, said):
    healthy(**changes)
    assert said in diagnosis()


@pytest.mark.parametrize(
    ("file", "said"),
    [
        ("Roaming/Microsoft/Excel/XLSTART/qtsxl.xlam", "damaged"),
        ("Roaming/Microsoft/Excel/XLSTART/qtsxl.xlam:Zone.Identifier", "marked the add-in as downloaded"),
        ("Roaming/Microsoft/AddIns/qtsxl.xlam", "second add-in"),
        ("gen_py/3.11/00020813-0000-0000-C000-000000000046x0x1x9/Range.py", "CLSIDToClassMap"),
    ],
)
def test_doctor_finds_a_file_that_is_amiss(healthy, home, file, said):
    touch(home / file).write_text("x")
    assert said in diagnosis()


@pytest.mark.parametrize(
    ("setting", "said"), [("RequireAddinSig", "Trust Center"), ("d4f940ab-401b-4efc-aadc-ad5f3c50688a", "Defender")]
)
def test_doctor_finds_a_policy(healthy, monkeypatch, setting, said):
    monkeypatch.setattr(install, "windows_setting", lambda hive, key, name: 1 if name == setting else None)
    assert said in diagnosis()


def test_doctor_finds_the_stores_excel(healthy, home, monkeypatch):
    excel = str(touch(home / "WindowsApps/EXCEL.EXE"))
    monkeypatch.setattr(install, "windows_setting", lambda hive, key, name: excel if "App Paths" in key else None)
    assert "Excel comes from the Microsoft Store" in diagnosis()
