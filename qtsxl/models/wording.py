"""A model's own labels for standard measures, where the usual ones would mislead."""

import copy
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

from qtsxl.core import Model
from qtsxl.core.measure import Measure
from qtsxl.core.params import Param
from qtsxl.core.units import CUSTOMERS, Unit

MACHINES = Unit("machines")
REPAIR_SHOP = {
    "RHO": "Repairer utilisation",
    "L": "Mean number of machines down",
    "LQ": "Mean number waiting for repair",
    "W": "Mean time down, per failure",
    "WQ": "Mean wait for a repairer",
    "LAMEFF": "Rate of failures, all machines",
    "P0": "Chance that no machine is down",
}
# Where some arrivals never get in, QN leaves them out.
ADMITTED = {"QN": "Chance that an admitted arrival finds n"}

_Class = TypeVar("_Class", bound=type[Model])


def reworded(labels: Mapping[str, str], counting: Unit = CUSTOMERS) -> Callable[[_Class], _Class]:
    """Put above `@model`. `counting` is the unit that replaces customers. A subclass keeps the usual words."""

    def count(param: Param) -> Param:
        if param.kind.unit is not CUSTOMERS or counting is CUSTOMERS:
            return param
        return replace(param, kind=replace(param.kind, label=f"Number of {counting.name}", unit=counting))

    def reword(original: Measure) -> Measure:
        measure, meaning = copy.copy(original), original.meaning
        unit = counting if meaning.unit is CUSTOMERS else meaning.unit
        measure.meaning = replace(meaning, label=labels.get(original.name, meaning.label), unit=unit)
        measure.params = tuple(map(count, original.params))
        return measure

    def publish(cls: _Class) -> _Class:
        if unknown := labels.keys() - cls.spec.measures.keys():
            raise TypeError(f"{cls.spec.id} has no {', '.join(sorted(unknown))} to reword")
        cls.spec = replace(cls.spec, measures={name: reword(each) for name, each in cls.spec.measures.items()})
        return cls

    return publish
