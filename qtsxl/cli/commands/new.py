"""Write a model's workbook, solved.

    qtsxl new MMC
    qtsxl new MMC lam=10 mu=3 c=4 t=0.25 -o shop.xlsx
    qtsxl new REPAIR lam=30 unit_lam="mean time" --values

Inputs that you leave out come from the model's worked example. Once you give all the required ones, the
example is not used. A measure's own argument, such as t, and the lists of units may be set too.
"""

import argparse
from pathlib import Path
from typing import Any

from qtsxl.cli.inputs import add_inputs, read_inputs
from qtsxl.cli.options import UsageError, add_force
from qtsxl.cli.output import warn
from qtsxl.core.errors import QueueError, Unreadable
from qtsxl.core.model import Spec
from qtsxl.models import registry
from qtsxl.sheets.files import require_writable, write_file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a model's id, such as MMC; see `qtsxl list`")
    add_inputs(parser)
    parser.add_argument("-o", "--output", metavar="FILE", help="the workbook to write (default: MODEL.xlsx)")
    parser.add_argument("--values", action="store_true", help="hold plain numbers, which Solve refills")
    add_force(parser)


def run(args: argparse.Namespace) -> None:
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
