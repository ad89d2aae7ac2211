"""Write the generated files that the repository holds.

    python -m tools.generate              # all of them
    python -m tools.generate templates    # one group

A group is a module of `tools/generated/` whose `files()` maps each path, from the repository's root, to a
function that makes its bytes. `tests/tools/test_generate.py` fails while a committed file is stale.
"""

import argparse
import pkgutil
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from qtsxl.sheets.files import write_file
from tools import generated
from tools.compare import difference

ROOT = Path(__file__).parent.parent
GROUPS = [module.name for module in pkgutil.iter_modules(generated.__path__)]


def files(group: str) -> dict[str, Callable[[], bytes]]:
    return import_module(f"tools.generated.{group}").files()


def staleness(path: Path, data: bytes) -> str | None:
    """How the file differs from what it should hold, if it does."""
    return difference(path.suffix, path.read_bytes(), data) if path.exists() else "it is missing"


def main(words: list[str] | None = None, root: Path = ROOT) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"any of {', '.join(GROUPS)}")
    groups = parser.parse_args(words).groups or GROUPS
    if unknown := set(groups) - set(GROUPS):
        parser.error(f"there is no group {min(unknown)}: choose from {', '.join(GROUPS)}")
    for group in groups:
        for name, make in files(group).items():
            # A file that differs only in another machine's last digits stays, to keep the history small.
            if staleness(root / name, data := make()):
                write_file(root / name, data, overwrite=True)
                print(f"Wrote {name}")


if __name__ == "__main__":
    main()
