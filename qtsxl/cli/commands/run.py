"""Solve a model, and print all its results.

    qtsxl run MMC lam=6 mu=3 c=3
    qtsxl run MMC lam=6 mu=3 c=3 t=0.5
    qtsxl run STAFF volume=@day.csv#calls aht=240 interval=1800 target=0.8 within=20 -o plan.xlsx

A measure with an argument of its own, such as WQ_CDF(t), is included when that is given too.
A simulation may be larger here than in a cell, and each estimate comes with its half-width.
"""

import argparse
from itertools import islice, zip_longest
from typing import Any

import numpy as np

from qtsxl.cli.frames import Frame, as_cell, charts_of, frame_table, frames_of
from qtsxl.cli.inputs import Inputs, add_inputs, read_inputs
from qtsxl.cli.output import print_json, print_table, progress, shown, warn
from qtsxl.cli.results import (
    Solution,
    add_model,
    add_result_flags,
    chosen_measures,
    is_refused,
    parameters,
    require_single,
    solve,
)
from qtsxl.core.errors import QueueError
from qtsxl.core.formula import as_rows
from qtsxl.models import registry
from qtsxl.sheets.tables import require_table_path, write_table
from qtsxl.sheets.tables.table import as_text
from qtsxl.simulation.running import long_runs

_ROWS_SHOWN, _COLUMNS_SHOWN = 100, 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    add_inputs(parser)
    parser.add_argument("-o", "--output", metavar="FILE", help="write the results as .csv, or as .xlsx with charts")
    add_result_flags(parser)


def run(args: argparse.Namespace) -> None:
    cls = registry.model(args.model)
    only = chosen_measures(cls, args.only)
    params = parameters(cls, only or cls.spec.measures)
    if args.output:
        require_table_path(args.output, overwrite=args.force)
    inputs = read_inputs(args, cls.spec.id, params)
    require_single(params, inputs.values)
    try:
        with progress("Simulating") as report, long_runs(args.jobs, report):
            solution = solve(cls.spec.id, inputs.values, only)
    except QueueError as refusal:
        raise inputs.locate(refusal) from None

    frames = frames_of(solution, inputs) if args.output or not args.json else []
    if args.output:
        _write(args, solution, inputs, frames.pop(0) if frames else None)
    if args.json:
        widths = {name: _as_json(width) for name, width in solution.halfwidths.items()}
        results = {name: _as_json(value) for name, value in solution.values.items()}
        if widths:
            results.setdefault("HALFWIDTH", widths)  # unless it was asked for as a measure
        print_json(results)
    else:
        _print(solution, inputs, frames)
        if args.output:
            print(f"\nWrote {args.output}.")
    _explain_refusals(solution)


def _as_json(value: Any) -> Any:
    if not isinstance(value, np.ndarray):
        return as_cell(value)
    rows = as_rows(value) if value.size else []
    return [row[0] for row in rows] if value.ndim == 1 else rows


def _single_results(solution: Solution, inputs: Inputs) -> tuple[list[str], list[list[Any]]]:
    measures, rows = solution.model.spec.measures, []
    for name, value in solution.values.items():
        if not isinstance(value, np.ndarray) and not is_refused(value):
            params = measures[name].params if name in measures else ()
            at = ", ".join(f"{p.name} = {shown(inputs.values[p.name])}" for p in params if p.name in inputs.values)
            label = measures[name].meaning.label if params else solution.model._label(name)
            rows.append([name, label + (f" ({at})" if at else ""), as_cell(value)])
            rows[-1] += [solution.halfwidths.get(name)] if solution.halfwidths else []
    return ["measure", "meaning", "value"] + ["half-width"] * bool(solution.halfwidths), rows


def _write(args: argparse.Namespace, solution: Solution, inputs: Inputs, frame: Frame | None) -> None:
    summary = _single_results(solution, inputs)
    if frame is None:
        write_table(args.output, *summary, overwrite=args.force)
        return
    header, columns, labels = frame_table(frame, inputs)
    charts = charts_of(frame, solution.model.spec, header, labels)
    write_table(args.output, header, list(zip_longest(*columns)), overwrite=args.force, charts=charts, summary=summary)


def _print(solution: Solution, inputs: Inputs, frames: list[Frame]) -> None:
    spec = solution.model.spec
    print(f"{spec.id}: {spec.title}")
    header, rows = _single_results(solution, inputs)
    if rows:
        print()
        print_table(rows, header, indent="  ")
    for frame in frames:
        header, columns, labels = frame_table(frame, inputs)
        names = [as_text(label) for label in columns[labels][:_ROWS_SHOWN]]
        titles = list(frame.columns)[: 4 * _COLUMNS_SHOWN]
        for start in range(0, len(titles), _COLUMNS_SHOWN):
            part = titles[start : start + _COLUMNS_SHOWN]
            print()
            body = zip(names, *(frame.columns[title] for title in part), strict=False)
            print_table(islice(body, _ROWS_SHOWN), [header[labels], *part], indent="  ")
        if frame.length > _ROWS_SHOWN or len(titles) < len(frame.columns):
            print(f"  ... of {frame.length:,} rows and {len(frame.columns):,} columns: -o or --json gives them all.")
        print()
        print_table(((name, spec.measures[name].meaning.label) for name in frame.measures), indent="  ")


def _explain_refusals(solution: Solution) -> None:
    by_reason: dict[str, list[str]] = {}
    for name, value in solution.values.items():
        if is_refused(value):
            by_reason.setdefault(str(value), []).append(name)
    for reason, names in by_reason.items():
        warn(f"{', '.join(names)}: {reason}")
