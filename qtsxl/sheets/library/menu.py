"""The menu workbook: the models by category, a guide to choosing one, and the indexes."""

import re
from io import BytesIO
from itertools import groupby
from typing import Any

from qtsxl.core.model import Spec
from qtsxl.models import registry
from qtsxl.sheets.library import guide
from qtsxl.sheets.library.examples import collections
from qtsxl.sheets.library.listing import Column, Link, Listing
from qtsxl.sheets.library.sources import WORKS, places_of
from qtsxl.sheets.style import new_workbook
from qtsxl.sheets.xlsx import Book

_SHORT_LINE = 90  # letters; a first sentence this short says too little alone

_SHEETS = {
    guide.SHEET: "Answer seven plain questions, and get the model that fits.",
    "Models": "Every model, by category, with a line about it.",
    "Formulas": "Every formula, with its arguments. Filter it to search.",
    "Textbook": "From a section of the textbook to its models.",
    "Examples": "The textbook's worked examples, set up and solved.",
}


def menu_bytes(templates: str) -> bytes:
    """`templates` is the path from the menu's folder to the templates' folder. The examples lie in examples/."""
    links = {cls.spec.id: Link(cls.spec.id, f"{templates}/{cls.spec.id}.xlsx") for cls in registry.models()}
    stream = BytesIO()
    workbook = new_workbook(stream, "qtsxl: queueing models")
    start = Listing(workbook, "Start", "qtsxl: queueing models", _START)
    guide.add_questions(workbook)
    bands = _add_models(workbook, links)
    _fill_start(start, bands, links)
    _add_formulas(workbook, links)
    _add_textbook(workbook, links)
    _add_examples(workbook, links)
    guide.add_assumptions(workbook, links)
    workbook.close()
    book = Book(stream.getvalue())
    book.recalculate()  # so that a preview shows the guide's first answer
    return book.to_bytes()


def summary(spec: Spec) -> str:
    """The start of a model's explanation."""
    first, *rest = re.split(r"(?<=[.?]) (?=[A-Z])", spec.description)
    return " ".join([first, *rest[: len(first) < _SHORT_LINE or first.endswith("?")]])


_START = [Column("", 220, "strong"), Column("", 480), Column("", 420, "muted")]


def _fill_start(listing: Listing, bands: dict[str, str], links: dict[str, Link]) -> None:
    first = registry.models()[0].spec
    listing.say(
        f"{len(links)} models, each a workbook of its own: open one, change the shaded cells, and read the results. "
        "Click a link to follow it; in LibreOffice Calc, hold Ctrl as you click."
    )
    listing.band("Find your way")
    listing.add([links[first.id]._replace(text=f"Open {first.id}"), f"{first.title}.", ""])
    for name, line in _SHEETS.items():
        listing.add([Link(guide.TITLE if name == guide.SHEET else name, sheet=name), line, ""])
    listing.gap()
    listing.band("Categories")
    for category in registry.categories:
        ids = [cls.spec.id for cls in registry.models(category)]
        link = Link(category.title, sheet="Models", cell=bands[category.title])
        listing.add([link, category.description, f"{len(ids)} models: {', '.join(ids[:4])}{', …' * (len(ids) > 4)}"])
    listing.gap()
    listing.say(
        "The links are relative, so keep the folders together when you move them. To recalculate, a workbook needs "
        "the qtsxl add-in or the command qtsxl solve; it can be read without either."
    )


def _add_models(workbook: Any, links: dict[str, Link]) -> dict[str, str]:
    """Returns the cell at which each category starts."""
    columns = [Column("Model", 130, "strong"), Column("", 290, "strong"), Column("What it is for", 540)]
    listing = Listing(workbook, "Models", "Models by category", [*columns, Column("Source", 190, "muted")])
    listing.say("Each link opens the model's workbook, solved for an example.")
    listing.headings()
    bands = {}
    for category in registry.categories:
        bands[category.title] = f"B{listing.row + 1}"
        listing.band(category.title, category.description)
        for spec in (cls.spec for cls in registry.models(category)):
            listing.add([links[spec.id], spec.title, summary(spec), spec.source])
    listing.keep_headings()
    return bands


def _add_formulas(workbook: Any, links: dict[str, Link]) -> None:
    columns = [Column("Formula", 210, "strong"), Column("Arguments", 270, "muted"), Column("Gives", 280)]
    columns += [Column("Workbook", 130), Column("Model", 260, "muted")]
    listing = Listing(workbook, "Formulas", "Index of formulas", columns)
    listing.say(
        "Type one into any cell, as in =MMC_LQ(6,3,3). To search, use the arrow in a heading. "
        "name[] is a row or column of cells, name[][] is a block, and an argument with = may be left out."
    )
    listing.headings()
    for formula in [*registry.formulas(), *registry.aliases()]:
        spec = formula.model.spec if formula.model else None
        home: list[str | Link] = [links[spec.id], spec.title] if spec else ["", "Another add-in's name"]
        listing.add([formula.name, ", ".join(map(str, formula.params)), formula.meaning.label, *home])
    listing.keep_headings(filtered=True)


def _add_textbook(workbook: Any, links: dict[str, Link]) -> None:
    columns = [Column("Where", 170, "strong"), Column("Model", 130), Column("", 560), Column("Category", 260, "muted")]
    listing = Listing(workbook, "Textbook", "Index by the textbook's sections", columns)
    listing.say("The textbook comes first, and the other sources after it.")
    listing.headings()
    entries = [(place, cls) for cls in registry.models() for place in places_of(cls.spec)]
    entries.sort(key=lambda entry: entry[0].order)
    for work, group in groupby(entries, key=lambda entry: entry[0].work):
        listing.band(WORKS.get(work, work))
        for place, cls in group:
            listing.add([place.part or "Examples", links[cls.spec.id], cls.spec.title, registry.category_of(cls).title])
    listing.keep_headings()


def _add_examples(workbook: Any, links: dict[str, Link]) -> None:
    columns = [Column("Example", 220, "strong"), Column("", 400), Column("Model", 130), Column("", 400, "muted")]
    listing = Listing(workbook, "Examples", "Worked examples", columns)
    listing.say("Each opens with the example's numbers, and shows the figures that the book prints beside ours.")
    listing.headings()
    for collection in collections():
        listing.band(collection.title)
        for example in collection.examples:
            link = Link(example.name, collection.path, example.name)
            listing.add([link, example.title, links[example.model], registry.model(example.model).spec.title])
    listing.keep_headings()
