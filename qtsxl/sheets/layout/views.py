"""The tables that a model's views declare, and what their charts are to draw."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from qtsxl.core.kinds import Number
from qtsxl.core.units import PLAIN, PROBABILITY
from qtsxl.core.views import Columns, Compare, Curve, Histogram, View, WhatIf
from qtsxl.sheets.layout import columns, frames, ranges, units
from qtsxl.sheets.layout.grid import Flow, Formula, Layout, Plot, Ref, quoted
from qtsxl.sheets.layout.plan import STATUS, Plan, slug, split_term

_CURVE_ROWS, _WHAT_IF_ROWS = 51, 13
_MOST_BARS = 40
_MOST_POINTS = 1000
_CLASSES = 12

Shown = Mapping[str, tuple[Ref, Ref]]  # the column results that have a table already, each with its rows' numbers


def views_of(plan: Plan) -> list[View]:
    return [view for view in plan.spec.views if isinstance(view, View)]


def add_view(layout: Layout, plan: Plan, flow: Flow, view: View, number: int, shown: Shown) -> Plot:
    name = f"table_{number}"
    match view:
        case Curve():
            return _add_curve(layout, plan, flow, view, name)
        case WhatIf():
            return _add_what_if(layout, plan, flow, view, name)
        case Columns():
            return _add_columns(layout, plan, flow, view, name, shown)
        case Histogram():
            return _add_histogram(layout, plan, flow, view, name)
        case Compare():
            return _add_comparison(layout, plan, flow, view, name)
    raise TypeError(f"A sheet cannot show {view!r}")


def _add_curve(layout: Layout, plan: Plan, flow: Flow, view: Curve, name: str) -> Plot:
    kind = plan.spec.measures[split_term(view.terms[0])[0]].params[0].kind
    assert isinstance(kind, Number)
    if view.terms == ("PN",) and len(plan.arguments["PN"]) == 1:  # the states come with their running total
        view = replace(view, shows="PN; PN_CDF", plots="PN")

    def call(term: str, x: str) -> str:
        return plan.call(term, x if plan.arguments[split_term(term)[0]] else "") if plan.has(term) else ""

    x, cells = _add_table(layout, plan, flow, view, name, kind, _CURVE_ROWS, call)
    if "PN_CDF" in cells and not plan.has("PN_CDF"):
        _add_running_total(layout, name, cells["PN"], cells["PN_CDF"], frames.caption(plan.meaning("PN_CDF")))
    start, stop = plan.expand(view.start), plan.expand(view.stop)
    if kind.whole:  # a heavy tail has no variance to choose a range by
        stop = f"IFERROR({stop},{name}_start+{_CURVE_ROWS - 1})"
    ranges.add_range(layout, x, name, kind, f'IF({STATUS}="OK",{start},NA())', stop)
    return _plot(plan, view, "bars" if kind.whole else "line", frames.caption(kind), x, cells)


def _add_running_total(layout: Layout, name: str, chances: Ref, totals: Ref, heading: str) -> None:
    """In place of a formula that the model lacks. It shows only while the table skips no state."""
    whole = f"AND({name}_start=0,{name}_step=1,COUNT({{so_far}})=ROWS({{so_far}}))"
    formulas = (
        f'IF({whole},SUM({{so_far}}),"")'.format(so_far=chances._replace(height=i + 1)) for i in range(totals.height)
    )
    layout.replace(totals, [[Formula(formula)] for formula in formulas])
    for above, line in enumerate(reversed(frames.wrapped(heading)), start=2):
        layout.put(totals.at(-above), Formula(f'IF({totals.at(0)}="","",{quoted(line)})'), "heading")


def _add_what_if(layout: Layout, plan: Plan, flow: Flow, view: WhatIf, name: str) -> Plot:
    entry = plan.inputs[view.vary]
    kind = entry.element
    assert isinstance(kind, Number)
    x, cells = _add_table(
        layout, plan, flow, view, name, kind, _WHAT_IF_ROWS, lambda term, x: plan.call(term, "", {view.vary: x})
    )
    start, stop = ranges.around(kind, entry.argument, plan.expand(view.start), plan.expand(view.stop))
    ranges.add_range(layout, x, name, kind, start, stop, "" if entry.kind.brackets else f"N({entry.argument})")
    if not entry.kind.brackets:
        own = "$" + x.corner
        layout.style_when(x._replace(width=1 + len(cells)), f'AND({own}<>"",{own}={entry.argument})', "current")
    return _plot(plan, view, "points", frames.caption(kind), x, cells)


def _add_table(
    layout: Layout,
    plan: Plan,
    flow: Flow,
    view: View,
    name: str,
    kind: Number,
    height: int,
    call: Callable[[str, str], str],
) -> tuple[Ref, dict[str, Ref]]:
    """A column for each term, against a first column that is left to fill."""
    meanings = {term: plan.meaning(term) for term in view.terms}
    lines = frames.lines_for([frames.caption(kind), *map(frames.caption, meanings.values())])
    body = frames.add_frame(layout, flow, view.title, lines, height, 1 + len(meanings))
    x = frames.column_of(body, 0)
    frames.add_heading(layout, x, frames.caption(kind), kind.unit)
    cells = {}
    for j, (term, meaning) in enumerate(meanings.items(), start=1):
        cells[term] = column = frames.column_of(body, j)
        frames.add_heading(layout, column, frames.caption(meaning), meaning.unit)
        corners = (x.at(i).corner for i in range(height))
        rows = [[Formula(f'IF({own}="","",IFERROR({call(term, own)},""))')] for own in corners]
        layout.fill(column, rows, frames.number_style(layout, column, meaning.unit))
        layout.name_computed(_column_name(name, term), column)
    return x, cells


def _add_columns(layout: Layout, plan: Plan, flow: Flow, view: Columns, name: str, shown: Shown) -> Plot:
    terms = list(dict.fromkeys([view.labels, *view.terms] if view.labels else view.terms))
    (axis,) = plan.meaning(view.terms[0]).per
    if all(term in shown for term in terms):
        x, cells = shown[terms[-1]][0], {term: shown[term][1] for term in terms}
    else:
        lines = frames.lines_for(frames.caption(plan.meaning(term)) for term in terms)
        names = {_column_name(name, term): term for term in terms}
        x, *refs = columns.add_columns(layout, plan, flow, view.title, name, names, axis, lines)
        cells = dict(zip(terms, refs, strict=True))
    style = "bars" if axis.room <= _MOST_BARS else "line"
    if not view.labels:
        return _plot(plan, view, style, axis.name.capitalize(), x, cells)
    plot = _plot(plan, view, style, plan.meaning(view.labels).label, cells[view.labels], cells)
    return plot._replace(named=plot.style in ("bars", "fit"))


def _add_comparison(layout: Layout, plan: Plan, flow: Flow, view: Compare, name: str) -> Plot:
    meanings = [plan.meaning(term) for term in view.terms]
    unit = meanings[0].unit
    body = frames.add_frame(layout, flow, view.title, 0, len(meanings), 5)
    labels = layout.fill(frames.column_of(body, 0), [[meaning.label] for meaning in meanings])
    column = frames.column_of(body, 4)
    layout.put(column.at(-1), units.words(unit) or None, "heading last")
    rows = [[Formula(f'IFERROR({plan.call(term)},"")')] for term in view.terms]
    layout.name_computed(name, layout.fill(column, rows, frames.number_style(layout, column, unit)))
    style = "none" if view.style == "none" else "bars"
    return Plot(
        view.title,
        style,
        "Measure",
        view.y_title or _quantity(plan, view.terms),
        labels,
        {view.title: column},
        unit,
        True,
    )


def _add_histogram(layout: Layout, plan: Plan, flow: Flow, view: Histogram, name: str) -> Plot:
    """The first class is open below and the last above, so both columns add up to the sample's size."""
    entry = plan.inputs[view.data]
    data = entry.argument
    law = layout.work_out(f"{name}_law", f"{name}: distribution", f'IFERROR({plan.call(view.terms[0])},"")')
    body = frames.add_frame(layout, flow, view.title, 2, _CLASSES, 4)
    upper, middle, observed, expected = (frames.column_of(body, j) for j in range(4))
    width = f"(MAX({data})-MIN({data}))/{_CLASSES}"
    rows = []
    for i in range(_CLASSES):
        edges = [upper.at(k).corner if 0 <= k < _CLASSES - 1 else "" for k in (i, i - 1)]
        counts = [f"SUMPRODUCT(ISNUMBER({data})*({data}<={edge}))" if edge else "" for edge in edges]
        shares = [f"DIST_CDF({edge},{law})" if edge else "" for edge in edges]
        cells = [
            f"MIN({data})+{i + 1}*{width}",
            f"ROUND({upper.at(i).corner}-{width}/2,1-INT(LOG10({width})))",
            f"{counts[0] or f'COUNT({data})'}-{counts[1] or 0}",
            f"COUNT({data})*({shares[0] or 1}-{shares[1] or 0})",
        ]
        rows.append([Formula(f'IF({STATUS}="OK",IFERROR({cell},""),"")') for cell in cells])
    layout.name_computed(f"{name}_histogram", layout.fill(body, rows, frames.number_style(layout, body, PLAIN)))
    for column, text in ((upper, "Top of the class"), (middle, "Its middle")):
        frames.add_heading(layout, column, text, entry.kind.unit)
    series = {"Observed": observed, "Expected from the fit": expected}
    for text, column in series.items():
        frames.add_heading(layout, column, text)
    return Plot(view.title, "fit", f"{entry.kind.label}: middle of the class", "Count", middle, series, PLAIN, True)


def _plot(plan: Plan, view: View, style: str, x_title: str, x: Ref, cells: Mapping[str, Ref]) -> Plot:
    unit = plan.meaning(view.terms[0]).unit
    terms = [term.strip() for term in view.plots.split(";") if term.strip()]
    terms = terms or [term for term in view.terms if plan.meaning(term).unit is unit]
    if view.style != "auto" and (view.style, style) != ("line", "points"):
        style = view.style
    series = {plan.meaning(term).label: cells[term] for term in terms}
    title = view.title
    if x.height > _MOST_POINTS:  # more would be a blur, and slow
        title = f"{title} (first {_MOST_POINTS:,} rows)"
        series = {label: ref._replace(height=_MOST_POINTS) for label, ref in series.items()}
    return Plot(title, style, x_title, view.y_title or _quantity(plan, terms), x, series, plan.meaning(terms[0]).unit)


def _quantity(plan: Plan, terms: list[str] | tuple[str, ...]) -> str:
    """The title of an axis that these terms share. It names no unit of time: Calc would not update it."""
    meaning = plan.meaning(terms[0])
    if len(terms) == 1 and len(meaning.label) <= 36:
        return meaning.label
    unit = meaning.unit
    by_power = {1: "Time", -1: "Rate", 2: "Time squared"}.get(unit.time or 0, "Value")
    if unit is PROBABILITY:
        openings = {plan.meaning(term).label.split()[0] for term in terms}
        return openings.pop() if openings in ({"Chance"}, {"Share"}) else "Chance or share"
    return "Percentage" if unit.percent else unit.name.capitalize() or by_power


def _column_name(table: str, term: str) -> str:
    """By content, so that a release whose views differ never fills an old sheet's column with something else."""
    return f"{table}_of_{slug(term)}"
