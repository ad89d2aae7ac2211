"""A named argument, and reading a list of them."""

import inspect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from qtsxl.core.arrays import Matrix, kind_of
from qtsxl.core.cells import is_left_out, is_range
from qtsxl.core.errors import Missing
from qtsxl.core.kinds import Kind, Sizes

REQUIRED: Any = inspect.Parameter.empty


def default(raw: object) -> Any:
    """A default written as a cell would hold it: `batch: Batch = default("det(value=1)")`."""
    return raw


@dataclass(frozen=True, eq=False)
class Param:
    name: str
    kind: Kind
    default: Any = REQUIRED

    @property
    def optional(self) -> bool:
        return self.default is not REQUIRED

    @property
    def has_default(self) -> bool:
        """Whether leaving it out stands for a value that a user could see and type."""
        return self.optional and self.default not in (None, math.inf)

    @cached_property
    def where(self) -> str:
        """How a message names it."""
        label = self.kind.label
        return f"{self.name} ({label if label[1:2].isupper() else label[:1].lower() + label[1:]})"

    @property
    def help(self) -> str:
        """Everything that a user needs in order to fill it in."""
        if self.has_default:
            need = f"Optional, {self.default} if left out"
        else:
            need = "Optional" if self.optional else "Required"
        return " ".join(filter(None, [f"{self.kind.label}.", self.kind.help, f"{need}: {self.kind.domain}."]))

    def __str__(self) -> str:
        shown = f'"{self.default}"' if isinstance(self.default, str) else self.default
        suffix = f"={shown}" if self.has_default else "=" * self.optional
        return f"{self.name}{self.kind.brackets}{suffix}"

    def missing(self) -> Missing:
        return Missing(f"There is no value for {self.where}: it must be {self.kind.domain}.")

    def read(self, raw: object) -> Any:
        if type(raw) not in (float, int) and is_left_out(raw, self.where):
            if self.optional:
                return None if self.default is None else self.kind.read(self.default, self.where)
            # A block of blanks is a block of zeros, such as the routing of a network with one node.
            if not (isinstance(self.kind, Matrix) and self.kind.row_sums and is_range(raw)):
                raise self.missing()
        return self.kind.read(raw, self.where)


def read_all(params: Sequence[Param], raws: Sequence[object]) -> list[Any]:
    """Read each argument, then bring vectors and matrices to the lengths of their axes."""
    values = [param.read(raw) for param, raw in zip(params, raws, strict=True)]
    arrays = [(i, p) for i, p in enumerate(params) if p.kind.brackets and values[i] is not None]
    sizes: Sizes = {}
    for i, param in arrays:
        for axis, size in param.kind.extents(values[i]).items():
            sizes[axis] = max(size, sizes.get(axis, 1))
    for i, param in arrays:
        values[i] = param.kind.fit(values[i], sizes, param.where)
    return values


def params_of(function: Callable[..., Any]) -> tuple[Param, ...]:
    """A function's arguments, from their annotations."""
    arguments = inspect.signature(function).parameters.values()
    return tuple(Param(a.name, kind_of(a.annotation), a.default) for a in arguments if a.name != "self")
