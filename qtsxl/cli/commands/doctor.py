"""Find out why the add-in does not work, and say how to mend it.

It changes nothing. Its exit status is 1 if it finds a problem.
"""

import argparse
import platform
import sys

from qtsxl import __version__
from qtsxl.cli.addins import add_program


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_program(parser)


def run(args: argparse.Namespace) -> int:
    from qtsxl.hosts.programs import present

    programs = present(args.program)
    print(f"qtsxl {__version__} on Python {platform.python_version()}, {sys.executable}")
    problems = 0
    for program in programs:
        print(f"\n{program.title}")
        for finding in program.examine():
            print(f"  {finding.level:<8} {finding.text}")
            if finding.remedy:
                print(f"  {'':<8} {finding.remedy}")
            problems += finding.level == "PROBLEM"
    if problems:
        print(f"\nFound {problems} problem{'s' * (problems > 1)}.")
    else:
        print("\nFound no problem. `qtsxl open --self-test` tries the formulas in the spreadsheet itself.")
    return int(problems > 0)
