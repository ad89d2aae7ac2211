"""Compute a formula, as a cell would.

    qtsxl eval "MMC_LQ(6,3,3)"
    qtsxl eval "ROUND(60*MMC_WQ(6,3,{3;4;5}),2)"
    qtsxl eval "MG1_WQ(0.4, erlang(k=3, mean=2))"

Commas separate arguments and a point is the decimal mark. In an array, {1,2;3,4}, semicolons
separate rows. A text may be in single or double quotes; a distribution and inf need none.
"""

import argparse
import re
from typing import Any

from qtsxl.cli.options import add_json
from qtsxl.cli.output import print_json, print_table, warn
from qtsxl.core.errors import QueueError, Unreadable
from qtsxl.sheets.xlsx.lone_formula import evaluate

_SHORTHAND = re.compile(
    r"""
      "(?:[^"]|"")*"
    | '(?P<quoted>[^'"]*)'
    | (?P<bare> (?<!^=)\b(?!if\b)[a-z]+\(\s*[a-z]+\s*=[^()"']*\) | \binf(?:inity)?\b | ∞ )
    | (?P<array> \{[^{}"]*\} )
    | \{ (?:"[^"]*"|[^{}"])* \}
    | (?P<semicolon> ; )
    """,
    re.VERBOSE | re.IGNORECASE,
)
_FRACTION = re.compile(r"(?<![\w.])(\d+\.?\d*)\s*/\s*(\d*[1-9]\d*\.?\d*)(?![\w.])")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("formula", help="in quotes, with or without its leading =")
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    rows, reasons = evaluate(_SHORTHAND.sub(_in_full, "=" + args.formula.strip().lstrip("= ")))
    rows = [[_whole(cell) for cell in row] for row in rows]
    single = len(rows) == len(rows[0]) == 1
    if single and isinstance(rows[0][0], QueueError):
        raise QueueError(reasons[0] if reasons else f"The formula gives the error value {rows[0][0].code}.")
    if args.json:
        print_json(rows[0][0] if single else rows)
    else:
        print_table([f"{cell:.15g}" if single and type(cell) is float else cell for cell in row] for row in rows)
    for reason in reasons:
        warn(reason)


def _in_full(match: re.Match[str]) -> str:
    """What a spreadsheet would need in place of a shorthand that suits a shell."""
    if match["semicolon"]:
        raise Unreadable("The formula has a semicolon outside an array: separate arguments with commas.")
    if match["array"]:
        inside = _SHORTHAND.sub(lambda m: m[0] if m["semicolon"] else _in_full(m), match["array"][1:-1])
        return "{" + _FRACTION.sub(lambda m: repr(float(m[1]) / float(m[2])), inside) + "}"
    text = match["bare"] or match["quoted"]
    return match[0] if text is None else f'"{text}"'


def _whole(cell: Any) -> Any:
    return int(cell) if type(cell) is float and cell.is_integer() and abs(cell) < 1e15 else cell
