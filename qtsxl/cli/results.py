"""Solving a model for `run` and `batch`: which measures are wanted, and their values."""

import argparse
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from qtsxl.cli.options import UsageError, add_force, add_jobs, add_json
from qtsxl.core import Model, Number
from qtsxl.core.errors import Infinite, QueueError, suggest
from qtsxl.core.params import Param
from qtsxl.models import registry
from qtsxl.models.intervals import has_interval


@dataclass
class Solution:
    model: Model
    values: dict[str, Any]  # by measure: a number, a text, an array, or the refusal
    halfwidths: dict[str, Any]  # of those that a simulation estimated


def add_model(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="such as MMC; `qtsxl list` shows them all")


def add_result_flags(parser: argparse.ArgumentParser) -> None:
    """The flags that `run` and `batch` share."""
    parser.add_argument("--only", metavar="MEASURES", help="just these measures, such as LQ,WQ")
    add_force(parser)
    add_jobs(parser)
    add_json(parser)


def chosen_measures(cls: type[Model], only: str | None) -> list[str]:
    """Those that `--only` names. None at all stands for every one that can be computed."""
    names = [name.strip().upper().removeprefix(f"{cls.spec.id}_") for name in only.split(",")] if only else []
    for name in names:
        if name not in cls.spec.measures:
            raise UsageError(f"{cls.spec.id} has no measure {name}{suggest(name, cls.spec.measures)}")
    return list(dict.fromkeys(names))


def parameters(cls: type[Model], measures: Collection[str]) -> dict[str, Param]:
    """The model's inputs, and then the arguments of these measures."""
    found = {param.name: param for param in cls.spec.inputs}
    for param in (param for name in measures for param in cls.spec.measures[name].params):
        found.setdefault(param.name, param)
    return found


def require_single(params: Mapping[str, Param], values: Mapping[str, Any]) -> None:
    for name, value in values.items():
        if isinstance(params[name].kind, Number) and isinstance(value, list) and len(value) * len(value[0]) > 1:
            raise UsageError(
                f"The input {name} takes one number, not a list: write a decimal with a point and no thousands "
                "separator, or put several cases in a file for `qtsxl batch`."
            )


def solve(model_id: str, given: Mapping[str, Any], only: Collection[str]) -> Solution:
    """A measure that has arguments of its own is included when they are given. No result at all is a refusal."""
    cls = registry.model(model_id)
    spec = cls.spec
    inputs = {param.name: given.get(param.name) for param in spec.inputs}
    try:
        model = cls(**inputs)
    except QueueError as refusal:
        return _solve_for_inputs(cls, given, only, refusal)
    values = {} if only else model._results() or model._results(single=True)  # the latter: SIMCOMPARE's differences
    for name in only or (name for name, measure in spec.measures.items() if measure.params):
        params = spec.measures[name].params
        named = {param.name for param in params if given.get(param.name) is not None}
        if only or (named - inputs.keys() and all(param.optional or param.name in named for param in params)):
            values[name] = _attempt(model, name, [given.get(param.name) for param in params])
    if not values:
        wanted = ", ".join(name for name in parameters(cls, spec.measures) if name not in inputs)
        raise UsageError(
            f"Each measure of {spec.id} has an argument ({wanted}): give one as name=value, or choose with --only."
        )
    refusals = [value for value in values.values() if is_refused(value)]
    if len(refusals) == len(values):
        raise refusals[0]
    return Solution(model, values, _halfwidths(model, values, given) if "HALFWIDTH" in spec.measures else {})


def _solve_for_inputs(
    cls: type[Model], given: Mapping[str, Any], only: Collection[str], refusal: QueueError
) -> Solution:
    """Too few servers are no reason to refuse the question of how many are needed."""
    values: dict[str, Any] = dict.fromkeys(only, refusal)
    for name in only:
        if cls.spec.measures[name].drops:
            formula = registry.function(f"{cls.spec.id}_{name}")
            try:
                values[name] = formula(*(given.get(param.name) for param in formula.params))
            except QueueError as own:
                values[name] = own
    if all(map(is_refused, values.values())):
        raise next(iter(values.values()), refusal)
    return Solution(cls._of({}), values, {})  # a model with no inputs still has its labels


def is_refused(value: object) -> bool:
    return isinstance(value, QueueError) and not isinstance(value, Infinite)


def _attempt(model: Model, name: str, arguments: list[Any]) -> Any:
    try:
        value = getattr(model, name)
        return value(*arguments) if arguments else value
    except QueueError as refusal:
        return refusal.copy()


def _halfwidths(model: Model, values: dict[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    measures, found = model.spec.measures, {}
    for name, value in values.items():
        # A comparison of two designs lists the differences of measures that are not its own.
        if not isinstance(value, QueueError) and (name not in measures or has_interval(type(model), name)):
            own = "".join(f"({given[param.name]})" for param in (measures[name].params if name in measures else ()))
            found[name] = _attempt(model, "HALFWIDTH", [name + own])
    return {name: width for name, width in found.items() if not isinstance(width, QueueError)}
