"""A measure: one result of a model. Its arguments and its value are checked here, for every model."""

import enum
import inspect
import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, wraps
from types import MethodType
from typing import TYPE_CHECKING, Annotated, Any, Protocol, TypeVar, overload

import numpy as np

from qtsxl.core.arrays import frozen
from qtsxl.core.errors import Infinite, QueueError, Unreadable
from qtsxl.core.params import Param, params_of, read_all
from qtsxl.core.standard import Meaning, standard_meaning
from qtsxl.core.units import PLAIN, PROBABILITY, Axis, Unit


class Shape(enum.Enum):
    NUMBER = "number"
    TEXT = "text"
    COLUMN = "column"
    BLOCK = "block"

    @cached_property
    def single(self) -> bool:
        return self in (Shape.NUMBER, Shape.TEXT)


Column = Annotated[np.ndarray, Shape.COLUMN]
Block = Annotated[np.ndarray, Shape.BLOCK]

# A probability may miss [0, 1] by the error of a numerical method. More than that is a fault.
_PROBABILITY_SLACK = 1e-6


@np.errstate(all="ignore")
def guarded(function: Callable[..., Any], *args: Any) -> Any:
    """Run a model's mathematics. Overflow surfaces as a refusal or in the value, never as a warning."""
    try:
        return function(*args)
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        raise QueueError(_TOO_EXTREME.format(what="this")) from error


_TOO_EXTREME = "The inputs are too extreme to compute {what} reliably: bring them closer to each other in size."


class _Cached:
    """A lazy attribute of a model. It remembers a refusal too, so that a hundred cells fail only once."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.__doc__ = function.__doc__

    def compute(self, model: Any) -> Any:
        return guarded(self.function, model)

    def __get__(self, model: Any, owner: type | None = None) -> Any:
        if model is None:
            return self
        memo = model._memo
        if self not in memo:
            try:
                memo[self] = self.compute(model)
            except QueueError as refusal:
                memo[self] = refusal.copy()
                raise
        value = memo[self]
        if isinstance(value, QueueError):
            raise value.copy()
        return value


if TYPE_CHECKING:
    cached = cached_property
else:
    cached = _Cached


class Measure(_Cached):
    """A cached attribute or, if it has arguments of its own, a method."""

    def __init__(
        self,
        function: Callable[..., Any],
        meaning: Meaning | None = None,
        drops: tuple[str, ...] = (),
        requires: tuple[str, ...] = (),
    ) -> None:
        super().__init__(function)
        self.name = function.__name__
        self.drops, self.requires = drops, requires
        self._declared = meaning
        self._is_method = inspect.unwrap(function).__code__.co_argcount > 1

    def __set_name__(self, owner: type, name: str) -> None:
        """With no words of its own, a measure takes those of the one it overrides, or the standard ones."""
        overridden = next((vars(base)[name] for base in owner.__mro__[1:] if name in vars(base)), None)
        meaning = self._declared or getattr(overridden, "meaning", None) or standard_meaning(name)
        if meaning is None:
            raise TypeError(f"{owner.__name__}.{name} is not a standard measure, so it needs a label")
        help = " ".join((self.__doc__ or "").split())
        self.meaning: Meaning = replace(meaning, help=help) if help else meaning

    @cached_property
    def params(self) -> tuple[Param, ...]:
        params = params_of(self.function)
        if self.meaning.if_negative is None:
            return params
        count: Any = params[0].kind
        return (replace(params[0], kind=replace(count, low=-math.inf)), *params[1:])

    @cached_property
    def shape(self) -> Shape:
        return shape_of(self.function)

    def __get__(self, model: Any, owner: type | None = None) -> Any:
        if self._is_method and model is not None:
            return MethodType(self._method, model)
        return _Cached.__get__(self, model)

    @cached_property
    def _method(self) -> Callable[..., Any]:
        @wraps(self.function)
        def method(model: Any, /, *args: Any, **named: Any) -> Any:
            if model._spread:
                return self.function(model, *args)
            raws = arrange(self.name, self.params, args, named)
            return self.compute(model, *read_all(self.params, raws))

        return method

    def of(self, model: Any, *values: Any) -> Any:
        """The value for arguments that have been read already."""
        return self.compute(model, *values) if self._is_method else self.__get__(model)

    def compute(self, model: Any, *values: Any) -> Any:
        if model._spread:
            return self.function(model, *values)
        if self.meaning.if_negative is not None and values[0] < 0:
            return self.meaning.if_negative
        return settle(guarded(self.function, model, *values), self.name, self.meaning, self.shape)


def shape_of(function: Callable[..., Any]) -> Shape:
    returns = inspect.get_annotations(function)["return"]
    return Shape.TEXT if returns is str else getattr(returns, "__metadata__", [Shape.NUMBER])[0]


def arrange(name: str, params: tuple[Param, ...], args: tuple[Any, ...], named: dict[str, Any]) -> list[Any]:
    """One raw value for each parameter, None where it was left out."""
    rest = [param.name for param in params[len(args) :]]
    if len(args) > len(params) or not named.keys() <= set(rest):
        extra = next((f"{key}= here" for key in named if key not in rest), f"{len(args)} arguments")
        raise Unreadable(f"{name} does not take {extra}: write {name}({', '.join(map(str, params))}).")
    return [*args, *map(named.get, rest)]


def settle(value: Any, name: str, meaning: Meaning, shape: Shape) -> Any:
    """The last gate before a user sees a value: no NaN, no lone infinity, no impossible probability."""
    if shape is Shape.TEXT:
        return value
    if (
        shape is Shape.NUMBER
        and isinstance(value, float)
        and 0 < value < (1 if meaning.unit is PROBABILITY else math.inf)
    ):
        return float(value)
    if shape is Shape.NUMBER:
        value = int(value) if isinstance(value, int | np.integer) else float(value) + 0.0
        low = high = value
    else:
        value = np.array(value)
        if value.dtype.kind in "UO" or not value.size:
            return frozen(value)
        value, low, high = value + 0, value.min(), value.max()
    if meaning.unit is PROBABILITY and not 0 <= low <= high <= 1:
        low = low if -_PROBABILITY_SLACK <= low <= high <= 1 + _PROBABILITY_SLACK else math.nan
        value = float(np.clip(value, 0, 1)) if shape.single else np.clip(value, 0, 1)
    if math.isnan(low):
        raise QueueError(_TOO_EXTREME.format(what=name))
    if not shape.single:
        return frozen(value)
    if math.isinf(value):
        raise Infinite(
            f"{meaning.label} ({name}) is infinite, or too large for a cell, with these inputs: "
            "change them, or use another measure."
        )
    return value


_M = TypeVar("_M")
_R = TypeVar("_R")
_F = TypeVar("_F", bound=Callable[..., Any])


class _Decorator(Protocol):
    @overload
    def __call__(self, function: Callable[[_M], _R], /) -> cached_property[_R]: ...
    @overload
    def __call__(self, function: _F, /) -> _F: ...


@overload
def measure(function: Callable[[_M], _R], /) -> cached_property[_R]: ...
@overload
def measure(function: _F, /) -> _F: ...
@overload
def measure(
    label: str = "",
    /,
    symbol: str = "",
    unit: Unit = PLAIN,
    *,
    per: Axis | tuple[Axis, Axis] | None = None,
    drops: str = "",
    requires: str = "",
) -> _Decorator: ...
def measure(
    label: Any = "",
    /,
    symbol: str = "",
    unit: Unit = PLAIN,
    *,
    per: Axis | tuple[Axis, Axis] | None = None,
    drops: str = "",
    requires: str = "",
) -> Any:
    """Declare a measure. A standard one needs no label; the docstring is the help that users read.

    `drops` names inputs that its formula leaves out, and `requires` optional ones that it needs.
    """
    if callable(label):
        return Measure(label)
    axes = (per,) if isinstance(per, Axis) else per or ()
    meaning = Meaning(label, symbol, unit, "", axes) if label else None
    return lambda function: Measure(function, meaning, tuple(drops.split()), tuple(requires.split()))
