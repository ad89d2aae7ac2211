"""The ways in which spreadsheets spell an add-in's function in a file, and the way back to the plain name.

The Calc add-in ships this file, so it imports only the standard library, and runs on old Pythons.
"""

from __future__ import annotations

import re
from collections.abc import Callable

_CALL = re.compile(
    r"""
      (?P<link> (?: '(?:[^']|'')*' | \[\d+\] | \[[^\[\]]+\] | [\w.]+\.xl\w{1,2} ) ! )?  # the add-in's file
      (?P<name> [^\W\d][\w.]* ) (?=\()
    | "(?:[^"]|"")*" | '(?:[^']|'')*'       # a text and a sheet's name hold no calls,
    | \[ (?:'.|[^\[\]'])* \]                # nor does a table's column
    | [\w.]+
    """,
    re.VERBOSE | re.IGNORECASE,
)
# Excel marks XLL, unresolved and Office.js functions; Calc 7 saves the add-in's service name.
_PREFIX = re.compile(r"(?:_xll\.|_xludf\.|_xldudf_|org\.qtsxl\.functions\.(?:\w+\.)?)*(?:qtsxl[._])?", re.IGNORECASE)


def plain_name(spelling: str) -> str:
    """A function's name in capitals, without what a spreadsheet put before it."""
    return _PREFIX.sub("", spelling.rpartition("!")[2], count=1).upper()


def respell(formula: str, spell: Callable[[str], str | None]) -> str:
    """Rewrite the names of the functions that a formula calls, and nothing else.

    `spell` gets each plain name. It returns the text to put there, or None to leave that call alone.
    """

    def rewrite(match: re.Match[str]) -> str:
        return (match["name"] and spell(plain_name(match["name"]))) or match[0]

    return _CALL.sub(rewrite, formula)
