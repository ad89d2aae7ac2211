"""Solving many scenarios of one model, in this process or in several."""

from collections.abc import Generator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from qtsxl.cli.frames import as_cell
from qtsxl.cli.options import UsageError
from qtsxl.cli.results import is_refused, solve
from qtsxl.core import Number
from qtsxl.core.errors import Missing, QueueError
from qtsxl.models import registry
from qtsxl.simulation.running import long_runs
from qtsxl.simulation.workers import in_processes

OK = "OK"
_LARGEST_CHUNK, _CHUNKS_WANTED = 1000, 200


class Study(NamedTuple):
    model_id: str
    common: Mapping[str, Any]  # the inputs that are the same in every row
    varying: Sequence[str]  # the names of the others
    only: Sequence[str]


class Outcome(NamedTuple):
    """A chunk of rows, by column."""

    statuses: list[str]
    results: dict[str, list[Any]]


def solve_all(study: Study, rows: Sequence[Sequence[Any]], jobs: int) -> Generator[Outcome, None, None]:
    """The outcomes, in order. A refused row gets its reason, and the rest go on."""
    size = min(_LARGEST_CHUNK, len(rows) // _CHUNKS_WANTED + 1)
    chunks = [rows[start : start + size] for start in range(0, len(rows), size)]
    if min(jobs, len(chunks)) == 1:
        yield from (_solve_chunk(study, chunk) for chunk in chunks)
    else:
        yield from in_processes(partial(_solve_nth_chunk, study, chunks), len(chunks), min(jobs, len(chunks)))


def _solve_nth_chunk(study: Study, chunks: Sequence[Sequence[Sequence[Any]]], index: int) -> list[Outcome]:
    return [_solve_chunk(study, chunks[index])]


def _solve_chunk(study: Study, rows: Sequence[Sequence[Any]]) -> Outcome:
    results = _all_at_once(study, rows)
    outcome = Outcome([OK] * len(rows), results)
    unsettled = {i for column in results.values() for i, cell in enumerate(column) if type(cell) not in (float, int)}
    with long_runs():
        for index in sorted(unsettled) if results else range(len(rows)):
            outcome.statuses[index], values = _solve_row(study, rows[index])
            for name in {**results, **values}:
                if name not in results:
                    results[name] = [None] * len(rows)
                results[name][index] = as_cell(values.get(name))
    return outcome


def _all_at_once(study: Study, rows: Sequence[Sequence[Any]]) -> dict[str, list[Any]]:
    """The quick way, where most of the measures are vectorised. It settles the rows that give plain numbers."""
    cls = registry.model(study.model_id)
    spec, given = cls.spec, {*study.common, *study.varying}
    wanted = study.only or [name for name, measure in spec.measures.items() if not measure.params]
    formulas = {name: registry.function(f"{spec.id}_{name}") for name in wanted}
    if sum(not formula.compute_many for formula in formulas.values()) >= len(formulas) / 4:
        return {}
    for formula in formulas.values():
        kinds = {param.name: param.kind for param in formula.params}
        if not (
            formula.shape.single and given <= kinds.keys() and all(isinstance(kinds[n], Number) for n in study.varying)
        ):
            return {}
    ranges = {
        name: [[cell] for cell in column] for name, column in zip(study.varying, zip(*rows, strict=True), strict=True)
    }
    results = {}
    for name, formula in formulas.items():
        try:
            grid = formula(*(ranges.get(param.name, study.common.get(param.name)) for param in formula.params))
        except QueueError:
            return {}
        if not isinstance(grid, list):
            return {}
        results[name] = [row[0] for row in grid] + [None] * (len(rows) - len(grid))
    return results


def _solve_row(study: Study, row: Sequence[Any]) -> tuple[str, dict[str, Any]]:
    if unreadable := next((cell for cell in row if isinstance(cell, QueueError)), None):
        return str(unreadable), {}
    try:
        solution = solve(study.model_id, {**study.common, **dict(zip(study.varying, row, strict=True))}, study.only)
    except UsageError:  # no row would fare better
        raise
    except QueueError as refusal:
        return str(refusal), {}
    values, status = {}, OK
    for name, value in solution.values.items():
        if is_refused(value):
            # A measure that needs an optional input is not missed, unless it was asked for.
            if isinstance(value, Missing) and not study.only and _is_optional_need(solution.model, name):
                continue
            status = f"{name}: {value}" if status == OK else status
        values[name] = value
        if name in solution.halfwidths:
            values[f"{name}_HALFWIDTH"] = solution.halfwidths[name]
    return status, values


def _is_optional_need(model: Any, name: str) -> bool:
    return name in model.spec.measures and bool(model.spec.measures[name].requires)
