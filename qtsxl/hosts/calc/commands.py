"""The worker's side of the Queueing menu. Each use of the document is a question to the shim."""

from collections.abc import Callable
from functools import partial
from typing import Any

from qtsxl.hosts import menu


class RemoteWorkbook:
    """Stands in for `shim.workbook.Workbook`."""

    def __init__(self, ask: Callable[..., Any]) -> None:
        self._ask = ask

    def __getattr__(self, method: str) -> Any:
        return partial(self._ask, method)


def run(ask: Callable[..., Any], command: str) -> menu.Outcome:
    return menu.run(RemoteWorkbook(ask), command)
