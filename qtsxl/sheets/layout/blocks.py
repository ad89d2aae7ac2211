"""Vectors and matrices as inputs: tables with spare room, one for each thing that the rows stand for."""

from qtsxl.core.arrays import Matrix, Vector
from qtsxl.core.kinds import Choice, Number
from qtsxl.core.units import Axis
from qtsxl.sheets.layout import frames, units
from qtsxl.sheets.layout.entries import Entry
from qtsxl.sheets.layout.grid import Flow, Formula, Layout, Ref
from qtsxl.sheets.layout.guards import guard_block
from qtsxl.sheets.layout.inputs import hint
from qtsxl.sheets.layout.plan import Plan

_TEXT_PIXELS = 190


def block_entries(plan: Plan) -> list[Entry]:
    return [entry for entry in plan.entries if entry.kind.brackets]


def caption(entry: Entry) -> str:
    return frames.caption(entry.kind) + " (optional)" * entry.param.optional


def add_blocks(layout: Layout, plan: Plan, flow: Flow, lines: int) -> list[Ref]:
    """Returns the tables' bodies."""
    bodies: list[Ref] = []
    for axis, entries in _tables(plan):
        # The gap between tables serves as the spare column of a matrix that comes last.
        width = 1 + sum(_width(plan, entry) for entry in entries) - isinstance(entries[-1].kind, Matrix)
        title = f"INPUTS BY {axis.name.upper()}"
        if isinstance(kind := entries[0].kind, Matrix) and kind.stacked:
            title = f"INPUTS BY {kind.rows.name} AND {kind.columns.name}".upper()
        has_vector = any(isinstance(entry.kind, Vector) for entry in entries)
        own_lines = max(lines if has_vector or not bodies else 1, frames.lines_for([axis.name]))
        bodies.append(body := frames.add_frame(layout, flow, title, own_lines, plan.room(axis), width))
        index = frames.column_of(body, 0)
        frames.add_heading(layout, index, axis.name.capitalize())
        layout.fill(index, [[axis.first + i] for i in range(index.height)], "index")
        offset = 1
        for entry in entries:
            add = _add_matrix if isinstance(entry.kind, Matrix) else _add_vector
            add(layout, plan, entry, frames.column_of(body, offset))
            offset += _width(plan, entry)
    return bodies


def _tables(plan: Plan) -> list[tuple[Axis, list[Entry]]]:
    """Entries along one axis share a table, which takes one matrix at most: a second would be out of sight."""
    tables: list[tuple[Axis, list[Entry]]] = []
    # Vectors come first, since a matrix is wide, but what only a measure needs comes last.
    for entry in sorted(block_entries(plan), key=lambda entry: (not entry.is_input, isinstance(entry.kind, Matrix))):
        kind = entry.kind
        assert isinstance(kind, Vector | Matrix)
        axis = kind.axis if isinstance(kind, Vector) else kind.rows
        if isinstance(kind, Matrix) and kind.stacked:
            axis = Axis("row", room=plan.room(kind.rows) * plan.room(kind.columns))
        shared = next((entries for own, entries in tables if own is axis), None)
        if shared is None or (isinstance(kind, Matrix) and isinstance(shared[-1].kind, Matrix)):
            tables.append((axis, [entry]))
        else:
            shared.append(entry)
    return sorted(tables, key=lambda table: any(isinstance(entry.kind, Matrix) for entry in table[1]))


def _width(plan: Plan, entry: Entry) -> int:
    """A matrix has a spare column on either side."""
    kind = entry.kind
    return 2 + plan.room(kind.columns) if isinstance(kind, Matrix) else 1


def _add_cells(layout: Layout, plan: Plan, entry: Entry, ref: Ref) -> None:
    layout.name_typed(entry.name, layout.fill(ref, entry.rows, "input"))
    layout.hints.append(hint(entry, ref))
    layout.named_formulas[entry.argument] = guard_block(layout, plan, entry, entry.name)


def _add_vector(layout: Layout, plan: Plan, entry: Entry, column: Ref) -> None:
    frames.add_heading(layout, column, caption(entry), entry.kind.unit)
    _add_cells(layout, plan, entry, column)
    if entry.converts:
        units.add_list(layout, plan, entry, column.at(-1))
    if not isinstance(entry.element, Number | Choice):
        layout.widths[column.column] = _TEXT_PIXELS


def _add_matrix(layout: Layout, plan: Plan, entry: Entry, column: Ref) -> None:
    """`column` parts it from what is on its left. Any row sums go there, since its right side is out of sight."""
    kind = entry.kind
    assert isinstance(kind, Matrix)
    block = Ref(column.row, column.column + 1, column.height, plan.room(kind.columns))
    if kind.stacked:
        shape = f"a square block for each {kind.rows.name}, each straight under the last"
    elif kind.rows is kind.columns:
        shape = f"from the row's {kind.rows.name} to the column's"
    else:
        shape = f"a column for each {kind.columns.name}"
    title = f"{caption(entry)}: {shape}"
    if isinstance(words := units.words(kind.unit), Formula):
        title = Formula(f'"{title} ("&{words}&")"')
    layout.put(block.at(-2), title, "heading indented")
    numbers = [kind.columns.first + j for j in range(block.width)]
    layout.fill(Ref(block.row - 1, block.column, 1, block.width), [numbers], "heading last")
    _add_cells(layout, plan, entry, block)
    if kind.row_sums:
        frames.add_heading(layout, column, "Row sum")
        rows = (block._replace(row=row, height=1) for row in range(block.row, block.below))
        layout.fill(column, [[Formula(f'IF(COUNT({row})=0,"",ROUND(SUM({row}),9))')] for row in rows], "muted right")


def add_conversions(layout: Layout, plan: Plan, left: int) -> None:
    """The vectors that have a list of units, as the formulas get them. Each is level with its input."""
    for offset, entry in enumerate(entry for entry in block_entries(plan) if entry.converts):
        block = layout.names[entry.name]
        used = layout.names[entry.converted] = block._replace(column=left + offset)
        layout.put(used.at(-2), f"{entry.param.name} as used", "heading")
        layout.put(used.at(-1), units.words(entry.kind.unit), "heading last")
        layout.fill(used, [[units.converted(entry, block.at(i).corner)] for i in range(block.height)], "muted right")
