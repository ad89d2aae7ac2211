"""Refusals. Each is one sentence that names the input, gives the numbers and shows the way out."""

from collections.abc import Iterable


class QueueError(ValueError):
    """There is no answer, and the text says why. `code` is the error value that a cell shows."""

    code = "#NUM!"

    def saying(self, sentence: str) -> "QueueError":
        """The same kind of refusal in other words."""
        return type(self)(sentence)

    def copy(self) -> "QueueError":
        """To keep or to raise again: a traceback would hold on to a solve's large arrays."""
        return type(self)(*self.args)


class Unreadable(QueueError):
    """An argument, or a file, cannot be read."""

    code = "#VALUE!"


class Missing(Unreadable):
    """A required input was left out."""


class Infinite(QueueError):
    """The true answer is infinite. A table shows the text `inf` in its place."""


class CellError(QueueError):
    """An error value, such as #N/A, in a cell that a formula was given. It passes on as it is."""

    def __init__(self, code: str) -> None:
        super().__init__(code)
        self.code = code

    def saying(self, sentence: str) -> QueueError:
        return self

    def __str__(self) -> str:
        return f"An input holds the error value {self.code}: mend that cell."

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CellError) and other.code == self.code

    def __hash__(self) -> int:
        return hash(self.code)


def show(number: float) -> str:
    """A number as a message prints it: short, yet 0.9999999 never reads as 1."""
    if abs(number) < 1e15 and number == int(number):
        return f"{int(number):,}"
    short = f"{number:.6g}"
    return short if "." in short or "e" in short else f"{number:.15g}"


def suggest(word: str, known: Iterable[str]) -> str:
    """The ending for a sentence about an unknown word: the nearest known one, or a full stop."""
    from difflib import get_close_matches

    by_folded = {name.casefold(): name for name in known}
    nearest = get_close_matches(word[:100].casefold(), by_folded, n=1, cutoff=0.5)
    return f": did you mean {by_folded[nearest[0]]}?" if nearest else "."


def require_size(size: float, limit: float, what: str, way_out: str) -> None:
    """Refuse work that is too large. Call it before allocating anything."""
    if not size <= limit:
        needed = f"{size:,.0f}" if size < 1e15 else "far more"
        raise QueueError(f"This needs {needed} {what}, and the limit is {show(limit)}: {way_out}.")
