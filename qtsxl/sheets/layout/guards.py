"""Faults that only the sheet can see. Each is a sentence in Status, and an error in every result that it touches."""

from qtsxl.sheets.layout import units
from qtsxl.sheets.layout.entries import Entry
from qtsxl.sheets.layout.grid import Layout, Ref, quoted
from qtsxl.sheets.layout.plan import Plan


def guard_block(layout: Layout, plan: Plan, entry: Entry, name: str) -> str:
    """Watch the cells around a block, into which a long paste would run unseen.

    Returns what the formulas are to read, as a named formula holds it.
    """
    block = layout.names[name]
    around = {f"under_{entry.key}": Ref(block.below, block.column, 1, block.width)}
    if entry.kind.brackets == "[][]":
        around[f"right_of_{entry.key}"] = Ref(block.row, block.beside, block.height)
    for key, ref in around.items():
        layout.name_typed(key, ref)
    label, way_out = entry.kind.label, f"run qtsxl new {plan.spec.id} {entry.param.name}=@FILE for a larger sheet"
    full = f"“{label}” runs past the shaded cells of its table: clear the cells just outside it, or {way_out}."
    otherwise = '""'
    if entry.converts:
        inserted = f"Rows inserted in “{label}” have no conversion of units: remove them, and {way_out}."
        otherwise = f'IF(COUNTA({entry.converted})<ROWS({name}),{quoted(inserted)},"")'
    formula = f"IF(COUNTA({','.join(around)})>0,{quoted(full)},{otherwise})"
    room = layout.work_out(_room(entry), f"Any lack of room: {label}", formula, computed=False)
    return f'IF({{sheet}}!{room}="",{{sheet}}!{entry.converted if entry.converts else name},NA())'


def first_fault(layout: Layout, plan: Plan) -> str | None:
    """The name of a cell that holds the first fault's sentence, if the sheet can have any."""
    faults = [_room(entry) for entry in plan.entries if entry.kind.brackets or entry.takes_sample]
    for entry in plan.inputs.values():
        if entry.converts:
            label = f"Any fault in the units: {entry.kind.label}"
            faults.append(layout.work_out(f"fault_{entry.key}", label, units.fault(entry), computed=False))
    if not faults:
        return None
    formula = faults[-1]
    for fault in reversed(faults[:-1]):
        formula = f'IF({fault}="",{formula},{fault})'
    return layout.work_out("sheet_fault", "The first fault", formula, computed=False)


def _room(entry: Entry) -> str:
    return f"room_{entry.key}"
