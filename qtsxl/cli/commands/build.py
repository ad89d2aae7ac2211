"""Write an add-in to a file, without installing it.

    qtsxl build excel -o qtsxl.xlam
    qtsxl build calc -o qtsxl.oxt

An add-in runs the Python that built it, so it works only where that Python has the same path.
"""

import argparse
from pathlib import Path

from qtsxl.cli.addins import add_aliases
from qtsxl.cli.options import UsageError, add_force
from qtsxl.sheets.files import require_writable, write_file

_SUFFIXES = {"excel": ".xlam", "calc": ".oxt"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("program", choices=list(_SUFFIXES), help="the spreadsheet program")
    parser.add_argument("-o", "--output", metavar="FILE", help="the file to write (default: qtsxl.xlam or qtsxl.oxt)")
    add_aliases(parser)
    add_force(parser)


def run(args: argparse.Namespace) -> None:
    from qtsxl.hosts.calc import build as calc
    from qtsxl.hosts.excel import build as excel

    suffix = _SUFFIXES[args.program]
    path = Path(args.output or ".")
    if path.is_dir():
        path /= f"qtsxl{suffix}"
    if path.suffix.lower() != suffix:
        raise UsageError(f"The add-in's name must end in {suffix}, and {path} does not.")
    require_writable(path, overwrite=args.force)
    if args.program == "excel":
        addin = excel.build_addin(excel.Stamp.here(aliases=args.aliases))
    else:
        addin = calc.build_addin(aliases=args.aliases)
    write_file(path, addin, overwrite=args.force)
    print(f"Wrote {path}.")
