"""Kinds of input, as data. Argument checks, help texts and a sheet's validation all come from them."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from qtsxl.core.cells import as_number, only_cell, quote
from qtsxl.core.errors import QueueError, Unreadable, show
from qtsxl.core.units import PLAIN, Axis, Unit

Sizes = dict[Axis, int]

_LARGEST_COUNT = 1e15
# Within these a product or a square of rates and times neither overflows nor underflows.
_SMALLEST_RATE, _LARGEST_TIMED = 1e-100, 1e100
# Spreadsheet arithmetic such as 0.1 * 30 lands this close to a whole number.
_ROUNDING = 1e-15


@dataclass(frozen=True, eq=False)
class Kind:
    label: str
    symbol: str = ""
    unit: Unit = PLAIN
    help: str = ""
    _: KW_ONLY
    example: Any = None  # what a sheet shows for a measure's own argument, unless the model says

    @property
    def domain(self) -> str:
        """What may be given, in words that follow "must be"."""
        raise NotImplementedError

    @property
    def brackets(self) -> str:
        """What follows the input's name in a signature."""
        return ""

    def read(self, raw: object, where: str) -> Any:
        """Turn cell values into what a model sees, or refuse. `where` names the input in messages."""
        raise NotImplementedError

    def extents(self, value: Any) -> Sizes:
        """The length that this value asks of each of its axes."""
        return {}

    def fit(self, value: Any, sizes: Sizes, where: str) -> Any:
        """Bring a value that has been read to the lengths that all the inputs agree on."""
        return value


@dataclass(frozen=True, eq=False, kw_only=True)
class Number(Kind):
    """One number. By default it is finite and at least 0."""

    low: float = 0
    high: float = math.inf
    above: bool = False  # `low` itself is refused
    below: bool = False  # `high` itself is refused
    whole: bool = False
    unlimited: bool = False  # `inf` is allowed
    hint: str = ""  # the way out, added to a refusal

    @property
    def domain(self) -> str:
        bounds = []
        if self.low > -math.inf:
            bounds.append(f"{'above' if self.above else 'at least'} {show(self.low)}")
        if self.high < math.inf:
            bounds.append(f"{'below' if self.below else 'at most'} {show(self.high)}")
        noun = "a whole number" if self.whole else "a number"
        words = f"{noun}, {' and '.join(bounds)}" if bounds else noun
        return words + (", or inf for no limit" if self.unlimited else "")

    def read(self, raw: object, where: str) -> float:
        # Nearly every cell holds a number well inside its bounds, which needs none of the care below.
        if type(raw) is float and self.low < raw < self.high and _SMALLEST_RATE < raw < _LARGEST_COUNT:
            if not self.whole:
                return raw
            if raw.is_integer():
                return int(raw)
        number = as_number(raw, where)
        if number == math.inf and self.unlimited:
            return number
        if self.whole and abs(number) <= _LARGEST_COUNT:
            nearest = round(number)
            if abs(number - nearest) <= _ROUNDING * abs(number):
                number = nearest
        if not self._within_bounds(number) or (self.whole and number % 1):
            hint = f": {self.hint}" if self.hint else ""
            raise QueueError(f"The value of {where} must be {self.domain}, not {show(number)}{hint}.")
        if not self._workable(number):
            way_out = "use a smaller number" if self.whole else "use another unit of time"
            raise QueueError(f"The value of {where}, {show(number)}, is too extreme to work with: {way_out}.")
        return number + 0  # -0.0 becomes 0.0

    def admits(self, numbers: np.ndarray) -> np.ndarray:
        """Which entries `read` would return unchanged."""
        admitted = self._within_bounds(numbers) & self._workable(numbers)
        return admitted & (numbers == np.floor(numbers)) if self.whole else admitted

    def _within_bounds(self, x: Any) -> Any:
        over_low = x > self.low if self.above else x >= self.low
        under_high = x < self.high if self.below else x <= self.high
        return over_low & under_high & (abs(x) < math.inf)

    def _workable(self, x: Any) -> Any:
        if self.whole:
            return abs(x) <= _LARGEST_COUNT
        if not self.unit.time:
            return True
        if self.unit.time > 0:
            return abs(x) <= _LARGEST_TIMED
        return (abs(x) <= _LARGEST_TIMED) & ((abs(x) >= _SMALLEST_RATE) | (x == 0))


@dataclass(frozen=True, eq=False, kw_only=True)
class Text(Kind):
    """Free text, which the model interprets."""

    @property
    def domain(self) -> str:
        return "a text"

    def read(self, raw: object, where: str) -> str:
        cell = only_cell(raw, where)
        if not isinstance(cell, str):
            raise Unreadable(f"The value of {where} must be {self.domain}, not {quote(cell)}.")
        return cell.strip()


@dataclass(frozen=True, eq=False, kw_only=True)
class Choice(Text):
    """A keyword. The model sees it as `options` spells it, whatever the user's case and spaces."""

    options: tuple[str, ...]

    @property
    def domain(self) -> str:
        return "one of " + ", ".join(self.options)

    def read(self, raw: object, where: str) -> str:
        text = super().read(raw, where)
        folded = "".join(text.split()).casefold()
        for option in self.options:
            if option.replace(" ", "").casefold() == folded:
                return option
        raise Unreadable(f"The value of {where} must be {self.domain}, not {quote(text)}.")
