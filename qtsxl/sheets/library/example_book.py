"""A workbook of worked examples: its contents, and a model's sheet for each, headed by the printed figures."""

from functools import partial
from io import BytesIO
from typing import Any

from qtsxl.core.units import PLAIN
from qtsxl.models import registry
from qtsxl.sheets.layout import Formula, Layout, Plan, Ref
from qtsxl.sheets.layout.frames import number_style
from qtsxl.sheets.layout.grid import LABEL, PANEL_WIDTH, UNIT, VALUE, quoted
from qtsxl.sheets.layout.units import SHOWN
from qtsxl.sheets.library.examples import Collection, Example, Figure
from qtsxl.sheets.library.listing import Column, Link, Listing
from qtsxl.sheets.style import new_workbook
from qtsxl.sheets.template import Page, add_page

AGREES = "✓ agrees"

_HEAD_ROWS = 20
_CHANGED = "differs, since an input has been changed"


def example_bytes(collection: Collection, menu: str, *, values: bool = False) -> bytes:
    """`menu` is the name of the menu workbook, one folder up."""
    stream = BytesIO()
    workbook = new_workbook(stream, collection.title)
    _add_contents(workbook, collection, menu)
    for example in collection.examples:
        title = f"{example.name}: {example.title}"
        preface = partial(_add_figures, example.figures, values) if example.figures else None
        page = Page(example.model, _with_units(example), example.name, title, example.story, preface)
        sheet = add_page(workbook, page, values=values)
        # A printed figure is text, to keep its digits, and Excel would flag it.
        sheet.ignore_errors({"number_stored_as_text": str(Ref(0, VALUE, _HEAD_ROWS)).replace("$", "")})
    workbook.close()
    return stream.getvalue()


def _with_units(example: Example) -> dict[str, Any]:
    """Where an example names the unit of its results, the lists that it does not set take that unit too."""
    if not (unit := example.inputs.get(SHOWN)):
        return example.inputs
    entries = [entry for entry in Plan(registry.model(example.model).spec).entries if entry.converts]
    rate = f"per {unit.removesuffix('s')}"
    return {f"unit_{entry.key}": unit if entry.kind.unit.time == 1 else rate for entry in entries} | example.inputs


def _add_contents(workbook: Any, collection: Collection, menu: str) -> None:
    columns = [Column("Sheet", 210, "strong"), Column("", 340), Column("Model", 380, "muted")]
    listing = Listing(workbook, "Contents", collection.title, [*columns, Column("Printed figures", 220, "muted")])
    listing.say(
        f"{collection.about} The numbers are the source's unless a sheet says otherwise, and the words are ours. "
        "Every sheet is a whole model, so change its shaded cells and see what follows."
    )
    listing.headings()
    for example in collection.examples:
        model = f"{example.model}: {registry.model(example.model).spec.title}"
        listing.add([Link(example.name, sheet=example.name), example.title, model, _tally(example)])
    listing.keep_headings()
    listing.gap()
    listing.put(listing.row, 0, Link("The menu of all models", f"../{menu}"), "bare")


def _tally(example: Example) -> str:
    differ = sum(bool(figure.note) for figure in example.figures)
    agree = len(example.figures) - differ
    counts = [f"✓ {agree} agree{'s' * (agree == 1)}"] * bool(agree)
    counts += [f"{differ} differ{'s' * (differ == 1)}: see the sheet"] * bool(differ)
    return "; ".join(counts) or "None printed"


def _add_figures(figures: tuple[Figure, ...], values: bool, layout: Layout, plan: Plan, row: int) -> int:
    """Returns the next free row. Solve leaves these cells alone, so on a sheet of values they keep the example's."""
    title = "THE BOOK AND QTSXL" + ", FOR THE EXAMPLE'S INPUTS" * values
    layout.put(Ref(row, LABEL, 1, PANEL_WIDTH), title, "section")
    layout.fill(Ref(row, VALUE, 1, 2), [["Printed", "qtsxl"]], "section right")
    for i, figure in enumerate(figures, 1):
        layout.put(Ref(row + i, LABEL), _label(plan, figure))
        layout.put(Ref(row + i, VALUE), figure.printed, "right")
        ours = Ref(row + i, UNIT)
        layout.put(ours, Formula(_formula(plan, figure)), number_style(layout, ours, PLAIN, "result"))
        layout.name_computed(f"figure_{i}", ours)
        close = f"ABS({ours.corner}-({figure.printed}))<={figure.tolerance:.12G}"
        otherwise = quoted(f"≠ {figure.note}" if figure.note else _CHANGED)
        verdict = Formula(f'IFERROR(IF({close},{quoted(AGREES)},{otherwise}),"")')
        layout.names[f"verdict_{i}"] = layout.put(ours.at(0, 1), verdict, "unit")
    return row + len(figures) + 2


def _formula(plan: Plan, figure: Figure) -> str:
    call = plan.call(figure.term)
    return f"INDEX({call},{','.join(map(str, (*figure.entry, 1)[:2]))})" if figure.entry else call


def _label(plan: Plan, figure: Figure) -> str:
    meaning = plan.meaning(figure.term)
    places = [f"{axis.name} {axis.first + i - 1}" for axis, i in zip(meaning.per, figure.entry, strict=False)]
    if len(places) == 2 and meaning.per[0] is meaning.per[1]:
        places = [" to ".join(places)]
    return ", ".join([meaning.label, *places])
