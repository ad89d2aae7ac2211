"""The simulator as a second method for every model that it can express."""

import numpy as np
import pytest

import qtsxl
from qtsxl.models import registry
from qtsxl.models.simulation import twins
from qtsxl.models.simulation.twins import can_simulate, twin_of


@pytest.mark.parametrize("cls", [*filter(can_simulate, registry.models())], ids=lambda cls: cls.spec.id)
def test_the_example_agrees_with_its_simulation(cls, monkeypatch):
    monkeypatch.setattr(twins, "_FEWEST_CUSTOMERS", 2000)
    model = cls(**cls.spec.example_inputs | ({"spares": 0} if cls is qtsxl.REPAIR else {}))
    twin = twin_of(model)
    assert len(twin.measures) >= 2
    for name in twin.measures:
        arguments = cls.spec.example_arguments(name)
        value = getattr(model, name)(*arguments) if arguments else getattr(model, name)
        estimate, halfwidth = twin.interval(name, *arguments)
        # Two and a half half-widths are five standard errors.
        allowed = 2.5 * halfwidth + 0.35 * abs(value) * cls.spec.approximate
        assert np.all(abs(estimate - value) <= allowed + 1e-9), (name, value, estimate, halfwidth)


def test_the_table_names_only_models():
    assert twins._SYSTEMS.keys() <= {cls.spec.id for cls in registry.models()}


def test_what_no_simulator_expresses_has_no_twin():
    models = qtsxl.ERLANG(3, 2), qtsxl.MMC(0, 1, 2), qtsxl.REPAIR(1, 5, 1, 4, spares=1), qtsxl.MG1PRIO([0.2, 0], 1)
    assert [twin_of(model) for model in models] == [None] * 4


def test_a_system_that_settles_too_slowly_is_refused():
    with pytest.raises(qtsxl.QueueError, match="settles too slowly"):
        twin_of(qtsxl.MM1(0.999, 1))
