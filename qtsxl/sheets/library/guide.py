"""The sheet "Which model?", and the table of assumptions that it searches. Both need only native formulas."""

from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from qtsxl.models import registry
from qtsxl.sheets.layout.grid import Formula, Ref, quoted
from qtsxl.sheets.library.choices import QUESTIONS, allowed
from qtsxl.sheets.library.listing import Column, Link, Listing

TITLE = "Which model?"
SHEET = "Which model"  # a sheet's name cannot hold a question mark

_TABLE = "Assumptions"
_ANY = "Any"
_OTHERS = 3  # further models that are listed
_TIES = 1000  # a rank is the misfit times this, plus the model's place in the table

# The table's columns, counted from 1 as INDEX does. One for each question follows the first.
_ID, _FIRST_QUESTION = 1, 2
_RANK, _TITLE, _STORY, _FILE = (_FIRST_QUESTION + len(QUESTIONS) + i for i in range(4))


def add_questions(workbook: Any) -> None:
    columns = [Column("Question", 300, "strong"), Column("Your answer", 330, "answer"), Column("", 520, "warning")]
    listing = Listing(workbook, SHEET, TITLE, columns)
    listing.say("Choose an answer from the list in each shaded cell. Where you do not know, leave the first one.")
    listing.headings()
    top = listing.row
    for i, question in enumerate(QUESTIONS):
        answers = list(question.answers.values())
        cell, allows = xl_rowcol_to_cell(listing.row, 2), _of("guide_choice", _FIRST_QUESTION + i)
        fits = f"OR({allows}={quoted(_ANY)},ISNUMBER(FIND({cell},{allows})))"
        warning = f'IF({fits},"","⚠ "&{_of("guide_choice", _ID)}&" ignores this. It assumes: "&{allows}&".")'
        listing.sheet.data_validation(cell, {"validate": "list", "source": answers})
        listing.add([question.text, answers[0], Formula(warning)], lines=2)
    workbook.define_name("guide_answers", f"='{SHEET}'!{Ref(top, 2, len(QUESTIONS))}")
    listing.sheet.set_selection(top, 2, top, 2)

    listing.gap()
    verdict = f'IF(MIN(guide_ranks)<{_TIES},"Your model","No model allows all of that. The nearest:")'
    listing.band(Formula(verdict))
    workbook.define_name("guide_shown", f"='{SHEET}'!{Ref(top, 1, listing.row - top + 1, len(columns))}")
    words = [Formula(_of("guide_choice", column)) for column in (_TITLE, _STORY)]
    listing.add([_link("guide_choice"), *words], ["large link", "large", ""], lines=7)

    listing.gap()
    listing.band("Other models that fit")
    for place in range(2, 2 + _OTHERS):
        rank, nothing = f"SMALL(guide_ranks,{place})", quoted("None" * (place == 2))
        link, title = f'IF({rank}<{_TIES},{_link(rank)},"")', f"IF({rank}<{_TIES},{_of(rank, _TITLE)},{nothing})"
        listing.add([Formula(link), Formula(title), ""], ["link", "", ""])
    listing.gap()
    listing.say("These questions reach the models in common use. The sheet Models lists the special ones too.")


def add_assumptions(workbook: Any, links: dict[str, Link]) -> None:
    columns = [Column("Model", 100, "strong"), *(Column(question.heading, 150) for question in QUESTIONS)]
    columns += [Column(heading, 90, "muted") for heading in ("Rank", "Title", "Explanation", "File")]
    listing = Listing(workbook, _TABLE, "What each model allows", columns)
    listing.say(f"The sheet {SHEET} offers the first model here that allows your answers.")
    listing.headings()
    answers, weights = (Ref(listing.row + i, _FIRST_QUESTION, 1, len(QUESTIONS)) for i in range(2))
    typed = [Formula(f"INDEX(guide_answers,{i})") for i in range(1, len(QUESTIONS) + 1)]
    listing.add(["Your answers", *typed, "", "", "", ""], "answer", lines=2)
    listing.add(["Cost of a misfit", *[""] * (len(columns) - 1)], "muted")
    listing.sheet.write_row(*weights[:2], [question.weight for question in QUESTIONS], listing.format("muted"))
    top = listing.row
    for place, (id, allows) in enumerate(allowed(), 1):
        spec, cells = registry.model(id).spec, answers._replace(row=listing.row)
        texts = [_ANY if len(a) == len(q.answers) else "; ".join(a) for a, q in zip(allows, QUESTIONS, strict=True)]
        misfit = f"SUMPRODUCT({weights}*({cells}<>{quoted(_ANY)})*ISERROR(FIND({answers},{cells})))"
        listing.add([links[id], *texts, Formula(f"{misfit}*{_TIES}+{place}"), "", "", ""])
        listing.sheet.write_row(listing.row - 1, _TITLE, [spec.title, spec.description, links[id].file])
    listing.sheet.set_column(_RANK, _FILE, None, None, {"hidden": True})
    listing.keep_headings()
    table = Ref(top, 1, listing.row - top, len(columns))
    workbook.define_name("guide_table", f"={_TABLE}!{table}")
    workbook.define_name("guide_ranks", f"={_TABLE}!{table._replace(column=_RANK, width=1)}")
    listing.put(answers.row, _RANK - 1, Formula(f"MOD(MIN(guide_ranks),{_TIES})"))
    workbook.define_name("guide_choice", f"={_TABLE}!{Ref(answers.row, _RANK)}")


def _of(row: str, column: int) -> str:
    return f"INDEX(guide_table,{row},{column})"


def _link(row: str) -> Formula:
    return Formula(f'HYPERLINK({_of(row, _FILE)},"Open "&{_of(row, _ID)})')
