"""What a cell can hold: a number, a text, TRUE or FALSE, an error value, or nothing."""

import math
import re
from typing import Any

from qtsxl.core.errors import CellError, QueueError

Value = float | str | bool | CellError | None

MAX_TEXT = 32_767

# A file writes a character that XML forbids as _x0001_, and so must escape that pattern too.
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_TO_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def as_value(thing: Any) -> Value:
    """A Python value as a cell would hold it."""
    if thing is None or isinstance(thing, bool):
        return thing
    if isinstance(thing, str):
        return thing[:MAX_TEXT]
    if isinstance(thing, QueueError):
        return CellError(thing.code)
    number = float(thing)
    return number + 0.0 if math.isfinite(number) else CellError("#NUM!")


def same_value(old: Value, new: Value) -> bool:
    """Equal, but for the digits past the fifteenth, which Calc does not save."""
    if isinstance(old, float) and isinstance(new, float):
        return old == new or old == float(f"{new:.15g}")
    return type(old) is type(new) and old == new


def escape(text: str) -> str:
    return _TO_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def unescape(text: str) -> str:
    if "_x" not in text:
        return text
    units = _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
