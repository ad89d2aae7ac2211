"""Template workbooks: a model's sheet, with its inputs, solved."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from io import BytesIO
from typing import Any

from qtsxl.core.cells import quote
from qtsxl.core.errors import Unreadable, require_size, suggest
from qtsxl.core.measure import Shape
from qtsxl.core.model import Spec
from qtsxl.models import registry
from qtsxl.sheets.evaluation import Evaluation
from qtsxl.sheets.layout import Plan, columns, lay_out, units
from qtsxl.sheets.layout.page import Preface
from qtsxl.sheets.layout.workings import FORMAT_VERSION, MARK, VALUES, solved_name
from qtsxl.sheets.style import new_workbook
from qtsxl.sheets.writer import write_sheet

MAX_TABLE_CELLS = 100_000  # in one block of inputs or results

_PHRASE = re.compile(r"[ (]")  # a text that is more than a word may grow long with other inputs
_SHEET_NAME = re.compile(r"(?!')[^\[\]:*?/\\]{1,31}(?<!')")


@dataclass(frozen=True)
class Page:
    """One sheet. What is left out is the model's own: its example, id, title and explanation.

    `inputs` replace the example's, so an optional input that they omit is left out. They may also set any of
    `settings`: a measure's argument such as `t`, `unit_<input>` and `units_shown`.
    """

    model: str
    inputs: Mapping[str, Any] | None = None
    name: str = ""
    title: str = ""
    story: str = ""
    preface: Preface | None = None  # adds cells between the story and Status


def settings(spec: Spec) -> list[str]:
    """All that a page's inputs may set."""
    plan = Plan(spec)
    names = [entry.param.name for entry in plan.entries]
    lists = [f"unit_{entry.key}" for entry in plan.entries if entry.converts] + [units.SHOWN] * units.is_timed(plan)
    return list(dict.fromkeys(names + lists))


def workbook_bytes(pages: Iterable[Page], *, values: bool = False) -> bytes:
    """The same pages give the same bytes."""
    pages = list(pages)
    stream = BytesIO()
    workbook = new_workbook(stream, pages[0].title or registry.model(pages[0].model).spec.title)
    for page in pages:
        add_page(workbook, page, values=values)
    workbook.close()
    return stream.getvalue()


def add_page(workbook: Any, page: Page, *, values: bool = False) -> Any:
    """Add a sheet to a workbook from `style.new_workbook`, and return the XlsxWriter worksheet."""
    spec = registry.model(page.model).spec
    name = page.name or spec.id
    if not _SHEET_NAME.fullmatch(name) or name.casefold() in map(str.casefold, workbook.sheetnames):
        raise Unreadable(f"A sheet cannot be called {quote(name)}: give it a name of its own, of at most 31 letters.")
    known = settings(spec)
    for key in page.inputs or ():
        if key not in known:
            raise Unreadable(f"{spec.id} has no input {quote(key)}{suggest(key, known)}")
    evaluation = _evaluate(Plan(spec, page.inputs), page)
    if values:
        _freeze(evaluation, spec)
    return write_sheet(workbook, name, evaluation.layout, evaluation.results)


def _evaluate(plan: Plan, page: Page) -> Evaluation:
    """Lay the sheet out, and once more if its results turn out to need more room."""
    _require_room(plan)
    evaluation = Evaluation(lay_out(plan, page.title, page.story, page.preface))
    grown = False
    for table in columns.tables_of(plan):
        for axis, count in columns.extents(table):
            grown |= plan.make_room({axis: int(evaluation[count][0][0])})
    texts = [name for name, measure in plan.measures.items() if measure.shape is Shape.TEXT]
    plan.long_texts = {name for name in texts if _PHRASE.search(str(evaluation[f"out_{name}"][0][0]))}
    if not grown and not plan.long_texts:
        return evaluation
    _require_room(plan)
    return Evaluation(lay_out(plan, page.title, page.story, page.preface))


def _require_room(plan: Plan) -> None:
    cells = plan.largest_table()
    require_size(cells, MAX_TABLE_CELLS, "cells in one table of the sheet", "use qtsxl run for inputs this large")


def _freeze(evaluation: Evaluation, spec: Spec) -> None:
    """Put numbers in place of our formulas, as Solve does."""
    layout = evaluation.layout
    cells = evaluation.as_values() | {solved_name(name): evaluation[name] for name in layout.typed}
    cells[MARK] = [[spec.id, FORMAT_VERSION, VALUES]]
    layout.arrays.clear()
    for name, rows in cells.items():
        layout.replace(layout.names[name], rows)
    evaluation.change(cells)
