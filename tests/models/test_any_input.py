"""Any argument at all gives a result or a QueueError: never another exception, a warning or a hang."""

import math
import random

import pytest

from qtsxl import QueueError
from qtsxl.core.arrays import Matrix, Vector
from qtsxl.core.kinds import Number, Text
from qtsxl.models import registry
from tests.models.scenarios import every_model, example_of
from tests.reference import flatten

NONSENSE = [
    -1, math.nan, math.inf, -math.inf, 10**400, "", None, "text", "inf", "=1+1", True, 2j, b"1", {}, [], [[]],
    [[1, 2], [3]], [[[1]]], [[1, "a"], [None, 2]], QueueError("An error in the cell."),
]  # fmt: skip
EXTREME_NUMBERS = [0, 1, 0.5, 1e-300, 1e-90, 1e-12, 1 - 1e-15, 1e15, 1e90, 1e300]
EXTREME_DISTRIBUTIONS = ["det(value=0)", "exp(mean=1e-90)", "exp(mean=1e90)", "pareto(shape=0.5, scale=1)", 1, [0, 0]]


def extremes(kind, example):
    """Values that the kind may well accept, so that they reach the mathematics."""
    if isinstance(kind, Number):
        return EXTREME_NUMBERS
    if isinstance(kind, Text):
        return list(getattr(kind, "options", ["WQ"]))
    if not isinstance(kind, Vector | Matrix):
        return EXTREME_DISTRIBUTIONS
    if not isinstance(kind.element, Number):
        return EXTREME_DISTRIBUTIONS
    return [0, 1, [1, 2], [[0, 1], [1, 0]], *(with_first(example, x) for x in (0, 1e-90, 1e15, 1e90))]


def with_first(example, value):
    return [with_first(example[0], value), *example[1:]] if isinstance(example, list | tuple) else value


def example_arguments(formula):
    short = example_of(formula.model)
    return formula.example[: formula.own_arguments] + [
        short.get(p.name) for p in formula.params[formula.own_arguments :]
    ]


def assert_answered_or_refused(formula, args):
    try:
        cells = flatten(formula(*args))
    except QueueError as refusal:
        cells = [refusal]
    except Exception as error:
        raise AssertionError(f"{formula.name}{str(tuple(args))[:400]}") from error
    for cell in cells:
        if isinstance(cell, QueueError):
            assert str(cell).endswith((".", "?")) and "\n" not in str(cell), (formula.name, args, cell)
        else:
            assert type(cell) is str or (type(cell) in (int, float) and math.isfinite(cell)), (formula.name, args)


@every_model
@pytest.mark.timeout(120)
def test_any_input(cls):
    formulas = [(formula, example_arguments(formula)) for formula in registry.formulas(cls)]
    for param in cls.spec.inputs:
        for value in NONSENSE + extremes(param.kind, example_of(cls).get(param.name)):
            for formula, args in formulas:
                changed = [value if p.name == param.name else a for p, a in zip(formula.params, args, strict=True)]
                if changed != args:
                    assert_answered_or_refused(formula, changed)


@every_model
@pytest.mark.timeout(120)
def test_any_argument_of_a_measure(cls):
    for name, measure in cls.spec.measures.items():
        formula = registry.function(f"{cls.spec.id}_{name}")
        args = example_arguments(formula)
        for i, param in enumerate(measure.params):
            for value in NONSENSE + extremes(param.kind, args[i]):
                assert_answered_or_refused(formula, [*args[:i], value, *args[i + 1 :]])


@every_model
@pytest.mark.timeout(120)
def test_several_extremes_at_once(cls):
    rng = random.Random(cls.spec.id)
    formulas = registry.formulas(cls)
    for formula in rng.choices(formulas, k=25):
        pairs = zip(formula.params, example_arguments(formula), strict=True)
        args = [rng.choice(extremes(param.kind, arg)) if rng.random() < 0.5 else arg for param, arg in pairs]
        assert_answered_or_refused(formula, args)
