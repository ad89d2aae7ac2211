"""Units of time: the lists beside the inputs, the formulas that convert, and the words beside results.

The models know no units. The sheet brings every input to the one that the results are shown in.
"""

from qtsxl.core.cells import quote
from qtsxl.core.errors import Unreadable
from qtsxl.core.units import RATE, Unit
from qtsxl.sheets.layout.entries import Entry
from qtsxl.sheets.layout.grid import Formula, Hint, Layout, Ref, quoted
from qtsxl.sheets.layout.plan import Plan

SHOWN = "units_shown"

_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86400}
# Each option's length in seconds, or 0 where it has no name.
_TIMES = {"time units": 0} | {f"{unit}s": seconds for unit, seconds in _SECONDS.items()}
_RATES = {"per unit time": 0} | {f"per {unit}": seconds for unit, seconds in _SECONDS.items()}
_MEANS = {"mean time": 0} | {f"{unit}s each": seconds for unit, seconds in _SECONDS.items()}


def is_timed(plan: Plan) -> bool:
    meanings = [measure.meaning for measure in plan.spec.measures.values()]
    return any(unit.time for unit in [e.kind.unit for e in plan.entries] + [m.unit for m in meanings])


def words(unit: Unit) -> str:
    """The text, or the formula, that names a unit."""
    if not unit.time:
        return unit.name
    text = {1: SHOWN, -1: "units_rate", 2: f'{SHOWN}&"²"'}.get(unit.time, f'{SHOWN}&"^{unit.time}"')
    return Formula(f"{quoted(unit.name + ' ')}&{text}" if unit.name else text)


def add_shown_list(layout: Layout, plan: Plan, ref: Ref) -> str:
    """Returns its label, which must own up to the inputs that change their meaning with it."""
    listed = [entry.converts for entry in plan.inputs.values() if entry.kind.unit.time != 0]
    text = "The unit of the results, and of any time or rate that has no list of units beside it."
    _add_list(layout, plan, SHOWN, Hint(ref, "Unit of time", text, list(_TIMES)))
    if all(listed):
        return "Show times in"
    return "Unit of the results and of other times" if any(listed) else "All times are in"


def add_list(layout: Layout, plan: Plan, entry: Entry, ref: Ref) -> None:
    options = list(_TIMES if entry.kind.unit.time == 1 else _RATES)
    text = "Name the unit in every list on the sheet, or in none."
    if entry.kind.unit is RATE:
        options = [options[0], *list(_MEANS)[:1], *options[1:], *list(_MEANS)[1:]]
        text = f'To type a mean time in place of a rate, choose "mean time" or one that ends in "each". {text}'
    _add_list(layout, plan, f"unit_{entry.key}", Hint(ref, "Unit", text, options))


def _add_list(layout: Layout, plan: Plan, name: str, hint: Hint) -> None:
    options: list[str] = hint.accepts  # type: ignore[assignment]
    choice = str(plan.given.get(name, options[0])).strip().lower()
    if choice not in options:
        raise Unreadable(f"The value of {name} must be one of {', '.join(options)}, not {quote(choice)}.")
    layout.name_typed(name, layout.put(hint.ref, choice, "input list"))
    layout.hints.append(hint)


def converted(entry: Entry, cell: str) -> Formula:
    """A cell of the entry in the unit of the results. Units that do not go together give an error."""
    power, factor = (f"VLOOKUP(unit_{entry.key},units_table,{column},FALSE)" for column in (3, 4))
    number = f"{cell}^{power}*{factor}" if entry.kind.unit is RATE else f"{cell}*{factor}"
    if getattr(entry.element, "unlimited", False):
        number = f'IF({cell}="inf",{cell},{number})'
    return Formula(f'IF({cell}="","",{number})')


def fault(entry: Entry) -> str:
    """The formula for a sentence that says why an input cannot be converted, or else for an empty text."""
    label, unit = entry.kind.label, f"unit_{entry.key}"
    given = quoted(f"The units do not go together: “{label}” is given as “")
    mixed = f'{given}&{unit}&"” and times are shown in “"&{SHOWN}&"”. Name the unit in every list, or in none."'
    mean = ", and above 0 if it is a mean time" * (entry.kind.unit is RATE)
    why = f"IF(ISNUMBER(VLOOKUP({unit},units_table,4,FALSE)),{quoted(f'“{label}” must be a number{mean}.')},{mixed})"
    return f'IF(SUMPRODUCT(--ISERROR({entry.converted}))>0,{why},"")'


def add_table(layout: Layout, corner: Ref) -> int:
    """Returns the row below it."""
    layout.fill(corner._replace(width=4), [["Unit", "Seconds", "Power", "Factor"]], "heading")
    options = _TIMES | _RATES | _MEANS
    table = layout.names["units_table"] = Ref(corner.row + 1, corner.column, len(options), 4)
    lengths = table._replace(height=len(_TIMES), width=2)
    shown = layout.work_out("units_seconds", "Seconds in the unit shown", f"VLOOKUP({SHOWN},{lengths},2,FALSE)",
                            computed=False)  # fmt: skip
    rows = []
    for i, (option, seconds) in enumerate(options.items()):
        own = table.at(i, 1).corner
        ratio = f"{own}/{shown}" if option in _TIMES else f"{shown}/{own}"
        factor = f'IF({shown}=0,"mixed",{ratio})' if seconds else f'IF({shown}=0,1,"mixed")'
        rows.append([option, seconds, -1 if option in _MEANS else 1, Formula(factor)])
    layout.fill(table, rows, "muted right")
    rate = f'IF({SHOWN}="time units","per unit time","per "&LEFT({SHOWN},LEN({SHOWN})-1))'
    layout.work_out("units_rate", "The unit of rates", rate, computed=False)
    return table.below
