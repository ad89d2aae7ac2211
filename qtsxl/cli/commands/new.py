"""Write a model's workbook, solved.

    qtsxl new MMC
    qtsxl new MMC lam=10 mu=3 c=4 t=0.25 -o shop.xlsx
    qtsxl new REPAIR lam=30 unit_lam="mean time" --values
    qtsxl new --all -o queueing

Inputs that you leave out come from the model's worked example. Once you give all the required ones, the
example is not used. A measure's own argument, such as t, and the lists of units may be set too.

--all writes the whole library into a folder: the menu qtsxl.xlsx, every template and the worked examples.
"""

import argparse
import os
from pathlib import Path
from typing import Any

from qtsxl.cli.inputs import add_inputs, read_inputs
from qtsxl.cli.options import UsageError, add_force
from qtsxl.cli.output import progress, warn
from qtsxl.core.errors import QueueError, Unreadable
from qtsxl.core.model import Spec
from qtsxl.models import registry
from qtsxl.sheets.files import require_writable, write_file

_MOST_JOBS = 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", nargs="?", metavar="MODEL", help="a model's id, such as MMC; see `qtsxl list`")
    add_inputs(parser)
    parser.add_argument("--all", action="store_true", help="write the whole library")
    where = "the workbook to write (default: MODEL.xlsx), or the folder for --all"
    parser.add_argument("-o", "--output", metavar="PATH", help=where)
    parser.add_argument("--values", action="store_true", help="hold plain numbers, which Solve refills")
    add_force(parser)


def run(args: argparse.Namespace) -> None:
    if args.all == bool(args.model):
        raise UsageError(
            "Name one model, as in `qtsxl new MMC`, or else ask for the library: `qtsxl new --all -o DIR`."
        )
    _write_library(args) if args.all else _write_model(args)


def _write_library(args: argparse.Namespace) -> None:
    from qtsxl.sheets.library import write_library

    if not args.output or Path(args.output).suffix.lower() == ".xlsx":
        raise UsageError("The library is many files, so name a folder for it: `qtsxl new --all -o DIR`.")
    jobs = min(os.cpu_count() or 1, _MOST_JOBS)
    with progress("Writing the library") as report:
        menu = write_library(args.output, args.force, values=args.values, jobs=jobs, progress=report)
    print(f"Wrote the library. Open {menu} to start.")


def _write_model(args: argparse.Namespace) -> None:
    from qtsxl.sheets.fill import BookSheet
    from qtsxl.sheets.layout import STATUS
    from qtsxl.sheets.template import Page, settings, workbook_bytes
    from qtsxl.sheets.xlsx import Book

    spec = registry.model(args.model).spec
    path = Path(args.output or f"{spec.id}.xlsx")
    if path.is_dir():
        path /= f"{spec.id}.xlsx"
    if path.suffix.lower() != ".xlsx":
        raise UsageError(f"The workbook's name must end in .xlsx, and {path} does not.")
    require_writable(path, overwrite=args.force)
    given = read_inputs(args, spec.id, settings(spec))
    try:
        _require_readable(spec, given.values)
    except QueueError as refusal:
        raise given.locate(refusal) from None
    data = workbook_bytes([Page(spec.id, _with_example(spec, given.values))], values=args.values)
    write_file(path, data, overwrite=args.force)
    print(f"Wrote {path}.")
    status = BookSheet(Book(data), spec.id).read()[STATUS][0][0]
    if status != "OK":
        warn(status)


def _with_example(spec: Spec, given: dict[str, Any]) -> dict[str, Any]:
    required = [param.name for param in spec.inputs if not param.optional] or list(given.keys() & spec.example_inputs)
    complete = required and all(name in given for name in required)
    return given if complete else spec.example_inputs | given


def _require_readable(spec: Spec, given: dict[str, Any]) -> None:
    """A slip of the keyboard stops the command. Numbers that have no answer still get a sheet, which says why."""
    for param in spec.inputs:
        if given.get(param.name) is not None:
            try:
                param.read(given[param.name])
            except Unreadable:
                raise
            except QueueError:
                continue
