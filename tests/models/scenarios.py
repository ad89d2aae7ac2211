"""Seeded random inputs for any model, made by disturbing its example according to each input's kind."""

import functools
import math
import random

import numpy as np
import pytest

from qtsxl import QueueError
from qtsxl.core.arrays import Matrix, Vector
from qtsxl.core.kinds import Number
from qtsxl.core.units import PROBABILITY, TIME
from qtsxl.models import registry

every_model = pytest.mark.parametrize("cls", registry.models(), ids=lambda cls: cls.spec.id)


def models_with(*names, without=()):
    """The models that have all these measures."""
    chosen = [cls for cls in registry.models() if set(names) <= cls.spec.measures.keys() and cls.spec.id not in without]
    return pytest.mark.parametrize("cls", chosen, ids=lambda cls: cls.spec.id)


def is_simulated(cls):
    return any(param.name == "reps" for param in cls.spec.inputs)


def example_of(cls):
    """The example's inputs, with a simulation cut short."""
    return cls.spec.example_inputs | ({"customers": 400, "warmup": 50, "reps": 2} if is_simulated(cls) else {})


@functools.cache
def scenarios(cls, count=4):
    """Models that pass their check: the example, then others at scales of time from 1e-6 to 1e6."""
    rng = random.Random(cls.spec.id)
    found = [cls(**example_of(cls))]
    for attempt in range(200):
        share = 0.7 if attempt < 100 else 0.2  # of the inputs to disturb
        values = read_inputs(found[0])
        for param in cls.spec.inputs:
            if values[param.name] is not None and rng.random() < share:
                values[param.name] = disturbed(param.kind, values[param.name], rng)
        try:
            found.append(in_other_unit(cls, values, 10 ** rng.uniform(-6, 6)))
        except QueueError:
            continue
        if len(found) == count:
            return found
    raise AssertionError(f"{cls.spec.id} refuses nearly every input close to its example")


def read_inputs(model):
    return {param.name: getattr(model, param.name) for param in model.spec.inputs}


def in_other_unit(cls, values, factor):
    """The model with every time multiplied by `factor`."""
    return cls(**{param.name: rescaled(param.kind, values[param.name], factor) for param in cls.spec.inputs})


def rescaled(kind, value, factor):
    if isinstance(value, tuple):
        return ["none" if entry is None else rescaled(kind.element, entry, factor) for entry in value]
    if value is None or isinstance(value, str) or not kind.unit.time:
        return value
    return value.scaled(factor) if hasattr(value, "scaled") else np.multiply(value, factor**kind.unit.time).tolist()


def disturbed(kind, value, rng):
    if isinstance(kind, Vector | Matrix):
        # One factor for all keeps rows balanced and clock times in order.
        timed = isinstance(value, np.ndarray) and kind.unit.time
        return value * 10 ** rng.uniform(-0.7, 0.2) if timed else value
    if hasattr(kind, "options"):
        return rng.choice(kind.options)
    if hasattr(value, "scaled"):
        return some_time(value.mean * 10 ** rng.uniform(-0.2, 0.2), rng) if kind.unit is TIME else value
    if not isinstance(kind, Number) or value == math.inf:
        return value
    if kind.whole:
        return min(kind.high, max(kind.low, round(value * 2 ** rng.uniform(-1, 1)) + rng.choice([-1, 0, 1, 2])))
    return rng.uniform(0.05, 0.95) if kind.unit is PROBABILITY else value * 10 ** rng.uniform(-1.2, 0.6)


def some_time(mean, rng):
    from qtsxl.distributions.kinds import AnyDistribution

    text = rng.choice([
        f"exp(mean={mean})", f"det(value={mean})", f"erlang(k=3, mean={mean})", f"gamma(mean={mean}, scv=1.7)",
        f"uniform(low={mean / 2}, high={mean * 1.5})", f"lognormal(mean={mean}, sd={mean * 0.6})",
        f"hyperexp(probs=[0.8, 0.2], means=[{mean / 2}, {mean * 3}])",
        f"discrete(values=[{mean / 2}, {mean * 2}], probs=[0.625, 0.375])",
    ])  # fmt: skip
    return AnyDistribution.__metadata__[0].read(text, "a scenario")


def value_of(model, name, *args):
    """A measure's value, or None if it is refused."""
    try:
        value = getattr(model, name)
        return value(*args) if model.spec.measures[name].params else value
    except QueueError:
        return None


def assert_agree(first, second, rel=1e-8, skip=()):
    """Two models of one system agree on every measure that both have, at the first's example arguments."""
    shared = [name for name in first.spec.measures if name in second.spec.measures and name not in skip]
    assert shared
    for name in shared:
        args = first.spec.example_arguments(name)
        got, expected = value_of(first, name, *args), value_of(second, name, *args)
        assert got == (None if expected is None else pytest.approx(expected, rel=rel, abs=1e-13)), name
