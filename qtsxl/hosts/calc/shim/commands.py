"""The Queueing menu. The worker does the work, and what it says appears above the sheet."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import uno
from com.sun.star.uno import Exception as UnoException

from qtsxl.hosts.calc.shim.connection import WorkerFailed
from qtsxl.hosts.calc.shim.functions import forget_overruns
from qtsxl.hosts.calc.shim.settings import MENU_WORKER
from qtsxl.hosts.calc.shim.workbook import Workbook

_BAR = "qtsxl"
_INFORMATION, _WARNING = 0, 2  # com.sun.star.frame.InfobarType
_SERVED = ("read", "write", "active_formula", "evaluate", "sheet_names", "import_sheet")


def run(context: Any, document: Any, command: str) -> tuple[bool, str]:
    """Whether it succeeded, and what to tell the user."""
    forget_overruns()
    workbook = Workbook(_desktop(context), document)
    methods = {name: getattr(workbook, name) for name in _SERVED}
    try:
        return MENU_WORKER.ask(["command", command], lambda method, args: methods[method](*args))
    except WorkerFailed as failure:
        return False, str(failure)


def run_and_show(context: Any, command: str) -> None:
    desktop = _desktop(context)
    # With no window in front, as in headless Calc, take the spreadsheet that was opened last.
    documents = [desktop.CurrentComponent, *reversed(list(desktop.Components))]
    document = next((document for document in documents if hasattr(document, "Sheets")), None)
    if document is None:
        return
    succeeded, text = run(context, document, command)
    if command == "help" and succeeded:
        _show_page(document.CurrentController, text)
    else:
        _show_line(document.CurrentController, text, _INFORMATION if succeeded else _WARNING)


def _desktop(context: Any) -> Any:
    return context.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", context)


def _show_line(view: Any, text: str, style: int) -> None:
    with suppress(UnoException):
        view.removeInfobar(_BAR)
    view.appendInfobar(_BAR, "Queueing", text, style, (), True)


def _show_page(view: Any, text: str) -> None:
    window = view.Frame.ContainerWindow
    kind = uno.Enum("com.sun.star.awt.MessageBoxType", "MESSAGEBOX")
    window.Toolkit.createMessageBox(window, kind, 1, "Queueing help", text).execute()  # 1: an OK button
