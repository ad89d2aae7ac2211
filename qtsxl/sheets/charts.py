"""A plot as a native chart."""

from typing import Any

from qtsxl.core.units import PROBABILITY
from qtsxl.sheets.layout import Plot, Ref
from qtsxl.sheets.style import GREY, INK, NAVY, PALE, RULE, SERIES

_SMALL = {"name": "Calibri", "size": 9, "color": GREY, "bold": False}
# Colour is never the only difference between two lines.
_DASHES = ("solid", "dash", "round_dot", "dash_dot")
_MARKERS = ("circle", "square", "triangle", "diamond")


def new_chart(workbook: Any, sheet: str, plot: Plot, highest: float) -> Any:
    """`highest` is the largest value drawn as the sheet opens."""
    has_bars = plot.style in ("bars", "fit")
    chart = workbook.add_chart({"type": "column"} if has_bars else {"type": "scatter", "subtype": "straight"})
    lines = workbook.add_chart({"type": "line"}) if plot.style == "fit" and len(plot.series) > 1 else None
    for i, (label, ref) in enumerate(plot.series.items()):
        series = {"name": label, "categories": _range(sheet, plot.x), "values": _range(sheet, ref)}
        if has_bars and not (lines and i):
            chart.add_series(series | _bars(i, gap=15 if plot.style == "fit" else 50))
        else:
            (lines or chart).add_series(series | _line(i, marked=plot.style in ("points", "fit")))
    if lines:
        chart.combine(lines)

    x_axis = _axis(plot.x_title) | {"num_format": "General", "label_position": "low"}
    if has_bars and not plot.named:
        # A date axis is the only one that places bars by number, so the repeats of the last point share a place.
        x_axis |= {"date_axis": True, "num_format": "0", "major_unit_type": "days"}
    chart.set_x_axis(x_axis)
    gridlines = {"visible": True, "line": {"color": PALE, "width": 0.75}}
    y_axis: dict[str, Any] = {"major_gridlines": gridlines, "num_format": "General", "line": {"none": True}}
    if plot.unit.percent:
        y_axis["num_format"] = "0%" if highest > 0.3 else "0.0%" if highest > 0.01 else "0.000%"
    if plot.unit is PROBABILITY and highest > 0.9:
        y_axis["max"] = 1  # left to itself the axis would run to 120%
    chart.set_y_axis(_axis(plot.y_title) | y_axis)
    chart.set_title({"name": plot.title, "name_font": _SMALL | {"size": 11, "bold": True, "color": NAVY}})
    chart.set_legend(
        {"position": "bottom", "font": _SMALL | {"color": INK}} if len(plot.series) > 1 else {"none": True}
    )
    chart.set_chartarea({"border": {"color": RULE}})
    return chart


def _range(sheet: str, ref: Ref) -> list[Any]:
    return [sheet, ref.row, ref.column, ref.below - 1, ref.column]


def _axis(title: str) -> dict[str, Any]:
    return {"name": title, "name_font": _SMALL, "num_font": _SMALL, "line": {"color": RULE}}


def _bars(i: int, gap: int) -> dict[str, Any]:
    colour = SERIES[i % len(SERIES)]
    # The border keeps a bar in sight when the table steps over many numbers.
    return {"fill": {"color": colour}, "border": {"color": colour, "width": 0.75}, "gap": gap}


def _line(i: int, marked: bool) -> dict[str, Any]:
    colour = SERIES[i % len(SERIES)]
    marker = {"type": _MARKERS[i % 4], "size": 5, "fill": {"color": colour}, "border": {"color": colour}}
    line = {"color": colour, "width": 2, "dash_type": _DASHES[i % 4]}
    return {"line": line, "marker": marker if marked else {"type": "none"}}
