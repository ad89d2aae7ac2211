"""A cell's call: pass the arguments to the worker, and turn its answer into Calc's values."""

from __future__ import annotations

import struct
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

from qtsxl.hosts.calc.shim.connection import WorkerFailed, WorkerOverran
from qtsxl.hosts.calc.shim.settings import FUNCTIONS, TEXTS, WORKER


def _error(code: int) -> float:
    """Calc's error values are NaNs with the code in their low bits."""
    return struct.unpack("<d", struct.pack("<Q", 0x7FF8 << 48 | code))[0]


ERRORS = {"#NUM!": _error(503), "#VALUE!": _error(519)}
_overruns: Counter[Any] = Counter()


def named(name: str) -> Callable[..., Any]:
    return partial(_call_for_text if name in TEXTS else call, name)


def _call_for_text(name: str, *args: Any) -> Any:
    rows = call(name, *args)
    return rows[0][0] if len(rows) * len(rows[0]) == 1 else ERRORS["#VALUE!"]


def call(name: str, *args: Any) -> tuple[tuple[Any, ...], ...]:
    # A sheet's hundred cells share one solve. If that overruns again, Calc must not wait a hundred times.
    if _overruns and _overruns[_solve(name, args)] > 1:
        return ((ERRORS["#NUM!"],),)
    try:
        answer = WORKER.ask(["call", name, args])
    except WorkerOverran:
        _overruns[_solve(name, args)] += 1
        return ((ERRORS["#NUM!"],),)
    except WorkerFailed:
        return ((ERRORS["#VALUE!"],),)
    if type(answer) is float:
        return ((answer,),)
    return tuple(tuple(ERRORS[cell[0]] if type(cell) is list else cell for cell in row) for row in answer)


def _solve(name: str, args: tuple[Any, ...]) -> Any:
    return name.partition("_")[0], args[FUNCTIONS[name] :]


forget_overruns = _overruns.clear
