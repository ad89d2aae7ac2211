"""Marking one answer."""

import re
from typing import NamedTuple

from qtsxl.classroom.key import Entry
from qtsxl.classroom.submission import Given
from qtsxl.classroom.wording import in_words, with_unit
from qtsxl.core.cells import quote
from qtsxl.sheets.tables import readings

FLOAT_NOISE = 1e-9
RIGHT, SLIP, WRONG, BLANK = VERDICTS = ("right", "slip", "wrong", "blank")

_ABBREVIATIONS = {"h": "hours", "hr": "hours", "min": "minutes", "s": "seconds", "sec": "seconds", "d": "days"}
_WITH_WORDS = re.compile(r"[=≈~]?\s*(.*?[\d%])\s*([^\W\d][^\d]*)?")


class Mark(NamedTuple):
    verdict: str
    points: float = 0.0
    comment: str = ""  # for the student
    hint: str = ""  # of the slip


def mark(given: Given, entry: Entry) -> Mark:
    truth = f"The answer is {with_unit(entry.answer, entry.unit)}."
    if given.fault:
        return Mark(WRONG, comment=f"{given.fault} {truth}")
    if given.value is None:
        return Mark(BLANK, comment=f"No answer. {truth}")
    numbers = _numbers_in(given.value, entry.unit) if isinstance(given.value, str) else [given.value]
    if not numbers:
        return Mark(WRONG, comment=f"{quote(given.value)} is not a number, or is in another unit. {truth}")

    def matches(target: float) -> bool:
        return any(abs(number - target) <= (entry.tolerance + FLOAT_NOISE) * abs(target) for number in numbers)

    if matches(entry.answer) or (entry.answer == 0 and abs(numbers[0]) < FLOAT_NOISE):
        return Mark(RIGHT, entry.points)
    typed = given.value if isinstance(given.value, str) else in_words(given.value, 6)
    for slip in entry.slips:
        if matches(slip.value):
            return Mark(SLIP, comment=f"{typed} is a slip. {slip.hint} {truth}", hint=slip.hint)
    return Mark(WRONG, comment=f"{typed} is wrong. {truth}")


def _numbers_in(text: str, unit: str) -> list[float]:
    """1,234 reads two ways, a thousandfold apart, and either may count. Only the question's own unit may follow."""
    if found := _WITH_WORDS.fullmatch(text):
        words = (found[2] or "").lower().rstrip(".")
        words = _ABBREVIATIONS.get(words) or _ABBREVIATIONS.get(words.removesuffix("s")) or words
        if words.removesuffix("s") in ("", unit.lower().removesuffix("s")):
            return readings(found[1])
    return readings(text)
