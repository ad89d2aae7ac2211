"""A set of exercises, read from its TOML file. docs/exercise-format.md describes the format."""

import keyword
import math
import tomllib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from qtsxl.classroom.expressions import Expression, parse
from qtsxl.classroom.wording import Template
from qtsxl.core.cells import quote
from qtsxl.core.errors import QueueError, Unreadable, require_size, suggest
from qtsxl.sheets.files import read_file

FORMAT = 1
BUILT_IN = (
    *("little", "markov", "mm1", "mmc", "loss", "bulk"),
    *("priorities", "networks", "mg1", "approximations", "staffing", "simulation"),
)
KINDS = ("number", "probability", "count", "decision")
THREE_FIGURES = 0.005  # the most that rounding to three significant figures moves a number, as a share of it

_MAX_BYTES, _MAX_ITEMS = 1_000_000, 60
_NUMBER = (int, float)
_TYPE_NAMES = {str: "a text in quotes", list: "a list", dict: "a table", _NUMBER: "a number"}


class Steps(NamedTuple):
    """The numbers first, first + step, …"""

    first: float
    step: float
    size: int


@dataclass(frozen=True)
class Question:
    place: str
    ask: Template
    answer: Expression
    kind: str
    unit: str
    tolerance: float
    points: float
    solution: Template
    slips: list[tuple[Expression, Template]]


@dataclass(frozen=True)
class Exercise:
    place: str
    title: str
    story: Template
    drawn: dict[str, Steps | list[Any]]
    derived: dict[str, Expression]
    requirements: dict[str, Expression]  # by their text
    questions: list[Question]


@dataclass(frozen=True)
class ExerciseSet:
    title: str
    exercises: list[Exercise]


class Misplaced(Unreadable):
    """A mistake in an exercise file, whose sentence begins with its place."""


@contextmanager
def at(place: str) -> Iterator[None]:
    try:
        yield
    except Misplaced:
        raise
    except QueueError as error:
        raise Misplaced(f"{place}: {error}") from None


class _Table:
    """A TOML table that knows its place, and has only the keys that it may."""

    def __init__(self, content: Any, place: str, keys: str) -> None:
        self.content, self.place = content, place
        if not isinstance(content, dict):
            raise Misplaced(f"{place} must be a table with the keys {', '.join(keys.split())}.")
        for key in content:
            if key not in keys.split():
                raise Misplaced(f"{place} cannot have the key {quote(key)}{suggest(key, keys.split())}")

    def get(self, key: str, kind: Any, default: Any = None) -> Any:
        value = self.content.get(key, default)
        if value is None or (default is None and value in ("", [])):
            raise Misplaced(f"{self.place} has no {key}: add one.")
        if not (_is_number(value) if kind == _NUMBER else isinstance(value, kind)):
            raise Misplaced(f"{self.place}, {key} must be {_TYPE_NAMES[kind]}.")
        if isinstance(value, list | dict):
            with at(f"{self.place}, {key}"):
                require_size(len(value), _MAX_ITEMS, "entries", "use fewer")
        return value

    def expression(self, key: str, names: Collection[str]) -> Expression:
        value = self.content.get(key)
        with at(f"{self.place}, {key}"):
            return parse(str(value) if _is_number(value) else self.get(key, str), names)

    def template(self, key: str, names: Collection[str], default: str | None = None) -> Template:
        with at(f"{self.place}, {key}"):
            return Template(self.get(key, str, default), names)


def _is_number(value: Any) -> bool:
    return type(value) in _NUMBER and abs(value) < 1e300


def load_set(name: str) -> ExerciseSet:
    """A built-in set, or else a teacher's file."""
    if name.lower() in BUILT_IN:
        return read_set(read_file(Path(__file__).with_name("sets") / f"{name.lower()}.toml"), name.lower())
    if name.isalnum() and not Path(name).exists():
        ending = suggest(name, BUILT_IN)
        raise Unreadable(
            f"There is no set or file {quote(name)}{': see `qtsxl class list`.' if ending == '.' else ending}"
        )
    return read_set(read_file(name), name)


def read_set(data: bytes, label: str) -> ExerciseSet:
    with at(label):
        require_size(len(data), _MAX_BYTES, "bytes", "split the set")
    try:
        content = tomllib.loads(data.decode("utf-8-sig"))
    except UnicodeDecodeError:
        raise Unreadable(f"{label} is not UTF-8 text: save it with that encoding.") from None
    except (ValueError, RecursionError) as error:
        raise Unreadable(f"{label} is not valid TOML: {error}.") from None
    version = content.get("format")
    if _is_number(version) and content["format"] > FORMAT:
        raise Unreadable(f"{label} has format {version}, and this qtsxl reads format {FORMAT}: update qtsxl.")
    if version != FORMAT:
        raise Unreadable(f"{label} does not state its format: begin it with the line format = {FORMAT}.")
    table = _Table(content, label, "format title exercise")
    exercises = [_exercise(each, f"{label}, exercise {n}") for n, each in enumerate(table.get("exercise", list), 1)]
    titles = [exercise.title for exercise in exercises]
    for number, exercise in enumerate(exercises):
        if exercise.title in titles[:number]:
            raise Misplaced(f"{exercise.place} has the title of an earlier exercise: give it its own.")
    return ExerciseSet(table.get("title", str), exercises)


def _exercise(content: Any, place: str) -> Exercise:
    table = _Table(content, place, "title story require numbers question")
    title = table.get("title", str)
    table.place = place = f"{place} ({title})"
    drawn: dict[str, Steps | list[Any]] = {}
    derived: dict[str, Expression] = {}
    for name, rule in table.get("numbers", dict, {}).items():
        where = f"{place}, number {name}"
        with at(where):
            _check_name(name)
            if isinstance(rule, str):
                derived[name] = parse(rule, [*drawn, *derived])
            else:
                drawn[name] = _steps(rule, where) if isinstance(rule, dict) else _choices(rule)
    names = [*drawn, *derived]
    with at(f"{place}, require"):
        requirements = {str(text): parse(str(text), names) for text in table.get("require", list, [])}
    questions = [
        _question(each, f"{place}, question {number}", names)
        for number, each in enumerate(table.get("question", list), start=1)
    ]
    return Exercise(place, title, table.template("story", names), drawn, derived, requirements, questions)


def _check_name(name: str) -> None:
    if name in ("require", "story"):
        raise Unreadable(f"The key {name} belongs to the exercise: move it above [exercise.numbers].")
    if not (name.isascii() and name.isidentifier()) or keyword.iskeyword(name) or name == "answer":
        raise Unreadable("That name is reserved, or is not plain letters, digits and _: choose another, such as lam.")


def _steps(content: Any, place: str) -> Steps:
    table = _Table(content, place, "from to step")
    first, last, step = table.get("from", _NUMBER), table.get("to", _NUMBER), table.get("step", _NUMBER, 1)
    if not (step > 0 and 0 <= (last - first) / step < 1e9):
        raise Unreadable("A range must run upwards, in steps above 0, and in fewer than a billion.")
    return Steps(float(first), float(step), math.floor((last - first) / step + 1e-9) + 1)


def _choices(rule: Any) -> list[float]:
    choices = rule if isinstance(rule, list) else [rule]
    if not choices or not all(map(_is_number, choices)):
        raise Unreadable("It must be a number, a list of numbers, a range, or an expression in quotes.")
    return [float(choice) for choice in choices]


def _question(content: Any, place: str, names: list[str]) -> Question:
    table = _Table(content, place, "ask answer kind unit tolerance points solution slips")
    kind = table.get("kind", str, "number")
    if kind not in KINDS:
        raise Misplaced(f"{place}, kind must be one of {', '.join(KINDS)}, not {quote(kind)}.")
    tolerance = table.get("tolerance", _NUMBER, 0 if kind in ("count", "decision") else THREE_FIGURES)
    if not 0 <= tolerance < 1:
        raise Misplaced(f"{place}, tolerance is a share of the answer, from 0 to below 1: write 0.02 for 2%.")
    if (points := table.get("points", _NUMBER, 1)) < 0:
        raise Misplaced(f"{place}, points cannot be negative.")
    later = [*names, "answer"]
    slips = [_Table(each, f"{place}, slip {n}", "value hint") for n, each in enumerate(table.get("slips", list, []), 1)]
    return Question(
        place,
        table.template("ask", names),
        table.expression("answer", names),
        kind,
        table.get("unit", str, "probability" if kind == "probability" else ""),
        float(tolerance),
        float(points),
        table.template("solution", later, ""),
        [(slip.expression("value", later), slip.template("hint", later)) for slip in slips],
    )
