"""A plot as a native chart."""

from typing import Any

from xlsxwriter.chart_column import ChartColumn

from qtsxl.core.units import PROBABILITY
from qtsxl.sheets.layout import Plot, Ref
from qtsxl.sheets.style import GREY, INK, NAVY, PALE, RULE, SERIES

_SMALL = {"name": "Calibri", "size": 9, "color": GREY, "bold": False}
# Colour is never the only difference between two lines.
_DASHES = ("solid", "dash", "round_dot", "dash_dot")
_MARKERS = ("circle", "square", "triangle", "diamond")
_MOST_WIDE_BARS = 40


class _NumberedBars(ChartColumn):
    """Bars on a date axis, the only one that places them by number, so that repeats of a point share its place."""

    def _write_auto(self, _: int) -> None:
        """Left to choose, Excel would see that the numbers are not dates."""
        super()._write_auto(0)

    def _write_label_offset(self, offset: int) -> None:
        super()._write_label_offset(offset)
        self._xml_empty_tag("c:baseTimeUnit", [("val", "days")])


def new_chart(workbook: Any, sheet: str, plot: Plot, points: list[Ref], drawn: list[float]) -> Any:
    """`drawn` are the values that it shows as the sheet opens."""
    has_bars = plot.style in ("bars", "fit")
    chart = workbook.add_chart({"type": "column"} if has_bars else {"type": "scatter", "subtype": "straight"})
    lines = workbook.add_chart({"type": "line"}) if plot.style == "fit" and len(plot.series) > 1 else None
    for i, (label, ref) in enumerate(zip(plot.series, points, strict=True)):
        series = {"name": label, "categories": _column(sheet, ref, 0), "values": _column(sheet, ref, 1)}
        if has_bars and not (lines and i):
            chart.add_series(series | _bars(i, plot))
        else:
            (lines or chart).add_series(series | _line(i, marked=plot.style in ("points", "fit")))
    if lines:
        chart.combine(lines)

    x_axis = _axis(plot.x_title) | {"num_format": "General", "label_position": "low"}
    if has_bars and not plot.named:
        chart.__class__ = _NumberedBars
        x_axis |= {"date_axis": True, "num_format": '" "0" "'}  # without the spaces, Calc lets labels touch
    chart.set_x_axis(x_axis)
    chart.set_y_axis(_y_axis(plot, drawn))
    chart.set_title({"name": plot.title, "name_font": _SMALL | {"size": 11, "bold": True, "color": NAVY}})
    chart.set_legend(
        {"position": "bottom", "font": _SMALL | {"color": INK}} if len(plot.series) > 1 else {"none": True}
    )
    chart.set_chartarea({"border": {"color": RULE}})
    return chart


def _column(sheet: str, ref: Ref, index: int) -> list[Any]:
    return [sheet, ref.row, ref.column + index, ref.below - 1, ref.column + index]


def _axis(title: str) -> dict[str, Any]:
    return {"name": title, "name_font": _SMALL, "num_font": _SMALL, "line": {"color": RULE}}


def _y_axis(plot: Plot, drawn: list[float]) -> dict[str, Any]:
    gridlines = {"visible": True, "line": {"color": PALE, "width": 0.75}}
    axis = _axis(plot.y_title) | {"major_gridlines": gridlines, "num_format": "General", "line": {"none": True}}
    highest = max(drawn, default=0.1)
    if plot.unit.percent:
        axis["num_format"] = "0%" if highest > 0.3 else "0.0%" if highest > 0.01 else "0.000%"
    if plot.unit is PROBABILITY:
        axis["num_format"] = f'[>1.001]"";{axis["num_format"]}'  # left to itself, an axis may run to 120%
        if plot.style in ("line", "steps") and highest > 0.9:
            axis["max"] = 1
    return axis


def _bars(i: int, plot: Plot) -> dict[str, Any]:
    colour = SERIES[i % len(SERIES)]
    # The border keeps a thin bar in sight, but also shows one of no height.
    border = {"none": True} if plot.named or plot.x.height <= _MOST_WIDE_BARS else {"color": colour, "width": 0.75}
    return {"fill": {"color": colour}, "border": border, "gap": 15 if plot.style == "fit" else 50}


def _line(i: int, marked: bool) -> dict[str, Any]:
    colour = SERIES[i % len(SERIES)]
    marker = {"type": _MARKERS[i % 4], "size": 5, "fill": {"color": colour}, "border": {"color": colour}}
    line = {"color": colour, "width": 2, "dash_type": _DASHES[i % 4]}
    return {"line": line, "marker": marker if marked else {"type": "none"}}
