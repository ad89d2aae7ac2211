"""What `doctor` reports, and the checks that Excel and Calc share."""

import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from qtsxl import __version__

REINSTALL = "Close the spreadsheet program, and run `qtsxl install` again."
REPAIR = "Run `python -m pip install --force-reinstall qtsxl` with that Python, then `qtsxl install`."

# MMC_LQ(6, 3, 3), the call that shows a Python to be in working order.
PROBE_ARGUMENTS, PROBE_VALUE = [6, 3, 3], 8 / 9


class Finding(NamedTuple):
    level: str  # ok, note or PROBLEM
    text: str
    remedy: str = ""


def fine(text: str) -> Finding:
    return Finding("ok", text)


def note(text: str, remedy: str = "") -> Finding:
    """Something that may do harm, but need not."""
    return Finding("note", text, remedy)


def problem(text: str, remedy: str) -> Finding:
    return Finding("PROBLEM", text, remedy)


class ProbeFailed(Exception):
    """A program gave no answer. The text is the last thing that it said."""


def probe(command: Sequence[str], given: str = "") -> str:
    """The last line that a program prints."""
    try:
        done = subprocess.run(command, input=given, capture_output=True, text=True, errors="replace", timeout=120)
    except OSError as error:
        raise ProbeFailed(error.strerror) from None
    except subprocess.TimeoutExpired:
        raise ProbeFailed("no answer in two minutes") from None
    if done.returncode or not done.stdout.strip():
        said = done.stderr.strip().splitlines() or [f"it ended with status {done.returncode} and said nothing"]
        raise ProbeFailed(said[-1][:300])
    return done.stdout.strip().splitlines()[-1]


def version_findings(installed: str) -> Iterator[Finding]:
    if installed == __version__:
        yield fine(f"The add-in is version {installed}.")
    else:
        yield problem(f"The add-in is version {installed}, but this qtsxl is {__version__}.", REINSTALL)


def python_findings(python: str) -> Iterator[Finding]:
    if not os.path.isfile(python):  # noqa: PTH113 (never raises)
        yield problem(f"The add-in's Python, {python}, has been moved or removed.", REINSTALL)
    elif os.path.dirname(os.path.normcase(python)) != os.path.dirname(os.path.normcase(sys.executable)):  # noqa: PTH120
        yield note(f"The add-in uses {python}, not this Python.", "To use this one, run `qtsxl install` again.")
