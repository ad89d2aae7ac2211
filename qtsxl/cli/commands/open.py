"""Open the library's menu workbook, or a fresh copy of a model's workbook.

    qtsxl open
    qtsxl open MMC
    qtsxl open --self-test

The workbooks go into the folder qtsxl of your documents. No file is ever replaced.
"""

import argparse
import os
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from qtsxl import __version__
from qtsxl.cli.options import UsageError
from qtsxl.cli.output import progress
from qtsxl.models import registry
from qtsxl.sheets.files import write_file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", nargs="?", metavar="MODEL", help="a model's id, such as MMC; see `qtsxl list`")
    parser.add_argument("--self-test", action="store_true", help="open a workbook that tests the installed add-in")
    parser.add_argument("--folder", metavar="FOLDER", help="put the workbooks here")


def run(args: argparse.Namespace) -> None:
    from platformdirs import user_documents_path

    from qtsxl.hosts import programs

    if args.model and args.self_test:
        raise UsageError("Give a model or --self-test, not both.")
    folder = Path(args.folder or user_documents_path() / "qtsxl").absolute()
    if args.self_test:
        from qtsxl.hosts.self_test import workbook_bytes

        path = _write_new(folder, "self-test", workbook_bytes())
    elif args.model:
        path = _write_template(folder, registry.model(args.model).spec.id, values=programs.lacks_live_formulas())
    else:
        path = _library(folder, values=programs.lacks_live_formulas())
    program = programs.show(path)
    print(f"Opening {path} in {program}." if program else f"The workbook is {path}: open it in Excel or Calc.")


def _library(folder: Path, values: bool) -> Path:
    from qtsxl.sheets.library import MENU, write_library

    # The menu is written last. A folder without one was interrupted, and may hold the user's changes.
    candidates = (folder / name for name in _numbered(f"library-{__version__}"))
    library = next(path for path in candidates if (path / MENU).exists() or not path.exists())
    if library.exists():
        return library / MENU
    with progress("Writing the library, this once") as report:
        return write_library(library, values=values, jobs=min(os.cpu_count() or 1, 4), progress=report)


def _write_template(folder: Path, id: str, values: bool) -> Path:
    from qtsxl.sheets.template import Page, workbook_bytes

    return _write_new(folder, id, workbook_bytes([Page(id)], values=values))


def _write_new(folder: Path, stem: str, data: bytes) -> Path:
    paths = (folder / f"{name}.xlsx" for name in _numbered(stem))
    path = next(path for path in paths if not path.exists())
    write_file(path, data)
    return path


def _numbered(name: str) -> Iterator[str]:
    return (name if n == 1 else f"{name} ({n})" for n in count(1))
