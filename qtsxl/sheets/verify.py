"""Check by simulation: a simulated interval beside each result of a model's sheet."""

import math
from typing import Any

import numpy as np

from qtsxl.core.cells import Grid
from qtsxl.core.errors import QueueError
from qtsxl.models import registry
from qtsxl.models.simulation.twins import twin_of
from qtsxl.sheets.evaluation import Evaluation
from qtsxl.sheets.fill import ModelSheet, Sheet
from qtsxl.sheets.layout.entries import Entry
from qtsxl.sheets.layout.frames import SIMULATED
from qtsxl.sheets.layout.pickers import PASTED
from qtsxl.sheets.layout.workings import VALUES

_EXACT = "An exact result misses about one time in 20, and several often miss together, since they share the runs."
_APPROXIMATE = "A miss shows the error of this approximation, for gamma times with these means and variances."


def check_by_simulation(sheet: Sheet) -> str:
    """Returns a sentence that says how the results compare. A sheet of values is solved first."""
    found = ModelSheet.read(sheet)
    plan, evaluation = found.evaluate()
    if evaluation.status != "OK":
        raise QueueError(evaluation.status)
    twin = twin_of(registry.model(found.model)(*(_raw(evaluation, entry) for entry in plan.inputs.values())))
    if twin is None:
        raise QueueError(f"No simulator expresses {found.model} with these inputs, so there is nothing to compare.")

    cells: dict[str, Grid] = {name: [] for name in found.cells if name.startswith("simulated_")}
    inside: list[bool] = []
    for name in twin.measures:
        if f"simulated_{name}" not in cells:
            continue
        try:
            interval = twin.interval(name, *(_raw(evaluation, entry) for entry in plan.arguments[name]))
        except QueueError:
            continue
        pairs = list(zip(*map(np.atleast_1d, interval), strict=True))
        percent = plan.meaning(name).unit.percent
        cells[f"simulated_{name}"] = [[_written(estimate, halfwidth, percent)] for estimate, halfwidth in pairs]
        for (result,), (estimate, halfwidth) in zip(evaluation[f"out_{name}"], pairs, strict=False):
            if isinstance(result, float):
                inside.append(abs(result - estimate) <= halfwidth + 1e-9 * abs(result))
    if not inside:
        raise QueueError(f"The simulators estimate none of the results on this {found.model} sheet.")
    cells[SIMULATED] = [["simulated, 95%"]]
    rest = found.as_values(evaluation) if found.form == VALUES else found.copies(evaluation)
    sheet.write(found.fitting(rest | cells))
    count = f"{sum(inside)} of {len(inside)} results lie within their simulated 95% interval, shown in green."
    return f"{count} {_APPROXIMATE if plan.spec.approximate else _EXACT}"


def _raw(evaluation: Evaluation, entry: Entry) -> Any:
    """An entry as the sheet's formulas get it."""
    rows = evaluation[entry.converted if entry.converts else entry.name]
    if entry.takes_sample and rows == [[PASTED]]:
        return evaluation[f"sample_{entry.key}"]
    return rows if entry.kind.brackets else rows[0][0]


def _written(estimate: float, halfwidth: float, percent: bool) -> str:
    """To the second digit of the half-width, which is all that the estimate is good for."""
    estimate, halfwidth, sign = (estimate * 100, halfwidth * 100, "%") if percent else (estimate, halfwidth, "")
    if not 1e-5 <= halfwidth < 1e4:
        return f"{estimate:.3g}{sign}" + f" ± {halfwidth:.1g}" * bool(halfwidth > 1e-12 * abs(estimate))
    decimals = max(0, 1 - math.floor(math.log10(halfwidth)))
    return f"{estimate:.{decimals}f} ± {halfwidth:.{decimals}f}{sign}"
