"""What the commands for the add-ins share."""

import argparse
from collections.abc import Callable
from types import ModuleType

from qtsxl.cli.output import warn
from qtsxl.core.errors import QueueError


def add_program(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("program", nargs="?", metavar="PROGRAM", type=_program, help="excel or calc (default: both)")


def _program(word: str) -> str:
    if word.lower() not in ("excel", "calc"):
        raise argparse.ArgumentTypeError(f"it must be excel or calc, not {word}")
    return word.lower()


def add_aliases(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--aliases", action="store_true", help="add other add-ins' function names, such as ErlangC")


def in_each_program(only: str | None, change: Callable[[ModuleType], str]) -> int:
    """Make a change with each program's installer. One that fails does not hold up the other."""
    from qtsxl.hosts.programs import present

    status = 0
    for program in present(only):
        try:
            print(change(program.installer))
        except QueueError as refusal:
            warn(str(refusal))
            status = 1
    return status
