"""Where everything goes.

The panel on the left holds the single inputs and results. Beside it are the charts or, for a model with
vectors or matrices, their tables, which can then grow right and down without pushing a result away.
"""

import textwrap
from collections.abc import Callable

from qtsxl.sheets.layout import blocks, columns, frames, guards, inputs, pickers, results, views
from qtsxl.sheets.layout.grid import (
    CHART_HEIGHT,
    CHART_WIDTH,
    LABEL,
    MARGIN_PIXELS,
    PANEL_WIDTH,
    RIGHT,
    Flow,
    Formula,
    Layout,
    Ref,
    quoted,
)
from qtsxl.sheets.layout.plan import STATUS, Plan
from qtsxl.sheets.layout.workings import LIVE, VALUES, add_workings

# Adds cells of its own from a row down, and returns the next free row.
Preface = Callable[[Layout, Plan, int], int]

PAGE_END = RIGHT + CHART_WIDTH  # the first column beside the charts

_PAGE_WIDTH = PAGE_END - LABEL
_BLOCKS_WIDTH = 21
_LINE_LETTERS = 185
_MAIN_RESULTS = 6
_TALL = 60  # rows; nothing goes under a table that is taller
_ENDLESS = 16_000  # columns

_NO_STATUS = "An input holds an error value, or the qtsxl add-in is not loaded: mend the cell, or run qtsxl doctor."
_NOTICES = {
    VALUES: "The inputs have changed, so the results are out of date: choose Solve in the Queueing menu, "
    "or run qtsxl solve.",
    LIVE: "The inputs have changed since the check by simulation: run it again.",
}


def lay_out(plan: Plan, title: str = "", story: str = "", preface: Preface | None = None) -> Layout:
    layout = Layout()
    row = _add_words(layout, plan, title or plan.spec.title, story or plan.spec.description)
    top = _add_status(layout, plan, preface(layout, plan, row) if preface else row)
    charted = [view for view in views.views_of(plan) if view.style != "none"]
    arrange = _beside_tables if blocks.block_entries(plan) else _beside_charts
    chart_frames, flow, shown = arrange(layout, plan, top, len(charted))
    panel_end = max([flow.top, *(frame.below for frame in chart_frames)])
    plots = [views.add_view(layout, plan, flow, view, i + 1, shown) for i, view in enumerate(views.views_of(plan))]
    layout.charts = dict(zip(chart_frames, [plot for plot in plots if plot.style != "none"], strict=True))
    layout.page = Ref(0, 0, panel_end, layout.edge)
    pickers.add_samples(layout, plan, Ref(top, layout.edge + 1))
    add_workings(layout, plan, top, panel_end)
    return layout


def _add_words(layout: Layout, plan: Plan, title: str, story: str) -> int:
    """Long texts run over empty cells, a line to a row, so that nothing needs merging."""
    spec = plan.spec
    layout.put(Ref(0, LABEL), title, "title")
    facts = [f"Model {spec.id}" + f": {spec.title}" * (title != spec.title), spec.source]
    facts += ["An approximation: its results are not exact"] * spec.approximate
    layout.put(Ref(1, LABEL), "   ·   ".join(facts), "muted")
    lines = [line for paragraph in story.splitlines() for line in textwrap.wrap(paragraph, _LINE_LETTERS)]
    return layout.fill(Ref(2, LABEL, len(lines)), [[line] for line in lines]).below + 1


def _add_status(layout: Layout, plan: Plan, row: int) -> int:
    banner = layout.put(Ref(row, LABEL, 1, _PAGE_WIDTH), "Status", "status")
    check = f"IFERROR({plan.check},{quoted(_NO_STATUS)})"
    if fault := guards.first_fault(layout, plan):
        check = f'IF({fault}="",{check},{fault})'
    layout.name_computed(STATUS, layout.put(banner.at(0, 1), Formula(check), "status"))
    layout.style_when(banner, f'{frames.CHANGED}="{VALUES}"', "stale_status")
    layout.style_when(banner, f'{STATUS}<>"OK"', "refused")

    values, live = (quoted(_NOTICES[form]) for form in (VALUES, LIVE))
    notice = f'IF({frames.CHANGED}="","",IF({frames.CHANGED}="{VALUES}",{values},{live}))'
    layout.names["sheet_notice"] = layout.put(banner.at(1, 1), Formula(notice), "warning")
    return row + 2


def _beside_charts(layout: Layout, plan: Plan, top: int, charts: int) -> tuple[list[Ref], Flow, views.Shown]:
    """Returns the charts' frames, the room for the views' tables, and the column results."""
    row = inputs.add_inputs(layout, plan, top)
    row = results.add_plain(layout, plan, row, "RESULTS", results.plain_results(plan))
    row = results.add_chosen(layout, plan, row)
    chart_frames = [Ref(top + i * CHART_HEIGHT, RIGHT, CHART_HEIGHT, CHART_WIDTH) for i in range(charts)]
    flow = Flow(row + 1, LABEL, _PAGE_WIDTH, avoid=chart_frames[-1] if charts else None)
    short, tall = _by_height(plan, columns.tables_of(plan))
    return chart_frames, flow, _add_tables(layout, plan, flow, short + tall, 1)


def _beside_tables(layout: Layout, plan: Plan, top: int, charts: int) -> tuple[list[Ref], Flow, views.Shown]:
    shown = _add_right_side(layout, plan, top)
    plain = results.plain_results(plan)
    main = len(plain) if len(plain) <= _MAIN_RESULTS + 2 or not charts else _MAIN_RESULTS
    row = inputs.add_inputs(layout, plan, top)
    row = results.add_plain(layout, plan, row, "RESULTS", plain[:main])
    chart_frames = [Ref(row + 1, LABEL, CHART_HEIGHT, PANEL_WIDTH)][:charts]
    row = chart_frames[0].below if charts else row
    row = results.add_plain(layout, plan, row, "MORE RESULTS", plain[main:])
    row = results.add_chosen(layout, plan, row) + 1
    chart_frames += [Ref(row + i * CHART_HEIGHT, LABEL, CHART_HEIGHT, PANEL_WIDTH) for i in range(charts - 1)]
    return chart_frames, Flow(row + max(charts - 1, 0) * CHART_HEIGHT + 1, LABEL, PANEL_WIDTH), shown


def _add_right_side(layout: Layout, plan: Plan, top: int) -> views.Shown:
    """The tables of inputs, then those of results: level with narrow inputs, and otherwise under them."""
    tables, entries = columns.tables_of(plan), blocks.block_entries(plan)
    captions = [blocks.caption(entry) for entry in entries if entry.kind.brackets == "[]"]
    captions += [frames.caption(plan.meaning(name)) for table in tables[:1] for name in table.names]
    lines = frames.lines_for(captions)
    layout.widths[RIGHT] = MARGIN_PIXELS * 2
    band = Flow(top, RIGHT + 1, _BLOCKS_WIDTH)
    bodies = blocks.add_blocks(layout, plan, band, lines)

    short, tall = _by_height(plan, tables)
    beside = Flow(band.top, bodies[-1].beside + 1, _PAGE_WIDTH)
    is_tall = band.below - band.top > _TALL
    level = short[:1] if is_tall or all(entry.kind.brackets == "[]" for entry in entries) else []
    if is_tall and tall:
        level, beside.width = tall, _ENDLESS
    shown = _add_tables(layout, plan, beside, level, lines)
    rest = beside if is_tall else Flow(max(band.below, beside.below) + 1, band.left, _BLOCKS_WIDTH)
    shown |= _add_tables(layout, plan, rest, [table for table in short if table not in level], 1)
    for table in short:
        columns.add_simulated(layout, plan, rest, table)
    return shown | _add_tables(layout, plan, rest, [table for table in tall if table not in level], 1)


def _by_height(plan: Plan, tables: list[columns.Table]) -> tuple[list[columns.Table], list[columns.Table]]:
    tall = [table for table in tables if plan.room(table.axes[0]) > _TALL]
    return [table for table in tables if table not in tall], tall


def _add_tables(
    layout: Layout, plan: Plan, flow: Flow, tables: list[columns.Table], lines: int
) -> dict[str, tuple[Ref, Ref]]:
    shown: dict[str, tuple[Ref, Ref]] = {}
    for table in tables:
        shown |= columns.add_table(layout, plan, flow, table, lines)
    return shown
