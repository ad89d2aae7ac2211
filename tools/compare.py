"""Comparing two makings of a generated file. A workbook's numbers may differ in their last digits."""

import math
import re
from io import BytesIO
from zipfile import BadZipFile, ZipFile

_NUMBER = r"-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
# A stored result, in a cell or in a chart, or a number written at full precision inside a text.
_COMPUTED = re.compile(rf"((?<=v>){_NUMBER}(?=<)|\d+\.\d{{10,}}(?:[eE][-+]?\d+)?)")


def difference(suffix: str, old: bytes, new: bytes) -> str | None:
    """The first difference that matters, in words."""
    if old == new:
        return None
    if suffix != ".xlsx":
        return "its content differs"
    try:
        before, after = _parts(old), _parts(new)
    except BadZipFile:
        return "it is not a workbook"
    if odd := before.keys() ^ after.keys():
        return f"only one has the part {min(odd)}"
    for name, text in after.items():
        if text != before[name] and (found := _text_difference(before[name], text)):
            return f"in {name}, {found}"
    return None


def _parts(data: bytes) -> dict[str, str]:
    with ZipFile(BytesIO(data)) as archive:
        return {name: archive.read(name).decode(errors="replace") for name in archive.namelist()}


def _text_difference(old: str, new: str) -> str | None:
    before, after = _COMPUTED.split(old), _COMPUTED.split(new)
    for i, (a, b) in enumerate(zip(before, after, strict=False)):
        if a != b and not (i % 2 and math.isclose(float(a), float(b), rel_tol=1e-7, abs_tol=1e-11)):
            start = next((k for k, pair in enumerate(zip(a, b, strict=False)) if pair[0] != pair[1]), 0)
            start = max(0, start - 30)
            return f"{a[start : start + 80]!r} has become {b[start : start + 80]!r}"
    return None if len(before) == len(after) else "the length differs"
