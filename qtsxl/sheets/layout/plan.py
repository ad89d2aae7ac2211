"""What one sheet holds, before anything has a place: its entries, its room and its calls of the formulas."""

import math
import re
from collections.abc import Mapping
from typing import Any

from qtsxl.core.arrays import Matrix, Vector
from qtsxl.core.model import Spec
from qtsxl.core.standard import Meaning, standard_meaning
from qtsxl.core.units import Axis
from qtsxl.distributions import FAMILIES
from qtsxl.models import registry
from qtsxl.models.intervals import has_interval
from qtsxl.sheets.layout.entries import Entry, arguments_of, inputs_of

STATUS = "out_CHECK"

_PLACEHOLDER = re.compile(r"\{([A-Za-z_]\w*(?:\([^{}]*\))?)\}")
_SPARE_ROOM = 4


class Plan:
    def __init__(self, spec: Spec, given: Mapping[str, Any] | None = None) -> None:
        """`given` replaces the example's inputs. It may also hold measures' arguments, and units."""
        self.spec = spec
        self.given = spec.example_inputs if given is None else given
        self.inputs = inputs_of(spec, self.given)
        # A formula that only builds a family's text has nothing to do with the sheet's inputs.
        self.measures = {n: m for n, m in spec.measures.items() if not (m.drops and n.lower() in FAMILIES)}
        chosen = {key: value for key, value in self.given.items() if key not in self.inputs}
        self.arguments = arguments_of(spec, self.measures, chosen)
        self.long_texts: set[str] = set()  # the measures whose text needs a row to itself
        self._rooms: dict[Axis, int] = {}
        for entry in self.entries:
            if (entry.kind.brackets or entry.takes_sample) and (rows := entry.rows):
                self.make_room(entry.needs(len(rows), len(rows[0])))

    @property
    def entries(self) -> list[Entry]:
        return [*self.inputs.values(), *dict.fromkeys(entry for own in self.arguments.values() for entry in own)]

    def room(self, axis: Axis) -> int:
        return self._rooms.get(axis, axis.room)

    def make_room(self, needs: Mapping[Axis, int], spare: int = _SPARE_ROOM) -> bool:
        """Whether any axis had to grow."""
        short = {axis: need + spare for axis, need in needs.items() if need > self.room(axis)}
        self._rooms |= short
        return bool(short)

    def largest_table(self) -> int:
        """The cells in the largest block of inputs or results."""
        shapes = [measure.meaning.per for measure in self.measures.values()]
        shapes += [(e.kind.rows, e.kind.columns) for e in self.entries if isinstance(e.kind, Matrix)]
        return max(math.prod(map(self.room, axes)) for axes in [*shapes, *zip(self._rooms)])

    def has(self, term: str) -> bool:
        return split_term(term)[0] in self.measures

    def has_interval(self, name: str) -> bool:
        """Whether a measure is a simulated estimate, whose name the model's HALFWIDTH takes."""
        return has_interval(registry.model(self.spec.id), name)

    @property
    def check(self) -> str:
        return f"{self.spec.id}_CHECK({','.join(entry.argument for entry in self.inputs.values())})"

    def call(self, term: str, first: str = "", instead: Mapping[str, str] | None = None) -> str:
        """The formula for a term. Arguments that it leaves out are `first`, then the sheet's own cells."""
        name, own = split_term(term)
        inputs = {key: entry.argument for key, entry in self.inputs.items()} | dict(instead or {})
        if name in inputs:
            return inputs[name]
        cells = [entry.argument for entry in self.arguments[name]]
        leading = [first] if first else []
        rest = [self.expand(own, instead)] if own else cells[len(leading) :]
        kept = [text for key, text in inputs.items() if key not in self.spec.measures[name].drops]
        return f"{self.spec.id}_{name}({','.join([*leading, *rest, *kept])})"

    def expand(self, expression: str, instead: Mapping[str, str] | None = None) -> str:
        """An expression as formula text."""
        count = 1
        while count:
            expression, count = _PLACEHOLDER.subn(lambda found: self.call(found[1], "", instead), expression)
        return expression

    def meaning(self, term: str) -> Meaning:
        """A term's words and unit. One about another measure, as REPS("WQ") is, takes that measure's."""
        name, own = split_term(term)
        if name in self.inputs:
            kind = self.inputs[name].kind
            return Meaning(kind.label, kind.symbol, kind.unit, "", (kind.axis,) if isinstance(kind, Vector) else ())
        if name not in self.measures and (standard := standard_meaning(name)):
            return standard
        measure = self.measures[name]
        meaning = measure.meaning
        subject = own.strip('"')
        if about := self.measures[subject].meaning if subject in self.measures else standard_meaning(subject):
            label = (
                about.label if name == "REPS" else f"{about.label}: {meaning.label.lower().partition(' of the ')[0]}"
            )
            return Meaning(label, "", about.unit, "", meaning.per)
        if own and "{" not in own:
            settings = zip(reversed(measure.params), reversed(own.split(",")), strict=False)
            said = ", ".join(reversed([f"{param.name} = {value.strip()}" for param, value in settings]))
            return Meaning(f"{meaning.label} ({said})", "", meaning.unit, "", meaning.per)
        return meaning


def split_term(term: str) -> tuple[str, str]:
    """The name, and the text of its arguments."""
    name, _, own = term.strip().partition("(")
    return name.strip(), own.removesuffix(")")


def slug(term: str) -> str:
    """A term as part of a name."""
    return re.sub(r"\W+", "_", term, flags=re.ASCII).strip("_")
