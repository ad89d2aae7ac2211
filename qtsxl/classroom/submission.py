"""Reading a returned workbook: whose paper it is, and what its answer cells come to."""

import io
import math
import re
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from qtsxl.classroom.handout import FORMAT, ID_NAME, MARK, MARK_NAME, answer_name
from qtsxl.core.errors import QueueError
from qtsxl.sheets.tables.table import as_text
from qtsxl.sheets.xlsx import Area, Book, CellError
from qtsxl.sheets.xlsx.address import split_sheet
from qtsxl.sheets.xlsx.syntax import Call, CannotCompute, Expression, Operator, Reference, parse
from qtsxl.sheets.xlsx.worksheet import Formula

_RANDOM = re.compile(r"\bRAND(BETWEEN|ARRAY)?\(", re.IGNORECASE)
_LOOKS_AROUND = ("OFFSET", "INDIRECT", "SUMIF", "AVERAGEIF", "LOOKUP")  # they may read cells that they do not name
_LONGEST_TEXT = 100
_MAX_UNPACKED_BYTES = 100 * 2**20
_DELETED = "The answer cell has been deleted."
_NO_RESULT = "The formula has no stored result, and could not be computed."
_DIFFERS = "The formula's stored result is not what it computes to, which is what was marked."


class Given(NamedTuple):
    """What is in an answer cell."""

    value: float | str | None = None
    fault: str = ""  # why the cell gives nothing to mark
    doubt: str = ""  # why the teacher should look at it


class Submission(NamedTuple):
    stamp: str  # empty if it is no assignment of ours
    id_shown: str
    answers: dict[int, Given]


def read_submission(data: bytes, questions: Iterable[int]) -> Iterator[Submission]:
    """First with the results that the file stores, and then, if answers are formulas, with those computed afresh.

    The first stands if the second never comes. That is sound: forging a stored result is no easier than typing it.
    """
    if _unpacked_size(data) > _MAX_UNPACKED_BYTES:
        raise QueueError(f"It unpacks to more than the limit of {_MAX_UNPACKED_BYTES >> 20} MB.")
    book = Book(data, "It")
    cells = {number: _named(book, answer_name(number)) for number in questions}
    stamp = _stamp(book, next((cell.sheet for cell in cells.values() if cell), book.sheet_names[0]))
    id_cell = _named(book, ID_NAME)
    id_shown = as_text(book.read(id_cell)[0][0]).strip()[:300] if id_cell else ""
    answers = {number: _given(book, cell, computed=False) for number, cell in cells.items()}
    yield Submission(stamp, id_shown, answers)

    needs = {number: _formulas_behind(book, cell) for number, cell in cells.items() if stamp and cell}
    # Random numbers would come out otherwise, so there the result that the student saw is the answer.
    needs = {
        number: formulas
        for number, formulas in needs.items()
        if formulas and not (answers[number].value is not None and any(_RANDOM.search(f.text) for f in formulas))
    }
    if needs:
        needed = set().union(*needs.values())
        for sheet in book.sheets.values():
            sheet.formulas = {place: formula for place, formula in sheet.formulas.items() if formula in needed}
        left = [area for problem in book.recalculate().skipped if (area := book.area(problem.cell, problem.sheet))]
        fresh = {
            number: _compared(_given(book, cell, computed=True), answers[number])
            for number, cell in cells.items()
            if number in needs and cell and not any(_overlap(cell, area) for area in left)
        }
        yield Submission(stamp, id_shown, answers | fresh)


def _unpacked_size(data: bytes) -> int:
    with suppress(zipfile.BadZipFile, ValueError, NotImplementedError):  # Book has the words for these
        return sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist())
    return 0


def _compared(fresh: Given, stored: Given) -> Given:
    """The file may be stale or forged, or our engine may differ from the student's spreadsheet."""
    if not isinstance(stored.value, float):
        return fresh
    agrees = isinstance(fresh.value, float) and math.isclose(fresh.value, stored.value, rel_tol=1e-6)
    return fresh if agrees else fresh._replace(doubt=_DIFFERS)


def _named(book: Book, name: str) -> Area | None:
    """A sheet that was copied from another workbook keeps its names to itself."""
    areas = (book.area(name, sheet) for sheet in (None, *book.sheet_names))
    return next((area.resized(1, 1) for area in areas if area), None)


def _stamp(book: Book, sheet: str) -> str:
    texts = [cell for cell in book.sheets[sheet].values.values() if isinstance(cell, str)]
    for text in (*texts, book.definition(MARK_NAME, sheet) or ""):
        if mark := MARK.search(text):
            if int(mark[1]) > FORMAT:
                raise QueueError(f"It has format {mark[1]}, and this qtsxl reads format {FORMAT}: update qtsxl.")
            return mark[2][:100]
    return ""


def _given(book: Book, cell: Area | None, *, computed: bool) -> Given:
    if cell is None:
        return Given(None, _DELETED, _DELETED)
    value = book.read(cell)[0][0]
    # Libraries store nothing or 0 as a result, and a spreadsheet with no add-in stores #NAME?.
    if not computed and book.formula(*cell[:3]) and value in (None, "", 0, CellError("#NAME?")):
        return Given(None, _NO_RESULT, _NO_RESULT)
    if isinstance(value, CellError):
        return Given(fault=f"The cell shows the error {value.code[:20]}.")
    return Given(value if isinstance(value, float) else as_text(value).strip()[:_LONGEST_TEXT] or None)


def _formulas_behind(book: Book, cell: Area) -> set[Formula]:
    """Only these are computed, so that a long simulation elsewhere in the workbook costs nothing."""
    found: set[Formula] = set()
    waiting, seen = [cell], {cell}
    while waiting:
        for formula in _formulas_in(book, waiting.pop()) - found:
            found.add(formula)
            try:
                areas = set(_areas_read(book, parse(formula.text), formula.area.sheet))
            except (CannotCompute, RecursionError):
                return {each for sheet in book.sheets.values() for each in sheet.formulas.values()}
            waiting += areas - seen
            seen |= areas
    return found


def _formulas_in(book: Book, area: Area) -> set[Formula]:
    formulas = book.sheets[area.sheet].formulas
    if area.size == 1 and (own := formulas.get((area.top, area.left))):
        return {own}
    return {formula for formula in formulas.values() if _overlap(area, formula.area)}


def _areas_read(book: Book, expression: Expression, sheet: str) -> Iterator[Area]:
    """Raises CannotCompute where the text alone does not say."""
    for item in expression:
        if isinstance(item, Reference):
            definition = book.definition(split_sheet(item.text)[1], sheet)
            is_relative = definition is not None and definition.count("$") < 2 * (definition.count(":") + 1)
            if is_relative or not (area := book.area(item.text, sheet)):
                raise CannotCompute
            yield area
        elif item == Operator(":") or (isinstance(item, Call) and (item.name in _LOOKS_AROUND or ":" in item.name)):
            raise CannotCompute
        elif isinstance(item, Call):
            for argument in item.arguments:
                yield from _areas_read(book, argument, sheet)


def _overlap(a: Area, b: Area) -> bool:
    return a.sheet == b.sheet and a.top <= b.bottom and b.top <= a.bottom and a.left <= b.right and b.left <= a.right
