"""What lies away from the page: conversions, the tables' ranges, the charts' points and the sheet's mark."""

from qtsxl.distributions.kinds import Law
from qtsxl.sheets.layout import blocks, pickers, plots, units
from qtsxl.sheets.layout.frames import CHANGED, SIMULATED
from qtsxl.sheets.layout.grid import Formula, Layout, Ref
from qtsxl.sheets.layout.plan import Plan

FORMAT_VERSION = 1
MARK = "qtsxl_sheet"  # three cells: the model, the format's version, and LIVE or VALUES
LIVE, VALUES = "live", "values"


def solved_name(name: str) -> str:
    """The name of the copy that Solve keeps of a typed range."""
    return f"solved_{name}"


def add_workings(layout: Layout, plan: Plan, heading_row: int, top: int) -> None:
    """From the row `top` down, where rows that a user inserts among the inputs leave them whole."""
    left = layout.edge + 1
    layout.put(
        Ref(heading_row, left, 1, 8), "WORKINGS: the page needs these, and there is nothing here to fill in", "section"
    )
    blocks.add_conversions(layout, plan, left + 9)
    layout.put(Ref(top, left), "Model, format and form", "muted")
    mark = layout.names[MARK] = layout.fill(
        Ref(top, left + 4, 1, 3), [[plan.spec.id, FORMAT_VERSION, LIVE]], "muted left"
    )
    row = top + 2
    if units.is_timed(plan):
        row = units.add_table(layout, Ref(row, left)) + 1
    if any(isinstance(entry.kind, Law) for entry in plan.entries):
        row = pickers.add_families(layout, Ref(row, left)) + 1
    _add_change_test(layout, mark.at(0, 2))
    for i, working in enumerate(layout.workings):
        layout.put(Ref(row + i, left), working.label, "muted")
        layout.names[working.name] = layout.put(Ref(row + i, left + 4), Formula(working.formula), "muted left")
    column = max(layout.edge, left + 8) + 1
    for frame, plot in layout.charts.items():
        layout.points[frame] = plots.add_points(layout, plot, Ref(top, column))
        column += 2 * len(plot.series) + 1
    _add_copies(layout)


def _add_change_test(layout: Layout, form: Ref) -> None:
    """The sheet's form if it shows numbers from other inputs than it holds now, and otherwise nothing."""
    differences = "+".join(f'SUMPRODUCT(--({name}&""<>{solved_name(name)}&""))' for name in layout.typed)
    unchecked = f',{SIMULATED}=""' * (SIMULATED in layout.names)
    formula = f'IF(AND({form}="{LIVE}"{unchecked}),"",IF(IFERROR({differences},1)>0,{form},""))'
    layout.work_out(CHANGED, "Whether the inputs have changed", formula, computed=False)


def _add_copies(layout: Layout) -> None:
    """Each copy is level with its original, so an inserted row stretches both."""
    shift = layout.edge + 1
    for name in layout.typed:
        ref = layout.names[name]
        layout.names[solved_name(name)] = ref._replace(column=ref.column + shift)
    layout.copies = Ref(0, shift, 1, max(layout.names[name].beside for name in layout.typed))
