"""Install the add-in into Excel and LibreOffice Calc, or upgrade it.

Close them first. The add-in runs this Python, so install again after upgrading qtsxl or moving Python.
The names that --aliases adds clash with the add-ins that they come from; installing without it removes them.
"""

import argparse

from qtsxl.cli.addins import add_aliases, add_program, in_each_program


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_program(parser)
    add_aliases(parser)


def run(args: argparse.Namespace) -> int:
    status = in_each_program(args.program, lambda installer: installer.install(aliases=args.aliases))
    if status == 0:
        print("To confirm that it works, run `qtsxl open --self-test`.")
    return status
