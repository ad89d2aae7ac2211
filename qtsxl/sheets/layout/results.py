"""The results that take one cell, as rows of the panel. Each is a public formula and nothing more."""

from qtsxl.core.measure import Shape
from qtsxl.core.standard import expand
from qtsxl.core.units import Unit
from qtsxl.core.views import Beside
from qtsxl.sheets.layout import frames, units
from qtsxl.sheets.layout.entries import Entry
from qtsxl.sheets.layout.frames import SIMULATED
from qtsxl.sheets.layout.grid import LABEL, NOTE, SYMBOL, UNIT, VALUE, Formula, Hint, Layout, Ref, quoted
from qtsxl.sheets.layout.inputs import add_entry, add_section
from qtsxl.sheets.layout.plan import STATUS, Plan, slug, split_term


def plain_results(plan: Plan) -> list[str]:
    """The single-valued measures that have no argument of their own. A comparison of designs has its means."""
    names = [name for name, measure in plan.measures.items() if measure.shape.single and not measure.params]
    return names or [f'DIFF("{name}")' for name in expand("Means") if "DIFF" in plan.measures]


def add_plain(layout: Layout, plan: Plan, row: int, title: str, names: list[str]) -> int:
    if not names:
        return row
    row = _add_heading(layout, plan, row + 1, title)
    for name in names:
        row = _add_result(layout, plan, row, name, "")
    return row


def add_chosen(layout: Layout, plan: Plan, row: int) -> int:
    """The measures with arguments, each group under the cells that it shares."""
    groups: dict[tuple[Entry, ...], list[str]] = {}
    for name, entries in plan.arguments.items():
        if entries:
            groups.setdefault(entries, []).append(name)
    if groups:
        row = _add_heading(layout, plan, row + 1, "RESULTS FOR VALUES THAT YOU CHOOSE")
    for entries, names in groups.items():
        for entry in entries:
            if entry.kind.brackets:
                layout.put(Ref(row, LABEL), f"{frames.caption(entry.kind)}: in the table on the right  →")
                row += 1
            else:
                row = add_entry(layout, plan, entry, row)
        for name in names:
            measure = plan.spec.measures[name]
            if measure.shape.single:
                row = _add_result(layout, plan, row, name, "indented")
            else:
                layout.put(Ref(row, LABEL), f"{measure.meaning.label}: see its table", "muted indented")
                row += 1
    return row


def _add_heading(layout: Layout, plan: Plan, row: int, title: str) -> int:
    below = add_section(layout, row, title + " (APPROXIMATE)" * plan.spec.approximate)
    if SIMULATED not in layout.names:
        layout.names[SIMULATED] = layout.put(Ref(row, NOTE), None, "section aside")
        if any(_halfwidth(plan, term) for term in plain_results(plan)):
            layout.put(Ref(row, UNIT), "± confidence interval", "section aside left")
    return below


def _add_result(layout: Layout, plan: Plan, row: int, term: str, indent: str) -> int:
    name = split_term(term)[0]
    measure, meaning = plan.measures[name], plan.meaning(term)
    layout.put(Ref(row, LABEL), meaning.label, indent)
    layout.put(Ref(row, SYMBOL), meaning.symbol or None, "symbol")
    if measure.shape is Shape.NUMBER:
        cell = Ref(row, VALUE)
        style = frames.number_style(layout, cell, meaning.unit, "result")
        _add_notes(layout, plan, cell, term)
    else:
        cell = Ref(row + 1, LABEL) if name in plan.long_texts else Ref(row, VALUE)
        style = "sentence indented" if name in plan.long_texts else "result left"
    formula = plan.call(term)
    if measure.requires and (own := plan.inputs.get(name.lower())):  # a model that finds whichever input is blank
        formula = f'IF({own.argument}="",{formula},{own.argument})'
    layout.name_computed(f"out_{slug(term)}", layout.put(cell, Formula(formula), style))
    layout.hints.append(Hint(cell, f"{plan.spec.id}_{name}", measure.meaning.help))
    # Status gives the reason once. A column of errors under it would only alarm.
    layout.style_when(cell, f'AND(ISERROR({{}}),{STATUS}<>"OK")', "unseen")
    layout.style_when(cell, "ISERROR({})", "faint")
    row = cell.below
    for i, beside in enumerate(view for view in plan.spec.views if isinstance(view, Beside) and view.of == name):
        other = Ref(row, VALUE)
        style = frames.number_style(layout, other, meaning.unit, "muted")
        layout.put(other, Formula(f'IFERROR({plan.expand(beside.expression)},"")'), style)
        layout.name_computed(f"beside_{name}_{i + 1}", other)
        layout.put(Ref(row, LABEL), Formula(f'IF({other}="","",{quoted(beside.label)})'), "muted indented")
        layout.put(other.at(0, 1), Formula(f'IF({other}="","",{_unit_text(meaning.unit)})'), "unit")
        row += 1
    return row


def _unit_text(unit: Unit) -> str:
    words = units.words(unit)
    return words if isinstance(words, Formula) else quoted(words)


def _add_notes(layout: Layout, plan: Plan, cell: Ref, term: str) -> None:
    """Beside a number: its interval if it is simulated, its unit, and room for a check by simulation."""
    name, unit, note = slug(term), plan.meaning(term).unit, cell.at(0, 1)
    if halfwidth := _halfwidth(plan, term):
        formula = Formula(f'IFERROR({plan.call(halfwidth)},"")')
        layout.name_computed(f"halfwidth_{name}", layout.put(note, formula, frames.interval_style(layout, note, unit)))
        note = note.at(0, 1)
    text = _unit_text(unit)
    layout.put(note, Formula(f'IF(ISNUMBER({cell}),{text},IF({STATUS}="OK","no answer for these inputs",""))'), "unit")
    frames.add_simulated(layout, name, Ref(cell.row, NOTE))


def _halfwidth(plan: Plan, term: str) -> str | None:
    """The term for a simulated estimate's interval. It names the measure as "WQ", or as "WQ_CDF(0.5)"."""
    name, own = split_term(term)
    if own:
        return f"HALFWIDTH({own})"
    if not plan.has_interval(name):
        return None
    arguments = [entry.argument for entry in plan.arguments[name]]
    return f'HALFWIDTH("{name}("&{arguments[0]}&")")' if arguments else f'HALFWIDTH("{name}")'
