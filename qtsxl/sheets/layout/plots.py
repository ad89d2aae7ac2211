"""The points that the charts draw, copied from the tables.

Excel plots an empty text as 0, and Calc cannot bind a chart to a range that changes its size. So past a
table's end its last point repeats, which draws nothing new, and an empty table gives #N/A, which draws nothing.
"""

from qtsxl.sheets.layout.grid import Formula, Layout, Plot, Ref


def add_points(layout: Layout, plot: Plot, corner: Ref) -> Plot:
    """Returns the plot, bound to its points, which take `1 + len(series)` columns from `corner`."""
    lead = next(iter(plot.series.values()))
    positions = f"(ROW({lead})-ROW({lead.at(0)})+1)"
    layout.put(corner._replace(width=1 + len(plot.series)), "Chart's points", "heading left")
    # Rows at the start may have no answer either, as with too few servers.
    first = Formula(f"ROWS({lead})+1-SUMPRODUCT(MAX(ISNUMBER({lead})*(ROWS({lead})+1-{positions})))")
    last = Formula(f"SUMPRODUCT(MAX(ISNUMBER({lead})*{positions}))")
    first_row, last_row = layout.put(corner.at(1), first, "muted"), layout.put(corner.at(1, 1), last, "muted")

    def copy(source: Ref, offset: int, rows: list[int]) -> Ref:
        cells = []
        for row in rows:
            entry = (
                f"INDEX({source},{row})" if plot.named else f"INDEX({source},MIN({last_row},MAX({first_row},{row})))"
            )
            if plot.named:  # bars keep their places
                formula = f'IF({row}>{last_row},"",{entry})'
            else:
                formula = f"IF({last_row}=0,NA(),IF(ISNUMBER({entry}),{entry},NA()))"
            cells.append([Formula(formula)])
        return layout.fill(Ref(corner.row + 2, corner.column + offset, len(rows)), cells, "muted")

    x_rows = y_rows = list(range(1, lead.height + 1))
    if plot.style == "steps":  # each value holds until the next point
        doubled = sorted(x_rows * 2)
        x_rows, y_rows = doubled[1:], doubled[:-1]
    series = {label: copy(ref, i + 1, y_rows) for i, (label, ref) in enumerate(plot.series.items())}
    return plot._replace(x=copy(plot.x, 0, x_rows), series=series)
