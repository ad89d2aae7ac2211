"""The points that the charts draw, copied from the tables.

Excel plots an empty text as 0, and Calc cannot bind a chart to a range that changes its size. So where a
table is blank the point before repeats, which draws nothing new. A chart with no point at all gets #N/A.
"""

from qtsxl.sheets.layout.grid import Formula, Layout, Plot, Ref


def add_points(layout: Layout, plot: Plot, corner: Ref) -> list[Ref]:
    """Two columns for each series, from `corner`. Returns the series' rectangles."""
    layout.put(corner._replace(width=2 * len(plot.series)), f"Points of the chart “{plot.title}”", "heading left")
    rectangles = []
    for i, source in enumerate(plot.series.values()):
        start = corner.at(1, 2 * i)
        is_bars = plot.style == "bars" or (plot.style == "fit" and not i)
        rows = _bars(plot, source, start) if is_bars else _line(plot, source, start)
        filled = layout.fill(
            start._replace(height=len(rows), width=2), [list(map(Formula, row)) for row in rows], "muted"
        )
        rectangles.append(Ref(start.row + 1, start.column, filled.height - 1, 2))
    return rectangles


def _bars(plot: Plot, source: Ref, start: Ref) -> list[tuple[str, str]]:
    """The first row only gives the second something to repeat.

    A bar of no height draws nothing, but makes the axis reach 0, whichever way the others point.
    """
    nothing = str(start.at(0, 1))
    padding = [('""', nothing)] * (plot.named and plot.style == "bars")
    rows = [("0", f"IF(COUNT({source})=0,NA(),0)"), *padding]
    for i in range(source.height):
        x, y = plot.x.at(i).corner, source.at(i).corner
        otherwise = '""' if plot.named else start.at(i).corner
        rows.append((f'IF({x}="",{otherwise},{x})', f"IF(ISNUMBER({y}),{y},{nothing})"))
    return rows + (padding if plot.named else [(start.at(source.height).corner, nothing)])


def _line(plot: Plot, source: Ref, start: Ref) -> list[tuple[str, str]]:
    """The first row is the first point that has an answer, which with too few servers is not the table's first."""
    from_end = f"ROW({source.at(source.height - 1)})+1-ROW({source})"
    first = f"ROWS({source})+1-SUMPRODUCT(MAX(ISNUMBER({source})*({from_end})))"
    none = f"COUNT({source})=0"
    rows = [(f"IF({none},0,INDEX({plot.x},{first}))", f"IF({none},NA(),INDEX({source},{first}))")]

    def before(column: int) -> str:
        return start.at(len(rows) - 1, column).corner

    for i in range(source.height):
        x, y = plot.x.at(i).corner, source.at(i).corner
        if plot.style == "steps":  # the value before holds until this point
            rows.append((f"IF(ISNUMBER({y}),{x},{before(0)})", before(1)))
        rows.append((f"IF(ISNUMBER({y}),{x},{before(0)})", f"IF(ISNUMBER({y}),{y},{before(1)})"))
    return rows
