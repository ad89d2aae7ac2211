import os
import subprocess
import sys

import pytest

from qtsxl import __version__
from qtsxl.cli import command_files
from qtsxl.cli.commands import list as list_command
from tests.cli.running import qtsxl

COMMAND = [sys.executable, "-m", "qtsxl"]


def test_version():
    assert qtsxl("--version").text == f"qtsxl {__version__}\n"


@pytest.mark.parametrize("name", command_files())
def test_every_command_is_listed_and_explains_itself(name):
    assert f"\n  {name} " in qtsxl().text
    assert qtsxl(name, "--help").text == qtsxl("help", name).text
    assert qtsxl(name, "--help").text.startswith(f"usage: qtsxl {name}")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("slove", "did you mean solve?"),
        ("run MMC --jsno", "did you mean --json?"),
        ("run MMC --decimal coma", "did you mean comma?"),
        ("run MMC --jobs 0", "from 1 up"),
        ("eval", "required: formula"),
        ("eval MMC_LQ(6, 3, 3)", "one argument too many"),
        ("solve a.xlsx -o b.xlsx --in-place", "not allowed"),
    ],
)
def test_a_wrong_command_line(line, words):
    finished = qtsxl(*line.split())
    assert words in finished.refusal and finished.status == 2


@pytest.mark.parametrize(
    ("failure", "status", "words"),
    [(KeyboardInterrupt(), 130, "Stopped."), (MemoryError(), 1, "memory"), (KeyError("x"), 1, "please report")],
)
def test_no_traceback(monkeypatch, failure, status, words):
    def fail(args):
        raise failure

    monkeypatch.delenv("QTSXL_DEBUG", raising=False)
    monkeypatch.setattr(list_command, "run", fail)
    finished = qtsxl("list")
    assert finished.status == status and words in finished.err


def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    finished = subprocess.run([*COMMAND, "eval", "1"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (finished.returncode, finished.stderr) == (141, b"")


def test_a_console_without_greek():
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    finished = subprocess.run([*COMMAND, "eval", '"λ ≤ μ é"'], capture_output=True, env=environment, check=True)
    assert finished.stdout.decode("cp1252").strip() == "lambda <= mu é"


def test_eval_loads_no_heavy_library():
    # What scipy.special itself loads varies with SciPy's version, and is not ours to avoid.
    script = (
        "import sys, scipy.special; before = set(sys.modules); import qtsxl.cli;"
        "qtsxl.cli.main(['eval', 'MMC_LQ(6,3,3)']); print(*sys.modules.keys() - before)"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not {"rich", "openpyxl", "xlsxwriter", "scipy.stats", "scipy.linalg", "qtsxl.models.networks"} & set(loaded)
