"""Remove the add-in from Excel and LibreOffice Calc.

Close them first. Your workbooks stay, and so does this Python package.
"""

import argparse

from qtsxl.cli.addins import add_program, in_each_program


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_program(parser)


def run(args: argparse.Namespace) -> int:
    return in_each_program(args.program, lambda installer: installer.uninstall())
