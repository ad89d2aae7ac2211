"""The inputs that take one cell, as rows of the panel."""

from qtsxl.core.kinds import Choice, Number
from qtsxl.distributions.kinds import Law
from qtsxl.sheets.layout import pickers, units
from qtsxl.sheets.layout.entries import Entry
from qtsxl.sheets.layout.grid import LABEL, NOTE, PANEL_WIDTH, SYMBOL, UNIT, USED, VALUE, Formula, Hint, Layout, Ref
from qtsxl.sheets.layout.plan import Plan


def add_section(layout: Layout, row: int, title: str) -> int:
    layout.put(Ref(row, LABEL, 1, PANEL_WIDTH), title, "section")
    return row + 1


def add_inputs(layout: Layout, plan: Plan, row: int) -> int:
    """Like all that add to the panel, this returns the row below."""
    heading, row = row, add_section(layout, row, "INPUTS")
    singles = [entry for entry in plan.inputs.values() if not entry.kind.brackets]
    if any(entry.converts for entry in singles):
        layout.put(Ref(heading, USED), "as used", "section aside")
    if len(singles) < len(plan.inputs):
        layout.put(
            Ref(row, LABEL), "Fill in the shaded tables on the right, and leave the spare cells empty.  →", "muted"
        )
        row += 1
    for entry in singles:
        row = add_entry(layout, plan, entry, row)
    if units.is_timed(plan):
        layout.put(Ref(row, LABEL), units.add_shown_list(layout, plan, Ref(row, UNIT)))
        row += 1
    return row


def add_entry(layout: Layout, plan: Plan, entry: Entry, row: int) -> int:
    kind, cell = entry.kind, Ref(row, VALUE)
    layout.put(Ref(row, LABEL), kind.label + " (optional)" * (entry.param.optional and not entry.param.has_default))
    layout.put(Ref(row, SYMBOL), kind.symbol or None, "symbol")
    if isinstance(kind, Law):
        return pickers.add_picker(layout, entry, row)
    style = "input" if isinstance(kind, Number) else "input list"
    layout.name_typed(entry.name, layout.put(cell, entry.value, style))
    layout.hints.append(hint(entry, cell))
    if entry.converts:
        units.add_list(layout, plan, entry, Ref(row, UNIT))
        layout.names[entry.argument] = used = Ref(row, USED)
        layout.put(used, units.converted(entry, entry.name), "muted right")
        layout.style_when(used, "ISERROR({})", "unseen")
        layout.put(Ref(row, NOTE), units.words(kind.unit), "unit")
    elif words := units.words(kind.unit):
        layout.put(Ref(row, UNIT), words, "unit")
    if entry.blank_matters:
        formula = Formula(f'IF({entry.name}="","",{entry.name})')
        layout.work_out(entry.argument, f"{kind.label}, or nothing if blank", formula, computed=False)
    return row + 1


def hint(entry: Entry, ref: Ref) -> Hint:
    kind, element = entry.kind, entry.element
    text = entry.param.help.removeprefix(f"{kind.label}. ")
    if kind.brackets and getattr(kind, "repeats", False) and getattr(kind, "aligned", True):
        text += " One value applies to all."
    if isinstance(element, Choice):
        return Hint(ref, kind.label, text, element.options, strict=type(element) is Choice)
    if entry.converts and isinstance(element, Number):
        # The bounds hold after converting, so the cell itself checks only the sign.
        element = Number("", low=0 if element.low >= 0 else -float("inf"), unlimited=element.unlimited)
    return Hint(ref, kind.label, text, element if isinstance(element, Number) else None)
