"""The worked examples, as data. Each file of worked/ becomes one workbook.

An example has a `name` for its sheet, a `title`, a `story`, a `model` and its `inputs`, as a `Page` takes them.
`printed` maps a result to the figure that the source prints: `LQ = "8/9"`, `"PN(2)" = "0.177"`, or
`"NODE_L[2]"` and `"POWER(4)[1,2]"` for one entry of a column or a block, counted from 1. Where ours does not
round to it, `notes` says why, by the same key. An input written as a fraction, "1/3", is that number.
"""

import re
import tomllib
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from importlib.resources import files
from typing import Any

_FIGURE = re.compile(r"(?P<term>.+?)(?:\[(?P<entry>[\d,]+)\])?")
_FRACTION = re.compile(r"-?\d+/\d+")
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Figure:
    term: str
    entry: tuple[int, ...]
    printed: str
    note: str

    @property
    def value(self) -> float:
        return float(Fraction(self.printed))

    @property
    def tolerance(self) -> float:
        """Half a unit of the last decimal. A whole number or a fraction is exact."""
        decimals = len(self.printed.partition(".")[2])
        return (0.5 * 10**-decimals if decimals else 0) + _ROUNDING * max(1, abs(self.value))


@dataclass(frozen=True)
class Example:
    name: str
    title: str
    story: str
    model: str
    inputs: dict[str, Any]
    figures: tuple[Figure, ...]


@dataclass(frozen=True)
class Collection:
    path: str  # from the menu's folder
    title: str
    about: str
    examples: tuple[Example, ...]


@cache
def collections() -> tuple[Collection, ...]:
    folder = files(__package__) / "worked"
    names = sorted(file.name.removesuffix(".toml") for file in folder.iterdir() if file.name.endswith(".toml"))
    return tuple(_collection(name, tomllib.loads((folder / f"{name}.toml").read_text("utf-8"))) for name in names)


def _collection(name: str, data: dict[str, Any]) -> Collection:
    examples = tuple(_example(**entry) for entry in data["example"])
    return Collection(f"examples/{name}.xlsx", data["title"], " ".join(data["about"].split()), examples)


def _example(
    name: str, title: str, story: str, model: str, inputs: dict[str, Any], printed: Any = (), notes: Any = ()
) -> Example:
    notes = dict(notes)
    figures = tuple(_figure(key, text, notes.pop(key, "")) for key, text in dict(printed).items())
    if notes:
        raise ValueError(f"{name} has a note on {min(notes)}, which it does not print")
    return Example(name, title, " ".join(story.split()), model, {k: _numbers(v) for k, v in inputs.items()}, figures)


def _figure(key: str, printed: str, note: str) -> Figure:
    found: Any = _FIGURE.fullmatch(key)
    return Figure(found["term"], tuple(map(int, re.findall(r"\d+", found["entry"] or ""))), printed, note)


def _numbers(raw: Any) -> Any:
    if isinstance(raw, list):
        return [_numbers(each) for each in raw]
    return float(Fraction(raw)) if isinstance(raw, str) and _FRACTION.fullmatch(raw) else raw
