"""A distribution as an input: a family from a list, its parameters, and the text that they build."""

from typing import Any

from qtsxl.core.cells import is_range
from qtsxl.core.errors import QueueError, Unreadable
from qtsxl.distributions import FAMILIES, Distribution, parse
from qtsxl.distributions.kinds import Law
from qtsxl.distributions.parameters import write
from qtsxl.sheets.layout import units
from qtsxl.sheets.layout.entries import SAMPLE, Entry
from qtsxl.sheets.layout.grid import LABEL, NOTE, USED, VALUE, Formula, Hint, Layout, Ref, quoted
from qtsxl.sheets.layout.guards import guard_block
from qtsxl.sheets.layout.plan import Plan

PASTED = "pasted sample"

# For each parameter: its row under the family's, the column of its label, and its own. Few families have a third.
_PLACES = ((1, LABEL, VALUE), (2, LABEL, VALUE), (2, USED, NOTE))
_HOW = (
    "A number, or a formula such as =1/3. Where the family needs a list, type it with a comma and a space "
    "between the numbers, and a point for decimals: 0.3, 0.7. Rows of a matrix go in brackets: [-2, 2], [0, -3]."
)


def add_picker(layout: Layout, entry: Entry, row: int) -> int:
    """The family's list with the text beside it, and the parameters under it."""
    kind: Law = entry.kind  # type: ignore[assignment]
    choice, values = _opening(entry, kind)
    family = layout.put(Ref(row, VALUE), choice, "input list")
    options = [each.family for each in kind.families] + [PASTED] * entry.takes_sample + ["none"] * kind.none
    text = "Choose a family, then fill in the cells under it."
    text += f' For "{PASTED}", paste your data under its heading, to the right of this page.' * entry.takes_sample
    layout.hints.append(Hint(family, kind.label, text + " Clear it to leave it out." * entry.param.optional, options))

    def looked_up(column: int) -> str:
        return f"VLOOKUP({family},families_table,{column},FALSE)"

    pieces = [looked_up(5)]
    for i, (down, label_column, column) in enumerate(_PLACES):
        style = "indented" if label_column == LABEL else "muted right"
        label = layout.put(Ref(row + down, label_column), Formula(f'IFERROR({looked_up(2 + i)}&"","")'), style)
        own = layout.put(Ref(row + down, column), values[i] if i < len(values) else None, "faint right")
        layout.style_when(own, f'{label}<>""', "input")
        layout.hints.append(Hint(own, "Parameter", _HOW))
        # A number becomes text with the local decimal mark.
        pieces += [f'IF({label}="","",IF(ISNUMBER({own}),SUBSTITUTE({own}&"",",","."),{own}))', looked_up(6 + i)]
    built = Formula(f'IF({family}="","",{"&".join(pieces)})')
    typed_over = choice is None and entry.given is not None
    cell = layout.put(family.at(0, 1), entry.value if typed_over else built, "built")
    layout.name_typed(entry.name, cell)
    text = f"Built from the list and its parameters. You may type over it, which disconnects them: {kind.domain}."
    layout.hints.append(Hint(cell, kind.label, text.replace(", or a range", "")))
    if kind.unit.time:
        words = quoted(f"{layout.cells[row, LABEL].content}, in ")
        layout.put(Ref(row, LABEL), Formula(f"{words}&{units.SHOWN}"))
    return row + 3


def _opening(entry: Entry, kind: Law) -> tuple[str | None, list[Any]]:
    """The family and parameters to open on. A text that the picker cannot build has none."""
    if is_range(entry.given):
        if not entry.takes_sample or len(entry.rows[0]) > 2:
            raise Unreadable(f"The value of {entry.param.where} must be {kind.domain} of one or two columns.")
        return PASTED, []
    text = entry.value
    if not isinstance(text, str):
        return None, []
    if kind.none and text.strip().lower() == "none":
        return "none", []
    try:
        law = parse(text)
    except QueueError:
        return None, []
    pairs = zip(law.parameters, law.arguments, strict=True)
    values = [write(value)[1:-1] if parameter.rank else value for parameter, value in pairs]
    return (law.family, values) if type(law) in kind.families else (None, [])


def add_samples(layout: Layout, plan: Plan, corner: Ref) -> None:
    """Two columns for each distribution that may be pasted."""
    for i, entry in enumerate(entry for entry in plan.entries if entry.takes_sample):
        top = corner.at(0, 4 * i)
        layout.put(top._replace(width=3), f"Sample: {entry.kind.label.lower()}", "section")
        layout.put(top.at(1), f'Used when the family is "{PASTED}".', "muted")
        layout.fill(top.at(2)._replace(width=2), [["Value", "Its chance"]], "heading")
        layout.fill(top.at(3)._replace(width=2), [[units.words(entry.kind.unit) or None, "optional"]], "heading last")
        block = layout.fill(Ref(top.row + 4, top.column, plan.room(SAMPLE), 2), entry.rows, "input")
        layout.name_typed(f"sample_{entry.key}", block)
        text = "Paste observations in the first column. Or give the possible values there, and their chances beside."
        layout.hints.append(Hint(block, entry.kind.label, text))
        cell, sample = f"{{sheet}}!{entry.name}", guard_block(layout, plan, entry, f"sample_{entry.key}")
        layout.named_formulas[entry.argument] = f'IF({cell}="{PASTED}",{sample},{cell}&"")'


def add_families(layout: Layout, corner: Ref) -> int:
    """For each family, its parameters' labels and the text that goes around their values."""
    layout.put(corner._replace(width=8), "Families: their parameters, and the pieces of their text", "heading left")
    rows = [_family_row(family) for family in FAMILIES.values()]
    rows += [[word, None, None, None, word] for word in (PASTED, "none")]
    table = layout.names["families_table"] = layout.fill(
        Ref(corner.row + 1, corner.column, len(rows), 8), rows, "muted"
    )
    return table.below


def _family_row(family: type[Distribution]) -> list[str | None]:
    labels: list[str | None] = [None] * len(_PLACES)
    pieces = [f"{family.family}("]
    for i, parameter in enumerate(family.parameters):
        labels[i] = parameter.label
        pieces[-1] += f"{', ' * (i > 0)}{parameter.name}={'[' * bool(parameter.rank)}"
        pieces.append("]" * bool(parameter.rank))
    pieces[-1] += ")"
    return [family.family, *labels, *pieces]
