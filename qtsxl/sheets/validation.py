"""A cell's hint, and what it accepts, as data validation."""

import math
import textwrap
from typing import Any

from qtsxl.core.kinds import Number
from qtsxl.sheets.layout.grid import Hint

_LONGEST_TITLE, _LONGEST_TEXT = 32, 255  # Excel's limits


def validation(hint: Hint) -> dict[str, Any]:
    """XlsxWriter's settings. Status has the last word, since pasting bypasses validation."""
    settings = {
        "input_title": textwrap.shorten(hint.title, _LONGEST_TITLE, placeholder="…"),
        "input_message": textwrap.shorten(hint.text, _LONGEST_TEXT, placeholder="…"),
    }
    accepts = hint.accepts
    if isinstance(accepts, Number):
        return settings | _for_number(accepts, hint.ref.corner) | {"error_message": f"Type {accepts.domain}."}
    if accepts is None:
        return settings | {"validate": "any"}
    settings |= {"error_message": "Choose from the cell's list."}
    return settings | {"validate": "list", "source": list(accepts), "show_error": hint.strict}


def _for_number(kind: Number, cell: str) -> dict[str, Any]:
    low, high = max(kind.low, -1e300), min(kind.high, 1e300)
    if kind.unlimited:
        number = f"AND({cell}>={low:.15g}{f',{cell}=INT({cell})' * kind.whole})"
        return {"validate": "custom", "value": f'=IF(ISNUMBER({cell}),{number},OR({cell}="inf",{cell}="∞"))'}
    settings = {"validate": "integer" if kind.whole else "decimal"}
    if kind.high == math.inf:
        return settings | {"criteria": ">" if kind.above else ">=", "value": low}
    return settings | {"criteria": "between", "minimum": low, "maximum": high}
