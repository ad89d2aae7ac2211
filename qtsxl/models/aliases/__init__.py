"""Other add-ins' function names, so that existing workbooks keep working. docs/other-add-ins.md has the differences."""

from collections.abc import Callable
from inspect import getmembers, isfunction
from types import ModuleType
from typing import Any

from qtsxl.core.formula import Formula
from qtsxl.core.measure import Shape, guarded, settle
from qtsxl.core.params import params_of
from qtsxl.core.standard import Meaning
from qtsxl.core.units import PLAIN
from qtsxl.models.aliases import abstract_micro, erlangxl, toolpak, westbay


def all_aliases() -> list[Formula]:
    """Each module's docstring names its add-in, and each of its public functions is an alias."""
    return [
        _alias(function, module)
        for module in (toolpak, erlangxl, westbay, abstract_micro)
        for name, function in getmembers(module, isfunction)
        if function.__module__ == module.__name__ and not name.startswith("_")
    ]


def _alias(function: Callable[..., float], module: ModuleType) -> Formula:
    name, add_in = function.__name__, str(module.__doc__).partition(".")[0]
    meaning = Meaning(add_in, "", PLAIN, f"As in {add_in}. {function.__doc__}")

    def compute(values: list[Any]) -> float:
        return settle(guarded(function, *values), name, meaning, Shape.NUMBER)

    return Formula(name, meaning, Shape.NUMBER, params_of(function), compute)
