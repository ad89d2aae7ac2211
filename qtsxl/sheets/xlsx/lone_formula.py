"""Computing one formula that is in no workbook, by putting it in an empty one."""

import io
import zipfile

from qtsxl.core.errors import Unreadable
from qtsxl.models import registry
from qtsxl.sheets.xlsx.address import Area, parse_area
from qtsxl.sheets.xlsx.book import Book
from qtsxl.sheets.xlsx.engine import engine_has
from qtsxl.sheets.xlsx.syntax import Call, CannotCompute, Expression, Reference, parse
from qtsxl.sheets.xlsx.values import Value
from qtsxl.sheets.xlsx.worksheet import Formula

_LINK = '<Relationships><Relationship Id="1" Type="{}" Target="{}"/></Relationships>'
_EMPTY_WORKBOOK = {
    "_rels/.rels": _LINK.format("officeDocument", "book"),
    "_rels/book.rels": _LINK.format("worksheet", "sheet"),
    "book": '<workbook><sheets><sheet name="S" id="1"/></sheets></workbook>',
    "sheet": "<worksheet/>",
}


def evaluate(text: str) -> tuple[list[list[Value]], list[str]]:
    """The rows of the result, and the reason for each refusal in it."""
    try:
        _check_words(parse(text) or [Reference("")])
    except (CannotCompute, RecursionError):
        raise Unreadable("The formula cannot be read: check its brackets, quotes and commas.") from None
    book = _empty_book()
    formulas = book.sheets["S"].formulas
    formulas[1, 1] = Formula(text, Area("S", 1, 1, 1, 1), "dynamic")
    report = book.recalculate()
    if report.skipped:
        raise Unreadable(
            report.skipped[0].reason.replace("It has a formula that", "It").replace("It", "The formula", 1)
        )
    return book.read(formulas[1, 1].area), list(dict.fromkeys(problem.reason for problem in report.refusals))


def _check_words(expression: Expression) -> None:
    for item in expression:
        if isinstance(item, Reference):
            raise Unreadable(_about_bare_word(item.text))
        if isinstance(item, Call):
            if item.name and not engine_has(item.name):
                registry.function(item.name)  # which refuses an unknown name, with the nearest
            for argument in item.arguments:
                _check_words(argument)


def _about_bare_word(word: str) -> str:
    if not word:
        return "The formula is empty: write one such as MMC_LQ(6,3,3)."
    if registry.knows(word):
        return f"{word} needs its arguments: write {registry.function(word).signature}."
    if parse_area(word, "S") and any(map(str.isdigit, word)):
        return f"There are no cells here for {word} to refer to: write its value."
    return f"{word} is not a value: give arguments in order, with no names, and put a text in quotes."


def _empty_book() -> Book:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, xml in _EMPTY_WORKBOOK.items():
            archive.writestr(name, xml)
    return Book(buffer.getvalue())
