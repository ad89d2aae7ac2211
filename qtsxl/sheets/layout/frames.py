"""The frame of a table: its title, the headings of its columns, and the styles of its numbers."""

import textwrap
from collections.abc import Iterable

from qtsxl.core.kinds import Kind
from qtsxl.core.standard import Meaning
from qtsxl.core.units import Unit
from qtsxl.sheets.layout import units
from qtsxl.sheets.layout.grid import Flow, Layout, Ref

CHANGED = "sheet_changed"
SIMULATED = "simulated_heading"  # filled while the sheet shows a check by simulation

_HEADING_LETTERS, _TITLE_LETTERS = 13, 13  # what fits in a column
# What a number format has no sections left for.
_LOOKS = {
    "whole": "AND(OR({}=INT({}),ABS({})>=1E+5),ABS({})<1E+9)",
    "huge": "ABS({})>=1E+9",
    "negative": "AND({}<>INT({}),{}<=-0.001,{}>-1000)",
}


def caption(thing: Meaning | Kind) -> str:
    """A label, with its symbol where that is short and adds something."""
    adds = thing.symbol and len(thing.symbol) <= 4 and thing.symbol not in thing.label.split()
    return f"{thing.label}, {thing.symbol}" if adds else thing.label


def wrapped(text: str) -> list[str]:
    """A heading takes several rows. One tall row would also stretch whatever lies beside the table."""
    return textwrap.wrap(text, _HEADING_LETTERS, break_long_words=False)


def lines_for(captions: Iterable[str]) -> int:
    return max((len(wrapped(text)) for text in captions), default=1)


def add_frame(layout: Layout, flow: Flow, title: str, lines: int, height: int, width: int) -> Ref:
    """Returns the body, which has above it the title, `lines` rows of headings and a row of units."""
    # A title may run on into the gap beside its table.
    frame = flow.take(lines + 2 + height, max(width, -(-len(title) // _TITLE_LETTERS) - 1))
    layout.put(frame._replace(height=1, width=width), title, "section")
    layout.put(Ref(frame.row + 1, frame.column, lines, width), None, "heading")
    layout.put(Ref(frame.row + 1 + lines, frame.column, 1, width), None, "heading last")
    return Ref(frame.row + lines + 2, frame.column, height, width)


def column_of(body: Ref, index: int) -> Ref:
    return Ref(body.row, body.column + index, body.height)


def add_heading(layout: Layout, column: Ref, text: str, unit: Unit | None = None) -> None:
    for above, line in enumerate(reversed(wrapped(text)), start=2):
        assert layout.cells[column.at(-above)[:2]].style == "heading", f"{text} needs more lines"
        layout.put(column.at(-above), line, "heading")
    layout.put(column.at(-1), (unit and units.words(unit)) or None, "heading last")


def interval_style(layout: Layout, ref: Ref, unit: Unit) -> str:
    layout.style_when(ref, "N({})>=1E+4", "wide_interval")
    return "muted interval" + " percent_interval" * unit.percent


def add_simulated(layout: Layout, name: str, ref: Ref) -> None:
    """Room for a measure's check by simulation."""
    layout.names[f"simulated_{name}"] = layout.put(ref, None, "simulated")
    layout.style_when(ref, f'{CHANGED}<>""', "stale")


def number_style(layout: Layout, ref: Ref, unit: Unit, style: str = "") -> str:
    """The style for results in these cells. It also sets how they look when whole, or out of date."""
    layout.style_when(ref, CHANGED + '="values"', "stale")
    if unit.percent:
        return f"{style} percent"
    for look, condition in _LOOKS.items():
        layout.style_when(ref, f"IF(ISNUMBER({{}}),{condition})", look)
    return f"{style} number"
