"""Queueing theory in spreadsheets, Python and the command line.

    >>> import qtsxl
    >>> round(qtsxl.call("MMC_LQ", 6, 3, 3), 4)
    0.8889
    >>> round(qtsxl.MMC(lam=6, mu=3, c=3).WQ_CDF(0.5), 4)
    0.9008

The public names are `call`, `formulas`, `QueueError` and a class for each model, with its inputs and its
upper-case measures. The subpackages are internal, and may change in any release.
"""

import typing as _typing

from qtsxl.core.errors import QueueError as QueueError
from qtsxl.models import registry as _registry

__version__ = "1.0.0"


def call(name: str, *args: _typing.Any) -> _typing.Any:
    """What `=NAME(args…)` shows in a cell: a number, a text or a list of rows.

    Where the cell would show an error this raises QueueError, whose text says why. In a result over
    ranges, an element that is refused holds its QueueError.
    """
    return _registry.function(name)(*args)


def formulas() -> list[str]:
    """The name of every formula."""
    return [formula.name for formula in _registry.formulas()]


def __dir__() -> list[str]:
    return ["QueueError", "call", "formulas", *(cls.spec.id for cls in _registry.models())]


def __getattr__(name: str) -> _typing.Any:
    """A model is imported on first use."""
    if name == "__all__":
        return __dir__()
    if not name.isupper():
        raise AttributeError(f"module 'qtsxl' has no attribute {name!r}")
    try:
        globals()[name] = _registry.model(name)
    except QueueError as unknown:
        raise AttributeError(str(unknown)) from None
    return globals()[name]
