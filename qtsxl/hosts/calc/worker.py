"""The process that computes for Calc. It answers lines of JSON until its input ends."""

import os
import sys
from contextlib import suppress
from typing import Any

from qtsxl.core.errors import QueueError, Unreadable
from qtsxl.hosts.calc.shim.lines import Lines
from qtsxl.models import registry


def as_cells(value: Any) -> float | list[list[Any]]:
    """One float, or rows of floats and texts, in which an error value is a list that holds its code."""
    if type(value) is float:
        return value
    rows = value if isinstance(value, list) else [[value]]
    return [[_as_cell(cell) for cell in row] for row in rows]


def _as_cell(cell: Any) -> Any:
    if isinstance(cell, QueueError):
        return [cell.code]
    return cell if isinstance(cell, str) else float(cell)


def call(name: str, args: list[Any]) -> float | list[list[Any]]:
    try:
        return as_cells(registry.function(name)(*args))
    except QueueError as refusal:
        return as_cells(refusal)
    except Exception:  # a fault of ours costs this cell, not the worker and its cache
        return as_cells(Unreadable())


class Worker:
    def __init__(self, lines: Lines) -> None:
        self._lines = lines

    def serve(self) -> None:
        while True:
            kind, *rest = self._lines.receive()
            if kind == "call":
                answer: Any = call(*rest)
            else:
                from qtsxl.hosts.calc.commands import run

                answer = run(self.ask, *rest)
            self._lines.send(["answer", answer])

    def ask(self, method: str, *args: Any) -> Any:
        """Have the shim do something in the document."""
        self._lines.send(["ask", method, args])
        kind, value = self._lines.receive()
        if kind == "failure":
            raise QueueError(f"Calc could not do this: {value.rstrip('.')}.")
        return value


def main() -> None:
    # Whatever a library prints must not land among the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    with suppress(EOFError, BrokenPipeError):
        Worker(Lines(sys.stdin.buffer, replies)).serve()


if __name__ == "__main__":
    main()
