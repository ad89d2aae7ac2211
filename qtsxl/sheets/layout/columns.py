"""Results that are columns or blocks, as tables that are blank past their end.

Calc does not spill, and shows #N/A in the surplus of an array formula. So each cell takes its own entry
with INDEX, which also lets rows be inserted, and previews without the add-in.
"""

from collections.abc import Iterator
from typing import NamedTuple

from qtsxl.core.measure import Shape
from qtsxl.core.units import Axis
from qtsxl.models import registry
from qtsxl.models.intervals import ERRORS
from qtsxl.models.simulation.twins import can_simulate
from qtsxl.sheets.layout import frames, units
from qtsxl.sheets.layout.grid import Flow, Formula, Hint, Layout, Ref, quoted
from qtsxl.sheets.layout.plan import Plan

# A call for each cell costs the square of a table's size, so one enlarged past this is one array formula.
_MOST_CALLS = 120


class Table(NamedTuple):
    """The column measures of one axis, or one block."""

    axes: tuple[Axis, ...]
    names: list[str]

    @property
    def key(self) -> str:
        return self.names[0]


def tables_of(plan: Plan) -> list[Table]:
    tables: dict[object, Table] = {}
    for name, measure in plan.measures.items():
        if not measure.shape.single:
            axes = measure.meaning.per
            # HALFWIDTH and its kin are about whichever measure the user names, so they keep apart.
            key = (axes, _takes_name(plan, name)) if measure.shape is Shape.COLUMN else name
            tables.setdefault(key, Table(axes, [])).names.append(name)
    return list(tables.values())


def _takes_name(plan: Plan, name: str) -> bool:
    return name in ERRORS and bool(plan.arguments[name])


def extents(table: Table) -> Iterator[tuple[Axis, str]]:
    """Each axis, with the name of the cell that counts the result's entries along it."""
    return zip(table.axes, (f"rows_{table.key}_count", f"columns_{table.key}_count"), strict=False)


def add_table(layout: Layout, plan: Plan, flow: Flow, table: Table, lines: int) -> dict[str, tuple[Ref, Ref]]:
    """Returns, for each column measure, the numbers of the rows and its own cells."""
    if len(table.axes) > 1:
        _add_block(layout, plan, flow, table)
        return {}
    (axis,) = table.axes
    lines = max(lines, frames.lines_for(frames.caption(plan.meaning(name)) for name in table.names))
    terms = {}
    for name in table.names:
        terms[f"out_{name}"] = name
        if plan.has_interval(name):
            terms[f"halfwidth_{name}"] = f'HALFWIDTH("{name}")'
    title = "FOR THE MEASURE THAT YOU NAME" if _takes_name(plan, table.key) else f"RESULTS BY {axis.name.upper()}"
    index, *_ = add_columns(layout, plan, flow, title, table.key, terms, axis, lines)
    for name in table.names:
        layout.hints.append(Hint(layout.names[f"out_{name}"], f"{plan.spec.id}_{name}", plan.meaning(name).help))
    return {name: (index, layout.names[f"out_{name}"]) for name in table.names}


def add_simulated(layout: Layout, plan: Plan, flow: Flow, table: Table) -> None:
    """Room for a check by simulation of results by node or class. It shows only once it is filled."""
    names = [name for name in table.names if name.startswith(("NODE_", "CLASS_")) and not plan.has_interval(name)]
    if len(table.axes) > 1 or not names or not can_simulate(registry.model(plan.spec.id)):
        return
    captions = [frames.caption(plan.meaning(name)) for name in names]
    rows, lines = layout.names[f"rows_{table.key}"], frames.lines_for(captions)
    frame = flow.take(1 + lines + rows.height, 1 + len(names))

    def show(ref: Ref, content: str, style: str) -> None:
        layout.put(ref, Formula(f'IF({frames.SIMULATED}="","",{content})'), style)

    show(frame.at(0), quoted(f"SIMULATED BY {table.axes[0].name.upper()}, WITH 95% INTERVALS"), "simulated left")
    for i in range(rows.height):
        show(frame.at(1 + lines + i), f'IF({rows.at(i)}="","",{rows.at(i)})', "index")
    for j, (name, caption) in enumerate(zip(names, captions, strict=True), start=1):
        for above, line in enumerate(reversed(frames.wrapped(caption))):
            show(frame.at(lines - above, j), quoted(line), "muted right")
        frames.add_simulated(layout, name, frame.at(1 + lines, j)._replace(height=rows.height))


def add_columns(
    layout: Layout, plan: Plan, flow: Flow, title: str, key: str, terms: dict[str, str], axis: Axis, lines: int
) -> list[Ref]:
    """A table of column terms, given by the names that they are to have. Its first column numbers the rows."""
    body = frames.add_frame(
        layout, flow, title, max(lines, frames.lines_for([axis.name])), plan.room(axis) + 1, 1 + len(terms)
    )
    body = body._replace(height=body.height - 1)
    calls = [plan.call(term) for term in terms.values()]
    # A vector input is as long as its block, so only measures tell the length.
    counts = [f"IFERROR(ROWS({call}),0)" for call in calls if "(" in call] or [f"COUNT({call})" for call in calls]
    index = frames.column_of(body, 0)
    frames.add_heading(layout, index, axis.name.capitalize())
    _add_numbers(layout, index, f"rows_{key}", axis, f"MAX({','.join(counts)})", "index")
    columns = [frames.column_of(body, j + 1) for j in range(len(terms))]
    for (name, term), call, column in zip(terms.items(), calls, columns, strict=True):
        meaning = plan.meaning(term)
        if name.startswith("halfwidth_"):
            layout.put(column.at(-2), "± interval", "heading unit")
            style = frames.interval_style(layout, column, meaning.unit)
        else:
            frames.add_heading(layout, column, frames.caption(meaning), meaning.unit)
            style = frames.number_style(layout, column, meaning.unit)
        if "(" not in call:  # an input, of which one value may stand for all
            entry = f"INDEX({call},{{row}},1)"
            call = f'IF(COUNT({call})=1,INDEX({call},1,1),IF({entry}="","",{entry}))'
        layout.name_computed(name, layout.put(column, None, style))
        _add_entries(layout, plan, column, call, (axis, index))
    _add_overflow_note(layout, index, [f"rows_{key}_count>{index.height}"])
    return [index, *columns]


def _add_block(layout: Layout, plan: Plan, flow: Flow, table: Table) -> None:
    (name,), (down, across) = table.names, table.axes
    meaning, call = plan.meaning(name), plan.call(name)
    body = frames.add_frame(
        layout, flow, meaning.label, frames.lines_for([down.name]), plan.room(down) + 1, 1 + plan.room(across)
    )
    rows = Ref(body.row, body.column, body.height - 1)
    columns = Ref(body.row - 1, body.column + 1, 1, body.width - 1)
    frames.add_heading(layout, rows, down.name.capitalize())
    words = units.words(meaning.unit)
    heading = f"{'To ' * (down is across)}{across.name}".capitalize()
    if words:
        heading = Formula(f'"{heading} ("&{words if isinstance(words, Formula) else quoted(words)}&")"')
    parts = across.name.split(", ")  # an axis such as "real, imaginary" names each column
    named = len(parts) == columns.width > 1
    if named:
        layout.fill(columns._replace(row=columns.row - 1), [[part.capitalize() for part in parts]], "heading")
    else:
        layout.put(columns.at(-1), heading, "heading indented")
    _add_numbers(layout, rows, f"rows_{name}", down, f"IFERROR(ROWS({call}),0)", "index")
    style = "heading last" + " hidden" * named
    _add_numbers(layout, columns, f"columns_{name}", across, f"IFERROR(COLUMNS({call}),0)", style)
    block = Ref(rows.row, columns.column, rows.height, columns.width)
    layout.name_computed(f"out_{name}", layout.put(block, None, frames.number_style(layout, block, meaning.unit)))
    _add_entries(layout, plan, block, call, (down, rows), (across, columns))
    layout.hints.append(Hint(block, f"{plan.spec.id}_{name}", meaning.help))
    _add_overflow_note(layout, rows, [f"rows_{name}_count>{rows.height}", f"columns_{name}_count>{columns.width}"])


def _add_numbers(layout: Layout, ref: Ref, name: str, axis: Axis, count: str, style: str) -> None:
    count = layout.work_out(f"{name}_count", f"Entries in {name}", count)
    for i, place in enumerate(ref.places()):
        layout.put(Ref(*place), Formula(f'IF({count}>{i},{axis.first + i},"")'), style)
    layout.name_computed(name, ref)


def _add_entries(
    layout: Layout,
    plan: Plan,
    ref: Ref,
    call: str,
    down: tuple[Axis, Ref],
    across: tuple[Axis, Ref] | None = None,
) -> None:
    axis, rows = down
    template = call if "{row}" in call else f"INDEX({call},{{row}},{{column}})"
    style = layout.cells[ref.row, ref.column].style
    axes = [axis, across[0]] if across else [axis]
    if ref.height * ref.width > _MOST_CALLS and any(plan.room(each) > each.room for each in axes):
        column = f"{across[1]}+{1 - across[0].first}" if across else "1"
        text = template.format(row=f"{rows}+{1 - axis.first}", column=column)
        layout.arrays[ref] = Formula(f'IFERROR({text},"")')
        return
    for row, column_number in ref.places():
        i, j = row - ref.row, column_number - ref.column
        past = f'OR({rows.at(i)}="",{across[1].at(0, j)}="")' if across else f'{rows.at(i)}=""'
        text = template.format(row=i + 1, column=j + 1)
        layout.put(Ref(row, column_number), Formula(f'IF({past},"",IFERROR({text},""))'), style)


def _add_overflow_note(layout: Layout, index: Ref, conditions: list[str]) -> None:
    note = "There is more than fits here: `qtsxl new` with these inputs makes a larger sheet."
    layout.put(index.at(index.height), Formula(f'IF(OR({",".join(conditions)}),"{note}","")'), "warning")
