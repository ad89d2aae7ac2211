"""Explain this error: the sentence behind a cell's #NUM! or #VALUE!, for any formula that calls ours."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from qtsxl.core.cells import as_grid
from qtsxl.core.errors import QueueError
from qtsxl.models import registry
from qtsxl.sheets.spellings import plain_name

_TOKEN = re.compile(
    r""" "(?:[^"]|"")*" | '(?:[^']|'')*' | \[(?:'.|[^\[\]']|\[(?:'.|[^\[\]'])*\])*\]  # hold no calls or separators
       | (?P<name>[\w.]*)\( | [\w.]+ | [{}),;]""",
    re.VERBOSE,
)


def explain(formula: str, evaluate: Callable[[str], Any]) -> str:
    """`evaluate` is the spreadsheet's: it gives the cell, or the rows, that an argument's text comes to."""
    calls = list(_calls(formula)) if formula.lstrip("{").startswith("=") else []
    for name, texts in calls:
        if reason := _reason(name, texts, evaluate):
            return reason
    if any(registry.knows(name) for name, _ in calls):
        return (
            "The qtsxl formulas in this cell accept their arguments, so any error comes from the rest of its formula."
        )
    return "This cell has no qtsxl formula: select the cell where the error starts, or read the sheet's Status."


def _calls(formula: str) -> Iterator[tuple[str, list[str]]]:
    """Each function with the texts of its arguments, inner ones first, as a spreadsheet computes them."""
    open_calls: list[tuple[str, list[str], int]] = []
    ends = f"{_separator(formula)})}}"
    for token in _TOKEN.finditer(formula):
        mark = token[0]
        if mark == "{" or token["name"] is not None:
            open_calls.append((plain_name(token["name"] or ""), [], token.end()))
        elif mark in ends and open_calls:
            name, texts, start = open_calls.pop()
            texts.append(formula[start : token.start()].strip())
            if mark in ",;":
                open_calls.append((name, texts, token.end()))
            elif name:
                yield name, [] if texts == [""] else texts


def _separator(formula: str) -> str:
    """Where semicolons part the arguments, a comma is a decimal mark. An array's semicolons part its rows."""
    marks = "".join(token[0] for token in _TOKEN.finditer(formula.strip("{")) if token[0] in "{;}")
    return ";" if ";" in re.sub(r"\{;*\}", "", marks) else ","


def _reason(name: str, texts: list[str], evaluate: Callable[[str], Any]) -> str | None:
    if not registry.knows(name):
        return _misspelling(name)
    arguments = [evaluate(text) if text else None for text in texts]
    for text, argument in zip(texts, arguments, strict=True):
        if error := next((cell for cell in _cells(argument) if isinstance(cell, dict)), None):
            return f"{name} was given {text}, which holds the error {error['error']}: mend that first."
    try:
        result = registry.call(name, *arguments)
    except QueueError as refusal:
        return str(refusal)
    if name.endswith("_CHECK") and isinstance(result, str) and result != "OK":
        return result
    return next((str(cell) for cell in _cells(result) if isinstance(cell, QueueError)), None)


def _misspelling(name: str) -> str | None:
    """The registry's own words, if the name starts as one model's formulas do."""
    try:
        registry.model(name.partition("_")[0] if "_" in name else "")
    except QueueError:
        return None
    try:
        registry.function(name)
    except QueueError as unknown:
        return str(unknown)
    return None


def _cells(value: Any) -> Iterator[Any]:
    return (cell for row in as_grid(value, "an argument") for cell in row)
