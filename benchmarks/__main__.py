"""Measure qtsxl beside other tools, and print the tables of docs/benchmarks.md.

    python -m benchmarks                 # everything
    python -m benchmarks formulas calc   # some parts

It needs Linux, the `benchmark` extra, LibreOffice, and Debian's octave-queueing.
"""

import argparse
import os
import platform
from collections.abc import Iterable
from importlib import import_module

from benchmarks import sizes

COMPARED = ["formulas", "networks", "simulation", "calc"]
PARTS = [*COMPARED, "growth", "templates"]


def print_table(header: list[str], rows: Iterable[list[str]]) -> None:
    print()
    for row in (header, ["---"] * len(header)):
        print(f"| {' | '.join(row)} |")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    parts = parser.parse_args().parts or PARTS
    if unknown := set(parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}")
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    if modules := [import_module(f"benchmarks.{part}") for part in COMPARED if part in parts]:
        rows = (comparison.row() for module in modules for comparison in module.comparisons())
        print_table(["work", "against", "ours", "theirs", "measured", "target"], rows)
    if "growth" in parts:
        print_table(["work", "usual size", "time, peak memory", "at ten times the size", "growth"], sizes.growth())
    if "templates" in parts:
        print_table(["template", "solved in", "target"], sizes.slowest_templates())


if __name__ == "__main__":
    main()
