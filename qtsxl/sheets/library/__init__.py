"""The library: a menu workbook, a template for every model, and workbooks of worked examples."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from qtsxl.models import registry
from qtsxl.sheets.files import Unwritable, require_writable, write_file
from qtsxl.sheets.library.example_book import example_bytes
from qtsxl.sheets.library.examples import collections
from qtsxl.sheets.library.menu import menu_bytes
from qtsxl.sheets.template import Page, workbook_bytes
from qtsxl.simulation.running import Progress
from qtsxl.simulation.workers import in_processes

MENU = "qtsxl.xlsx"

Makers = dict[str, Callable[[], bytes]]


def library_files(*, values: bool = False) -> Makers:
    """By path in the library's folder. The menu comes last, so a library that has one is whole."""
    ids = [cls.spec.id for cls in registry.models()]
    files: Makers = {f"templates/{id}.xlsx": partial(workbook_bytes, [Page(id)], values=values) for id in ids}
    files |= {each.path: partial(example_bytes, each, MENU, values=values) for each in collections()}
    return files | {MENU: partial(menu_bytes, "templates")}


def write_library(
    folder: str | Path,
    overwrite: bool = False,
    *,
    values: bool = False,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Path:
    """Write it all, on `jobs` processes, and return the menu's path. A file in the way stops it before any work."""
    if Path(folder).is_file():
        raise Unwritable(f"{folder} is a file: name a folder for the library.")
    files = library_files(values=values)
    paths = [Path(folder, name) for name in files]
    for path in reversed(paths):
        require_writable(path, overwrite=overwrite)
    makers = list(files.values())
    made: Iterable[bytes] = (make() for make in makers)
    if jobs > 1:
        made = in_processes(partial(_make, makers), len(makers), jobs)
    for done, (path, data) in enumerate(zip(paths, made, strict=True), 1):
        write_file(path, data, overwrite=overwrite)
        if progress:
            progress(done, len(paths))
    return paths[-1]


def _make(makers: list[Callable[[], bytes]], index: int) -> list[bytes]:
    return [makers[index]()]
