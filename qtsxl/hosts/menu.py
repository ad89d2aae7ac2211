"""The commands of the Queueing menu and ribbon, for any spreadsheet program."""

import tempfile
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from qtsxl import __version__
from qtsxl.core.errors import QueueError
from qtsxl.models import registry
from qtsxl.sheets import fill
from qtsxl.sheets.explain import explain
from qtsxl.sheets.spellings import respell
from qtsxl.sheets.template import Page, workbook_bytes
from qtsxl.sheets.verify import check_by_simulation

_GUIDE = f"""qtsxl {__version__}: queueing theory in your spreadsheet.

Type a formula such as =MMC_LQ(6, 3, 3): the model, then the measure, then the model's inputs. \
=MMC_TABLE(6, 3, 3) lists all the results, and =MMC_CHECK(6, 3, 3) says what is wrong with the inputs.

New model adds a ready sheet. If you are not sure which model applies, take QUEUE, under Basic.
Solve refills a sheet that holds plain values, and reports the status of any model's sheet.
Check by simulation puts a simulated interval beside each result.
Explain this error says why the selected cell shows #NUM! or #VALUE!.
Help, on a cell that holds one of the formulas, describes that formula and its arguments."""


class Workbook(fill.Sheet, Protocol):
    """An open workbook. `read` and `write` are of its active sheet."""

    def active_formula(self) -> str:
        """The selected cell's formula, or an empty text."""

    def evaluate(self, expression: str) -> Any:
        """The value of one argument of that formula."""

    def sheet_names(self) -> list[str]: ...

    def import_sheet(self, path: str) -> None:
        """Add the one sheet of an .xlsx file, with its names and charts, and show it."""


class Outcome(NamedTuple):
    succeeded: bool
    text: str


def run(workbook: Workbook, command: str, *, values: bool = False) -> Outcome:
    """Carry out `solve`, `simulate`, `explain`, `help` or `new:MODEL`. Nothing escapes to the host."""
    name, _, model = command.partition(":")
    actions = {
        "new": lambda: new_model(workbook, model, values),
        "solve": lambda: fill.solve(workbook),
        "simulate": lambda: check_by_simulation(workbook),
        "explain": lambda: explain(workbook.active_formula(), workbook.evaluate),
        "help": lambda: help_on(workbook.active_formula()),
    }
    try:
        return Outcome(True, actions[name]())
    except QueueError as refusal:
        return Outcome(False, str(refusal))
    except Exception as fault:
        return Outcome(False, f"qtsxl itself failed ({fault!r}): run `qtsxl doctor`, and please report it.")


def new_model(workbook: Workbook, model: str, values: bool) -> str:
    id = registry.model(model).spec.id
    taken = {name.casefold() for name in workbook.sheet_names()}
    name = next(name for n in count(1) if (name := id if n == 1 else f"{id} ({n})").casefold() not in taken)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder, f"qtsxl-new-{id}.xlsx")
        path.write_bytes(workbook_bytes([Page(id, name=name)], values=values))
        workbook.import_sheet(str(path))
    then = ", then choose Solve" if values else ""
    return f"Added the sheet {name}, with a worked example: type your own inputs over it{then}."


def help_on(formula: str) -> str:
    """The first of our formulas in a cell, or else the guide."""
    called: list[str] = []
    respell(formula, called.append)
    name = next(filter(registry.knows, called), None)
    if name is None:
        return _GUIDE
    function = registry.function(name)
    arguments = "\n".join(f"{param.name}: {param.help}" for param in function.params)
    about = f"\n\n{function.model.spec.description}" if function.model else ""
    return f"{function.signature}\n\n{function.help}\n\n{arguments}{about}"
