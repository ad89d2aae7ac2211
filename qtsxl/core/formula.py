"""A formula: a cell's way to a measure. It reads the arguments, finds the model and returns cell values."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from qtsxl.core import spread
from qtsxl.core.errors import Infinite, QueueError
from qtsxl.core.measure import Measure, Shape, arrange
from qtsxl.core.model import Model
from qtsxl.core.params import REQUIRED, Param, read_all
from qtsxl.core.standard import Meaning
from qtsxl.core.units import PLAIN

_TABLE = Meaning("All results", "", PLAIN, "The model's single-valued results, as rows of label and value.")
_CHECK = Meaning("Status", "", PLAIN, "OK, or a sentence that says what is wrong and how to mend it.")


@dataclass(frozen=True, eq=False)
class Formula:
    name: str
    meaning: Meaning
    shape: Shape
    params: tuple[Param, ...]  # the measure's own arguments, then the model's inputs
    compute: Callable[[list[Any]], Any]  # from arguments that have been read
    model: type[Model] | None = None  # None for another add-in's name
    compute_many: spread.Vectorised | None = None
    explains: bool = False  # a refusal is returned as its sentence
    own_arguments: int = 0  # how many of `params` are the measure's own

    @property
    def signature(self) -> str:
        return f"{self.name}({', '.join(map(str, self.params))})"

    @property
    def help(self) -> str:
        """One or two sentences, for a function wizard."""
        return f"{self.model.spec.title}. {self.meaning.help}" if self.model else self.meaning.help

    @property
    def example(self) -> list[Any]:
        """Its arguments in the model's worked example."""
        if self.model is None:
            return []
        spec = self.model.spec
        own = spec.example_arguments(self.name.partition("_")[2]) if self.own_arguments else []
        return own + [spec.example.get(param.name) for param in self.params[self.own_arguments :]]

    def __call__(self, *args: Any) -> Any:
        """What the cell shows: a number, a text or a list of rows."""
        raws = args if len(args) == len(self.params) else arrange(self.name, self.params, args, {})
        if self.shape.single and (ranges := spread.find_ranges(self.params, raws)):
            return spread.over(ranges, self.params, raws, self._one, self.compute_many)
        return self._one(raws)

    def _one(self, raws: Sequence[Any]) -> Any:
        try:
            value = self.compute(self._read(raws))
        except QueueError as refusal:
            if self.explains:
                return str(refusal)
            raise
        return as_rows(value) if isinstance(value, np.ndarray) else value

    def _read(self, raws: Sequence[Any]) -> list[Any]:
        if self._has_arrays:
            return read_all(self.params, raws)
        return [param.read(raw) for param, raw in zip(self.params, raws, strict=True)]

    @cached_property
    def _has_arrays(self) -> bool:
        return any(param.kind.brackets for param in self.params)


def as_rows(array: np.ndarray) -> list[list[Any]]:
    """A column or a block as cells hold it."""
    if not array.size:
        return [[""]]
    block = array.reshape(len(array), -1)
    if block.dtype.kind != "f" or np.isfinite(block).all():
        return block.tolist()
    return [[str(x) if math.isinf(x) else x for x in row] for row in block.tolist()]


def formulas_of(cls: type[Model]) -> Iterator[Formula]:
    spec = cls.spec
    for measure in spec.measures.values():
        yield _measure_formula(cls, measure)
    build = partial(_shared_model, cls, tuple(param.name for param in spec.inputs))

    def check(values: list[Any]) -> str:
        build(values)
        return "OK"

    yield Formula(f"{spec.id}_TABLE", _TABLE, Shape.BLOCK, spec.inputs, lambda v: _table(build(v)), cls)
    yield Formula(f"{spec.id}_CHECK", _CHECK, Shape.TEXT, spec.inputs, check, cls, explains=True)


def _measure_formula(cls: type[Model], measure: Measure) -> Formula:
    inputs = [
        replace(param, default=REQUIRED) if param.name in measure.requires else param
        for param in cls.spec.inputs
        if param.name not in measure.drops
    ]
    own, names = len(measure.params), tuple(param.name for param in inputs)

    def compute(values: list[Any]) -> Any:
        return measure.of(_shared_model(cls, names, values[own:]), *values[:own])

    def compute_many(arrays: list[Any]) -> tuple[Any, Any]:
        scenarios = cls._of_arrays(dict(zip(names, arrays[own:], strict=True)))
        return measure.of(scenarios, *arrays[:own]), scenarios.admits()

    many = compute_many if measure.name in cls.spec.vectorised else None
    name = f"{cls.spec.id}_{measure.name}"
    return Formula(
        name, measure.meaning, measure.shape, (*measure.params, *inputs), compute, cls, many, own_arguments=own
    )


def _table(model: Model) -> list[list[Any]]:
    """Labels end in the measure's name, which never changes, so a lookup of "*(LQ)" keeps working."""
    rows = [
        [f"{model._label(name)} ({name})", "inf" if isinstance(value, Infinite) else value]
        for name, value in model._results(single=True).items()
    ]
    return rows or [["This model has no single-valued result: use its other formulas.", ""]]


class _Inputs:
    """A model's inputs, read already, as a key for the cache."""

    __slots__ = ("cls", "key", "names", "values")

    def __init__(self, cls: type[Model], names: tuple[str, ...], values: list[Any]) -> None:
        self.cls, self.names, self.values = cls, names, values
        self.key = (cls, names, *[(v.shape, v.tobytes()) if isinstance(v, np.ndarray) else v for v in values])

    def __hash__(self) -> int:
        return hash(self.key)

    def __eq__(self, other: Any) -> bool:
        return self.key == other.key


def _shared_model(cls: type[Model], names: tuple[str, ...], values: list[Any]) -> Model:
    """Equal inputs give the same model, so all the cells of a sheet share one solve."""
    found = _cached_model(_Inputs(cls, names, values))
    if isinstance(found, QueueError):
        raise found.copy()
    return found


@lru_cache(maxsize=48)
def _cached_model(inputs: _Inputs) -> Model | QueueError:
    try:
        return inputs.cls._of(dict(zip(inputs.names, inputs.values, strict=True)))
    except QueueError as refusal:  # some checks take a whole solve
        return refusal.copy()


forget_models = _cached_model.cache_clear
