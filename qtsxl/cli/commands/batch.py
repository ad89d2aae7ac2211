"""Solve a model for each row of a CSV or .xlsx table.

    qtsxl batch MMC scenarios.csv -o results.xlsx
    qtsxl batch MMC sites.csv mu=3 t=0.25 p=0.8 --only SERVERS_SL -o servers.csv

A column named like an input gives that input, and name=value gives one for all rows. Other columns
are carried through. The last column, status, holds OK or the reason why the row has no answer.
"""

import argparse
from collections.abc import Mapping
from contextlib import closing
from difflib import get_close_matches
from typing import Any

import numpy as np

from qtsxl.cli.frames import carried, column_titles
from qtsxl.cli.inputs import add_inputs, read_inputs, table_format, typed_value
from qtsxl.cli.options import UsageError
from qtsxl.cli.output import print_json, print_table, progress, warn
from qtsxl.cli.results import add_model, add_result_flags, chosen_measures, parameters, require_single
from qtsxl.cli.scenarios import OK, Outcome, Study, solve_all
from qtsxl.core import Number
from qtsxl.core.errors import QueueError, Unreadable, require_size
from qtsxl.core.formula import as_rows
from qtsxl.core.model import Spec
from qtsxl.core.params import Param
from qtsxl.models import registry
from qtsxl.sheets.tables import Table, read_table, require_table_path, write_table
from qtsxl.sheets.tables.table import as_text, fold

_MOST_ENTRIES = 2000  # of one measure in one row
_REASONS_SHOWN = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("file", metavar="FILE", help="the scenarios, a row each")
    add_inputs(parser)
    parser.add_argument("-o", "--output", metavar="OUT", help="write .csv or .xlsx, in place of printing")
    add_result_flags(parser)


def run(args: argparse.Namespace) -> None:
    cls = registry.model(args.model)
    spec, only = cls.spec, chosen_measures(cls, args.only)
    if args.output:
        require_table_path(args.output, overwrite=args.force)
    params = parameters(cls, only or spec.measures)
    common = read_inputs(args, spec.id, params).values
    require_single(params, common)
    # A column called n or t is a measure's argument only when that measure is asked for by name.
    from_file = parameters(cls, only)
    table = read_table(args.file.removeprefix("@"), from_file, table_format(args))
    places = _input_columns(table, spec, from_file, common, only)
    read = {column: _cells(table, column, params[name]) for name, column in places.items()}
    for note in table.notes:
        warn(note)

    study = Study(spec.id, common, list(places), only)
    statuses, results = _solved(study, list(zip(*read.values(), strict=True)), args.jobs)
    results = {title: column for name in results for title, column in _spread_out(spec, name, results[name]).items()}
    results["status"] = statuses
    header, columns = carried(table, read, results)
    header, rows = [*header, *results], list(zip(*columns, *results.values(), strict=True))
    if args.output:
        write_table(args.output, header, rows, overwrite=args.force)
    if args.json:
        print_json([dict(zip(header, map(_plain, row), strict=True)) for row in rows])
    elif args.output:
        print(f"Wrote {args.output}: {len(rows):,} rows, {statuses.count(OK):,} of them solved in full.")
    else:
        print_table((list(map(_plain, row)) for row in rows), header)
    _report_refusals(table, statuses)


def _input_columns(
    table: Table, spec: Spec, params: Mapping[str, Param], common: Mapping[str, Any], only: list[str]
) -> dict[str, int]:
    places = {name: column for name in params if (column := table.find(name)) is not None}
    if both := next((name for name in places if name in common), None):
        raise UsageError(f"{both} is both a column of {table.label} and an argument: give it in one place.")
    spare = {fold(title): title for i, title in enumerate(table.header) if i not in places.values()}
    solved_for = {name for measure in only or spec.measures for name in spec.measures[measure].drops}
    for name, param in params.items():
        if name in places or name in common:
            continue
        near = [spare[found] for found in get_close_matches(fold(name), spare, 1, 0.66)]
        if not param.optional and (name not in solved_for or not only):
            way_out = f"rename the column {near[0]}" if near else "add one"
            raise Unreadable(f"{table.label} has no column {param.where}: {way_out}, or give {name}=value.")
        if near and len(name) > 2:
            table.notes.append(f"The column {near[0]} is only carried through: to use it, name it {name}.")
    if not places:
        raise Unreadable(f"{table.label} has no column named like an input of {spec.id}: {', '.join(params)}.")
    return places


def _cells(table: Table, column: int, param: Param) -> list[Any]:
    if not param.kind.brackets:
        return table.values(column, allow_text=not isinstance(param.kind, Number))
    cells = []
    for row, text in enumerate(table.texts(column)):
        try:
            if table.delimiter == ";" and "," in text and "(" not in text and not text.startswith("["):
                raise Unreadable(f"{text} may be a list or a decimal, so write a list as [1.5, 2].")
            cells.append(typed_value(text, param.name, table.format))
        except QueueError as refusal:
            cells.append(Unreadable(f"{table.place(row, column)}: {refusal}"))
    return cells


def _solved(study: Study, rows: list[tuple[Any, ...]], jobs: int) -> Outcome:
    statuses: list[str] = []
    results: dict[str, list[Any]] = {}
    with progress("Solving") as report, closing(solve_all(study, rows, jobs)) as outcomes:
        for outcome in outcomes:
            for name in {**results, **outcome.results}:
                if name not in results:
                    results[name] = [None] * len(statuses)
                results[name] += outcome.results.get(name) or [None] * len(outcome.statuses)
            statuses += outcome.statuses
            report(len(statuses), len(rows))
    return Outcome(statuses, results)


def _spread_out(spec: Spec, name: str, values: list[Any]) -> dict[str, list[Any]]:
    """A column of the output for each entry of a measure that has several."""
    columns: dict[str, list[Any]] = {}
    for index, array in enumerate(values):
        if isinstance(array, np.ndarray) and array.size:
            require_size(array.size, _MOST_ENTRIES, f"columns for {name}", "leave it out with --only")
            for stem, row in zip(column_titles(spec, name, len(array), 0), as_rows(array), strict=True):
                ends = (
                    [""] if array.ndim == 1 else [t.removeprefix(name) for t in column_titles(spec, name, len(row), 1)]
                )
                for end, cell in zip(ends, row, strict=True):
                    if stem + end not in columns:
                        columns[stem + end] = [None] * len(values)
                    columns[stem + end][index] = cell
    return columns or {name: [None if isinstance(value, np.ndarray) else value for value in values]}


def _plain(cell: Any) -> Any:
    return cell if cell is None or type(cell) in (int, float, bool) else as_text(cell)


def _report_refusals(table: Table, statuses: list[str]) -> None:
    refused = [(number, status) for number, status in zip(table.row_numbers, statuses, strict=True) if status != OK]
    for number, status in refused[:_REASONS_SHOWN]:
        warn(status if status.startswith(table.label) else f"{table.label}, row {number}: {status}")
    if len(refused) > _REASONS_SHOWN:
        warn(f"The status column has the reasons for {len(refused) - _REASONS_SHOWN:,} more rows.")
