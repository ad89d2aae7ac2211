"""The wrong answers that the usual slips give, found from a question's formula, unit and kind."""

import ast
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy
from functools import lru_cache
from typing import NamedTuple

from qtsxl.classroom.exercises import Question
from qtsxl.classroom.expressions import Expression, number_of
from qtsxl.classroom.scope import Scope
from qtsxl.core.errors import QueueError
from qtsxl.models import registry

_MEASURE = re.compile(r"(\w+?_(?:NODE_|CLASS_)?)(WQ?|LQ?)(_CDF|_INV|)")
_CONFUSED = {
    "WQ": ("W", "You used W, the time in the system, for Wq, the wait in the queue: leave out the service."),
    "W": ("WQ", "You used Wq, the wait in the queue, for W, the time in the system: add the service."),
    "LQ": ("L", "You gave L, the number in the system, for Lq, the number waiting: leave out those in service."),
    "L": ("LQ", "You gave Lq, the number waiting, for L, the number in the system: add those in service."),
}
_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86400, "week": 604800}
_MISTAKEN_FOR = {
    "second": ("minute", "hour"),
    "minute": ("hour", "second"),
    "hour": ("minute", "day"),
    "day": ("hour", "week"),
    "week": ("day",),
}


class Slip(NamedTuple):
    value: float
    hint: str


def usual_slips(question: Question, answer: float, scope: Scope) -> Iterator[Slip]:
    if question.kind in ("count", "decision"):
        return
    if confused := _confused(question.answer):
        with suppress(QueueError):
            yield Slip(number_of(confused[0], scope), confused[1])
    if question.kind == "probability":
        yield Slip(1 - answer, "This is the complement, 1 minus the probability that was asked for.")
        yield Slip(100 * answer, "This is a percentage without its sign: write 45% or 0.45, not 45.")
    if answer:
        yield from _unit_slips(question.unit, answer)
    yield from _means_for_rates(question, answer, scope)


@lru_cache(maxsize=256)
def _confused(answer: Expression) -> tuple[Expression, str] | None:
    """The formula with W for Wq, or the like, and the hint for it."""
    twin, hints = deepcopy(answer), set()
    for node in ast.walk(twin):
        match node:
            case ast.Call(func=ast.Name() as function) if found := _MEASURE.fullmatch(function.id):
                other, hint = _CONFUSED[found[2]]
                if registry.knows(name := found[1] + other + found[3]):
                    function.id = name
                    hints.add(hint)
    return (twin, hints.pop()) if len(hints) == 1 else None


def _unit_slips(unit: str, answer: float) -> Iterator[Slip]:
    if (time := unit.removesuffix("s")) in _SECONDS:
        for other in _MISTAKEN_FOR[time]:
            yield Slip(answer * _SECONDS[time] / _SECONDS[other], f"This is in {other}s, and the unit is {time}s.")
        if time == "minute":
            yield Slip(60 / answer, "This is a rate per hour, and a mean time was asked for: take the reciprocal.")
        yield Slip(1 / answer, "This is a rate, and a mean time was asked for: take the reciprocal.")
    elif "per " in unit and (time := unit.rpartition("per ")[2]) in _SECONDS:
        for other in _MISTAKEN_FOR[time]:
            yield Slip(answer * _SECONDS[other] / _SECONDS[time], f"This is per {other}, and the unit is per {time}.")
        yield Slip(1 / answer, "This is a mean time, and a rate was asked for: take the reciprocal.")


def _means_for_rates(question: Question, answer: float, scope: Scope) -> Iterator[Slip]:
    """A number defined as 60 / minutes is a rate, and a student may put the minutes in its place."""
    for name, definition in scope.exercise.derived.items():
        match definition:
            case ast.BinOp(left=ast.Constant(), op=ast.Div(), right=ast.Name(id=mean)):
                with suppress(QueueError):
                    value = number_of(question.answer, scope.changed(name, scope[mean]))
                    if value > 0 and not math.isclose(value, answer):
                        yield Slip(value, "You put a mean time where the formula takes a rate, which is 1 / mean.")
