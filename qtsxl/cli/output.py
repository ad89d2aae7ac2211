"""Printing: tables for people, JSON for programs, and progress, on any console."""

import codecs
import io
import json
import re
import sys
import time
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager

_PLAIN_SIGNS = {
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "−": "-",
    "–": "-",
    "—": "-",
    "∞": "inf",
    "×": "x",
    "→": "->",
}
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_WIDEST_ALIGNED = 72
_SECONDS_BETWEEN_LINES = 5


def prepare_streams() -> None:
    """Let a console that lacks a character show its name: `lambda` for λ."""
    codecs.register_error("qtsxl-spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="qtsxl-spell")


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    sign = error.object[error.start]
    name = unicodedata.name(sign, "").replace("LAMDA", "LAMBDA")
    bare = unicodedata.normalize("NFKD", sign).encode("ascii", "ignore").decode()
    plain = name.split()[-1].lower() if name.startswith("GREEK") else _PLAIN_SIGNS.get(sign, bare or "?")
    return plain, error.start + 1


def warn(sentence: str) -> None:
    """Say something on standard error, apart from the results."""
    print("\n".join(_CONTROLS.sub(" ", line) for line in sentence.splitlines()), file=sys.stderr)


def shown(value: object) -> str:
    """A value as a table prints it. Text from a file cannot send commands to the terminal."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return f"{value:.0f}" if 1e7 <= abs(value) < 1e15 else f"{value + 0.0:.7g}"
    return _CONTROLS.sub(" ", str(getattr(value, "code", value)))


def print_table(rows: Iterable[Sequence[object]], header: Sequence[str] = (), indent: str = "") -> None:
    """Print aligned columns, with those that hold numbers set to the right."""
    body = list(rows)
    lines = [[shown(cell) for cell in row] for row in ([header, *body] if header else body)]
    numeric = {i for row in body for i, cell in enumerate(row) if isinstance(cell, int | float)}
    widths: dict[int, int] = {}
    for line in lines:
        for i, text in enumerate(line):
            widths[i] = max(widths.get(i, 0), len(text) if len(text) <= _WIDEST_ALIGNED else 0)
    if header:
        lines.insert(1, ["-" * (widths[i] or len(title)) for i, title in enumerate(header)])
    for line in lines:
        cells = (text.rjust(widths[i]) if i in numeric else text.ljust(widths[i]) for i, text in enumerate(line))
        print((indent + "  ".join(cells)).rstrip())


def print_json(value: object) -> None:
    """Print strict JSON, in which a refusal is null."""
    print(json.dumps(value, allow_nan=False, default=lambda refusal: None))


@contextmanager
def progress(description: str) -> Iterator[Callable[[float, float], None]]:
    """Give a function to call with (done, total). A terminal gets a bar, and a log a line now and then."""
    with ExitStack() as stack:
        show: Callable[[float, float], None] | None = None

        def report(done: float, total: float) -> None:
            nonlocal show
            show = show or (stack.enter_context(_bar(description)) if sys.stderr.isatty() else _lines(description))
            show(done, total)

        yield report


@contextmanager
def _bar(description: str) -> Iterator[Callable[[float, float], None]]:
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _lines(description: str) -> Callable[[float, float], None]:
    last = time.monotonic()

    def show(done: float, total: float) -> None:
        nonlocal last
        if time.monotonic() - last >= _SECONDS_BETWEEN_LINES:
            last = time.monotonic()
            warn(f"{description}: {done / total:.0%}")

    return show
