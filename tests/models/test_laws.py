"""What must be true of every model, present and future, on seeded random inputs."""

import numpy as np
import pytest

import qtsxl
from qtsxl.core.kinds import Number
from qtsxl.core.measure import Shape
from qtsxl.core.units import PROBABILITY
from qtsxl.models import registry
from tests.models.scenarios import (
    every_model,
    in_other_unit,
    is_simulated,
    models_with,
    read_inputs,
    rescaled,
    scenarios,
    value_of,
)

NUMERICAL = 2e-6  # waiting-time distributions are promised to 1e-6


@every_model
def test_probabilities_come_out_within_range(cls):
    """A NaN, or a probability outside [0, 1], is refused as too extreme; these inputs are not extreme."""
    for model in scenarios(cls):
        for name, value in model._results().items():
            if isinstance(value, qtsxl.QueueError):
                assert "too extreme" not in str(value), (name, model)
            elif cls.spec.measures[name].meaning.unit is PROBABILITY:
                assert np.all((value >= 0) & (value <= 1)), (name, model)


@models_with("PN", "L")
def test_state_probabilities_sum_to_one_and_give_the_mean(cls):
    for model in scenarios(cls):
        mean, variance = value_of(model, "L"), value_of(model, "L_VAR") if "L_VAR" in cls.spec.measures else None
        if mean is None or mean > 200 or value_of(model, "PN", 0) is None:
            continue
        stop = int(mean + 12 * (mean + 1 if variance is None else variance**0.5)) + 10
        states = np.arange(min(stop, 1500))
        probs = np.array([model.PN(int(n)) for n in states])
        left = 1 - probs.sum()
        assert -NUMERICAL <= left <= 0.01 + (len(states) < stop), model
        # What is left lies beyond the last state, and adds at least so much to the mean.
        assert mean - states @ probs >= len(states) * (left - NUMERICAL), model
        if left < 1e-9:
            assert states @ probs == pytest.approx(mean, rel=1e-4, abs=1e-7), model
        if "PN_ATLEAST" in cls.spec.measures:
            assert model.PN_CDF(2) == pytest.approx(probs[:3].sum(), abs=1e-9), model
            assert model.PN_ATLEAST(3) + model.PN_CDF(2) == pytest.approx(1, abs=1e-9), model


# A trace averages over a window of time, but over all its customers.
@models_with("L", "W", "LQ", "WQ", without=["TRACE"])
def test_littles_law(cls):
    for model in scenarios(cls):
        L, W, LQ, WQ = (value_of(model, name) for name in ("L", "W", "LQ", "WQ"))
        if None in (L, W, LQ, WQ):
            continue
        rel = 0.35 if is_simulated(cls) else 1e-7
        assert pytest.approx(L * WQ, rel=rel, abs=0.01 * rel * L * W) == LQ * W, model
        assert 0 <= LQ <= L * (1 + 1e-12), model
        if "LAMEFF" in cls.spec.measures:
            assert pytest.approx(L, rel=rel) == model.LAMEFF * W, model


CDFS = [
    pytest.param(cls, name[:-3], id=f"{cls.spec.id}-{name}")
    for cls in registry.models()
    for name in ("WQ_INV", "W_INV", "INV")
    if name in cls.spec.measures
]


@pytest.mark.parametrize(("cls", "prefix"), CDFS)
def test_cdfs_rise_and_their_inverses_invert_them(cls, prefix):
    for model in scenarios(cls):
        levels = [0.2, 0.75, 0.99]
        times = [value_of(model, f"{prefix}INV", p) for p in levels]
        if None in times:
            continue
        assert times == sorted(times), model
        if is_simulated(cls):  # its percentile is a mean over runs, which no one CDF inverts
            continue
        cdf = getattr(model, f"{prefix}CDF")
        for p, t in zip(levels, times, strict=True):
            assert cdf(t + 1e-6 * abs(t)) >= p - NUMERICAL, (p, model)
            assert t <= 0 or cdf(t * (1 - 1e-6)) <= p + NUMERICAL, (p, model)
        assert np.diff([cdf(t) for t in np.linspace(0, abs(times[-1]), 9)]).min() >= -NUMERICAL, model
        if f"{prefix}SF" in cls.spec.measures:
            assert cdf(times[1]) + getattr(model, f"{prefix}SF")(times[1]) == pytest.approx(1, abs=NUMERICAL)


@pytest.mark.parametrize(
    "cls",
    [cls for cls in registry.models() if all(param.kind.unit.time is not None for param in cls.spec.inputs)],
    ids=lambda cls: cls.spec.id,
)
def test_another_unit_of_time_changes_only_times(cls):
    model, factor = scenarios(cls)[0], 1024
    other = in_other_unit(cls, read_inputs(model), factor)
    for name, measure in cls.spec.measures.items():
        power = measure.meaning.unit.time
        if power is None or measure.shape is Shape.TEXT or any(p.kind.unit.time is None for p in measure.params):
            continue
        args = cls.spec.example_arguments(name)
        value = value_of(model, name, *args)
        moved = [rescaled(param.kind, arg, factor) for param, arg in zip(measure.params, args, strict=True)]
        if value is not None and np.asarray(value).dtype.kind in "fi":
            assert value_of(other, name, *moved) / factor**power == pytest.approx(value, rel=1e-6, abs=1e-10), name


@pytest.mark.parametrize("cls", [c for c in registry.models() if c.spec.vectorised], ids=lambda cls: cls.spec.id)
def test_a_range_gives_what_its_cells_give_one_by_one(cls):
    for name in cls.spec.vectorised:
        formula = registry.function(f"{cls.spec.id}_{name}")
        args = formula.example
        for i, param in enumerate(formula.params):
            if not isinstance(param.kind, Number) or args[i] is None:
                continue
            cells = [args[i], 0, 1, args[i] * 2, args[i] / 3, args[i] * 1000, -1, "text", None, args[i]]
            together = formula(*args[:i], cells, *args[i + 1 :])
            for cell, [got] in zip(cells, together, strict=True):
                try:
                    expected = pytest.approx(formula(*args[:i], cell, *args[i + 1 :]), rel=1e-11, abs=1e-300)
                except qtsxl.QueueError as refusal:
                    got, expected = str(got), str(refusal)
                assert got == expected, (formula.name, param.name, cell)
