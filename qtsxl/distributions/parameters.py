"""A family's parameters as data: they drive its checks, its text, its rescaling and a sheet's picker."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qtsxl.core.arrays import frozen
from qtsxl.core.errors import QueueError, Unreadable, show

# Within these sizes a variance, or the ratio of two times, neither overflows nor vanishes.
SMALLEST, LARGEST = 1e-100, 1e100
_SHAPES = ("one number", "a list of numbers, such as [1, 2]", "a list of rows, such as [[-2, 2], [0, -3]]")


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str
    example: Any
    time: int = 0
    """The power of time in its unit: 1 for a time, -1 for a rate."""
    rank: int = 0
    """0 for a number, 1 for a list, 2 for a matrix."""
    low: float = SMALLEST
    high: float = LARGEST
    whole: bool = False

    def read(self, family: str, given: Any) -> Any:
        """A float, or a read-only array, within the parameter's domain."""
        subject = f"In {family}(…), {self.name}"
        try:
            value = np.array(given, dtype=float) + 0.0  # Adding zero turns -0 into 0.
        except (TypeError, ValueError, OverflowError):
            raise Unreadable(f"{subject} must be {_SHAPES[self.rank]}.") from None
        if value.ndim == 0:
            value = value.reshape((1,) * self.rank)
        if value.ndim != self.rank:
            raise Unreadable(f"{subject} must be {_SHAPES[self.rank]}.")
        allowed = (value >= self.low) & (value <= self.high)
        if self.whole:
            allowed &= value == np.floor(value)
        if not allowed.all():
            wrong = float(np.extract(~allowed, value)[0])
            raise QueueError(f"{subject} must be {self._domain(wrong)}, not {show(wrong)}.")
        return frozen(value) if self.rank else float(value)

    def _domain(self, wrong: float) -> str:
        if self.low == SMALLEST and wrong <= 0:
            return "above 0"
        return f"{'a whole number ' if self.whole else ''}from {show(self.low)} to {show(self.high)}"


def normalized(family: str, name: str, probs: np.ndarray) -> np.ndarray:
    """Probabilities that add to 1 within rounding, scaled to add to it exactly."""
    total = float(probs.sum())
    if abs(total - 1) > 1e-9:
        raise QueueError(f"In {family}(…), {name} must add up to 1, not {show(total)}.")
    return probs / total


def require_pairs(family: str, **lists: np.ndarray) -> None:
    (first, a), (second, b) = lists.items()
    if len(a) != len(b):
        raise QueueError(f"In {family}(…), {first} and {second} must be equally long, not {len(a)} and {len(b)}.")


def require_spread(family: str, spread: float, centre: float) -> None:
    """Refuse a density so narrow that floating-point numbers cannot trace it."""
    if spread < max(1e-9 * abs(centre), SMALLEST):
        raise QueueError(f"This {family}(…) has next to no spread: use det(value={write(centre)}).")


def write(value: Any) -> str:
    """A number as the shortest decimal that reads back the same, or a list of them in brackets."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(write, value))}]"
    return repr(float(value)).removesuffix(".0")
