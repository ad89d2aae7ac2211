"""The ribbon's commands."""

import tempfile
from pathlib import Path

import xlwings as xw

from qtsxl.core.errors import QueueError
from qtsxl.hosts import menu
from qtsxl.hosts.excel.workbook import MacWorkbook, WindowsWorkbook
from qtsxl.sheets import fill

_TITLE = "Queueing"
_OFFER = (
    "This sheet has live formulas, which this add-in cannot calculate on a Mac. Replace them with plain values, "
    "which Solve refills? This cannot be undone."
)
# Excel may open a file here without asking the user's leave.
_SANDBOX = "Library/Containers/com.microsoft.Excel/Data"


def run_on_windows(command: str) -> menu.Outcome:
    return menu.run(WindowsWorkbook(xw.Book.caller()), command)


def run_on_mac(command: str) -> None:
    """A process of its own for each click. Excel does not wait for it, so it shows the outcome itself."""
    book = xw.books.active
    if (sandbox := Path.home() / _SANDBOX).is_dir():
        tempfile.tempdir = str(sandbox)
    try:
        workbook = MacWorkbook(book)
        if command != "solve" or not fill.is_live(workbook):
            outcome = menu.run(workbook, command, values=True)
        elif book.app.alert(_OFFER, _TITLE, buttons="yes_no") == "yes":
            outcome = menu.Outcome(True, fill.convert_to_values(workbook))
        else:
            return
    except QueueError as refusal:
        outcome = menu.Outcome(False, str(refusal))
    except Exception:
        book.app.alert("Excel did not do as qtsxl asked: run qtsxl doctor in a terminal.", _TITLE, mode="critical")
        raise  # into the log, which doctor reads
    book.app.alert(outcome.text, _TITLE, mode="info" if outcome.succeeded else "critical")
