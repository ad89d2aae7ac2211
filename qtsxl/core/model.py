"""A model is declared once, as a class. Its formulas, help, sheet and tests derive from the declaration."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar

from qtsxl.core import printing
from qtsxl.core.arrays import kind_of
from qtsxl.core.cells import is_left_out
from qtsxl.core.errors import Missing, QueueError
from qtsxl.core.measure import Measure, arrange, guarded
from qtsxl.core.params import REQUIRED, Param, read_all
from qtsxl.core.standard import expand
from qtsxl.core.views import Beside, View


@dataclass(frozen=True, eq=False)
class Spec:
    """All that is declared about a model. See `model` for the fields."""

    id: str
    title: str
    description: str
    source: str
    rank: int
    inputs: tuple[Param, ...]
    measures: Mapping[str, Measure]
    example: Mapping[str, Any]
    views: tuple[View | Beside, ...]
    vectorised: tuple[str, ...]
    approximate: bool
    limits: str
    errata: tuple[str, ...]

    @property
    def example_inputs(self) -> dict[str, Any]:
        return {param.name: self.example[param.name] for param in self.inputs if param.name in self.example}

    def example_arguments(self, name: str) -> list[Any]:
        """Raw values for a measure's own arguments. `SL.t` in the example wins over `t`, then the kind's."""
        return [
            self.example.get(f"{name}.{param.name}", self.example.get(param.name, param.kind.example))
            for param in self.measures[name].params
        ]


class Model:
    """Immutable inputs, and measures that are computed on first use."""

    spec: ClassVar[Spec]
    _spread = False  # the inputs are arrays of equal length, one scenario to an entry
    _memo: dict[object, Any]

    def __init__(self, *args: Any, **named: Any) -> None:
        spec = self.spec
        raws = arrange(spec.id, spec.inputs, args, named)
        # An input that some measure solves for may be left out. It is missed only when something needs it.
        solved_for = {name for measure in spec.measures.values() for name in measure.drops}
        given = {
            param: raw
            for param, raw in zip(spec.inputs, raws, strict=True)
            if param.optional or param.name not in solved_for or not is_left_out(raw, param.where)
        }
        values = read_all(list(given), list(given.values()))
        self._adopt({param.name: value for param, value in zip(given, values, strict=True)})

    @classmethod
    def _of(cls, inputs: Mapping[str, Any]) -> Self:
        """A model of inputs that have been read already."""
        self = cls.__new__(cls)
        self._adopt(inputs)
        return self

    @classmethod
    def _of_arrays(cls, inputs: Mapping[str, Any]) -> Self:
        """Many scenarios at once, unchecked, for the measures that are vectorised."""
        self = cls.__new__(cls)
        vars(self).update(inputs, _memo={}, _spread=True)
        return self

    def _adopt(self, inputs: Mapping[str, Any]) -> None:
        vars(self).update(inputs, _memo={})
        try:
            guarded(self.check)
        except Missing:
            if len(inputs) == len(self.spec.inputs):
                raise

    def check(self) -> None:
        """Refuse inputs that do not fit together, are unstable, or are past a size limit.

        Where a measure drops an input, the check ends at the first use of that input.
        """

    def admits(self) -> Any:
        """For vectorised measures: which of the scenarios in arrays of inputs would pass `check`."""
        return True

    def _inputs(self) -> dict[str, Any]:
        return {param.name: vars(self)[param.name] for param in self.spec.inputs if param.name in vars(self)}

    def _results(self, *, single: bool = False) -> dict[str, Any]:
        """Every measure with no argument of its own: its value, or its refusal."""
        results = {}
        for name, measure in self.spec.measures.items():
            if not measure.params and (measure.shape.single or not single):
                try:
                    results[name] = measure.of(self)
                except QueueError as refusal:
                    results[name] = refusal
        return results

    def _label(self, name: str) -> str:
        """The words for one of `_results`."""
        return self.spec.measures[name].meaning.label

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A model cannot be changed: make a new {type(self).__name__}.")

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_memo": {}}

    def __dir__(self) -> list[str]:
        return [*self._inputs(), *self.spec.measures]

    def __repr__(self) -> str:
        return printing.as_call(self.spec.id, self._inputs())

    def __str__(self) -> str:
        return printing.as_text(f"{self!r}: {self.spec.title}", self._rows())

    def _repr_html_(self) -> str:
        return printing.as_html(f"{self!r}: {self.spec.title}", self._rows())

    def _rows(self) -> list[printing.Row]:
        return [(name, self._label(name), value) for name, value in self._results().items()]


class SpecialCase(Model):
    """A model that hands the measures it does not define to another model, its `solver`."""

    @property
    def solver(self) -> Model:
        raise NotImplementedError

    def check(self) -> None:
        _ = self.solver

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...


class _Input:
    """Stands in the class for an input. A model's own value hides it, unless the input was left out."""

    def __init__(self, param: Param) -> None:
        self.param = param

    def __get__(self, model: Model | None, owner: type) -> Self | None:
        if model is None:
            return self
        if self.param.default is None:
            return None
        raise self.param.missing()


_Class = TypeVar("_Class", bound=type[Model])


def model(
    title: str,
    *,
    source: str,
    rank: int,
    measures: str,
    example: Mapping[str, Any],
    views: tuple[View | Beside, ...] = (),
    like: type[Model] | None = None,
    vectorised: str = "",
    approximate: bool = False,
    limits: str = "",
    errata: tuple[str, ...] = (),
) -> Callable[[_Class], _Class]:
    """Publish a class as a model. Its name is the id, its docstring the explanation on its sheet, and
    its annotations the inputs, in order; with none, it has its parent's.

    rank: its place in its category's menu, lowest first.
    measures: what it offers, in order of importance, such as "Means, States, LQ_VAR".
    example: a worked example's inputs, and any arguments for its measures.
    views: the tables and charts of its sheet.
    like: for a `SpecialCase`, the class that declares the measures that it hands on.
    vectorised: the measures whose code also works when each number is an array.
    limits, errata: sentences for the manual, on size and accuracy, and on where a printed answer differs.
    """

    def publish(cls: _Class) -> _Class:
        names = expand(measures)
        for name in names:
            if like and not hasattr(cls, name):
                setattr(cls, name, _handed_on(getattr(like, name), cls))
        cls.spec = Spec(
            id=cls.__name__,
            title=title,
            description=" ".join((cls.__doc__ or "").split()),
            source=source,
            rank=rank,
            inputs=_declare_inputs(cls) or cls.spec.inputs,
            measures={name: getattr(cls, name) for name in names},
            example=example,
            views=views,
            vectorised=expand(vectorised),
            approximate=approximate,
            limits=limits,
            errata=errata,
        )
        return cls

    return publish


def _declare_inputs(cls: type) -> tuple[Param, ...]:
    annotations = inspect.get_annotations(cls).items()
    inputs = tuple(Param(name, kind_of(hint), vars(cls).get(name, REQUIRED)) for name, hint in annotations)
    for param in inputs:
        setattr(cls, param.name, _Input(param))
    return inputs


def _handed_on(original: Measure, owner: type) -> Measure:
    @wraps(original.function)
    def function(self: SpecialCase, *values: Any) -> Any:
        value = getattr(self.solver, original.name)
        return value(*values) if values else value

    measure = Measure(function, original.meaning, original.drops, original.requires)
    measure.__set_name__(owner, original.name)
    return measure
