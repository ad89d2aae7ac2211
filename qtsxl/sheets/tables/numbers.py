"""Numbers and durations as people type them: 1,310.5 and 1.310,5 and 45% and 3/4 and 0:04:00."""

import math
import re
import unicodedata
from decimal import Decimal

from qtsxl.core.cells import quote
from qtsxl.core.errors import Unreadable, show

SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}

_TIDY = str.maketrans(
    dict.fromkeys("\u00a0\u2009\u202f", " ")
    | dict.fromkeys("\u2212\u2013", "-")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff")
    | {"\u2019": "'", "\u2044": "/"}
)
# Around the digits there may be a sign, a currency, a percent sign, or an accountant's brackets.
_DRESSED = re.compile(
    r"(?P<open>\()?(?P<sign>[-+]?) ?(?:[$€£¥] ?(?P<inner>-?))?(?P<digits>.+?) ?(?:[$€£¥]|(?P<percent>%))?(?(open)\))"
)
_FRACTION = re.compile(r"(?:(\d+) +)?([\d.,]+) ?/ ?([\d.,]+)")
_CLOCK = re.compile(r"(?:(\d{1,9}):([0-5]?\d)|(\d{1,9})):([0-5]\d(?:[.,]\d+)?)")


def _decimal_pattern(mark: str, separators: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}([{separators}])(?:\d{{3}}\1)*\d{{3}}|[1-9]\d?([{separators}])(?:\d\d\2)+\d{{3}}"
    return re.compile(rf"(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d{{1,3}})?")


_DECIMALS = {".": _decimal_pattern(".", ", '"), ",": _decimal_pattern(",", ". '")}


def tidy(text: str) -> str:
    """Without padding, invisible characters, or the ="..." with which exports keep a number as text."""
    text = (text if text.isascii() else text.translate(_TIDY)).strip()
    return text[2:-1] if text.startswith('="') and text.endswith('"') and '"' not in text[2:-1] else text


def by_decimal_mark(text: str) -> dict[str, float]:
    """The number in a text if the decimal mark is a point, and if it is a comma, where it reads as one."""
    match = _DRESSED.fullmatch(tidy(text).removeprefix("'")) if len(text) < 100 else None
    if not match:
        return {}
    sign = -1 if match["open"] or "-" in (match["sign"], match["inner"]) else 1
    found = {mark: _unsigned(match["digits"], mark) for mark in _DECIMALS}
    scale = Decimal(sign) / (100 if match["percent"] else 1)
    numbers = {mark: float(number * scale) for mark, number in found.items() if number is not None}
    return {mark: number + 0.0 for mark, number in numbers.items() if math.isfinite(number)}


def _unsigned(digits: str, mark: str) -> Decimal | None:
    if _DECIMALS[mark].fullmatch(digits):
        return Decimal(re.sub(rf"[^\deE+\-{mark}]", "", digits).replace(",", "."))
    if unicodedata.name(digits[-1], "").startswith("VULGAR FRACTION"):
        digits = f"{digits[:-1]} {unicodedata.normalize('NFKC', digits[-1])}".translate(_TIDY).strip()
    if fraction := _FRACTION.fullmatch(digits):
        above, below = _unsigned(fraction[2], mark), _unsigned(fraction[3], mark)
        if above is not None and below:
            return int(fraction[1] or 0) + above / below
    return None


def readings(text: str) -> list[float]:
    """Every number that a text may mean: none, one, or two for such as 1,234."""
    return list(dict.fromkeys(by_decimal_mark(text).values()))


def parse_number(text: str) -> float | None:
    """The number in a text that stands alone, or None. 1.234 has a decimal point, but 1,234 is refused."""
    numbers = readings(text)
    if len(numbers) > 1 and "," in text:
        raise Unreadable(f"{two_ways(text)}: write it with a decimal point and no thousands separator.")
    return numbers[0] if numbers else None


def two_ways(text: str) -> str:
    return f"{quote(text)} may mean {' or '.join(show(number).replace(',', '') for number in readings(text))}"


def clock_seconds(text: str) -> dict[str, float]:
    """The seconds in a duration such as 0:04:00, by its pattern. 4:00 fits two patterns."""
    match = _CLOCK.fullmatch(tidy(text))
    if not match:
        return {}
    last = float(match[4].replace(",", "."))
    if match[1]:
        return {"h:mm:ss": 3600 * int(match[1]) + 60 * int(match[2]) + last}
    short = 60 * int(match[3]) + last
    return {"mm:ss": short} | ({"h:mm": 60 * short} if match[4].isdigit() and short else {})
