"""workbooks/examples/"""

from collections.abc import Callable
from functools import partial

from qtsxl.sheets.library import MENU
from qtsxl.sheets.library.example_book import example_bytes
from qtsxl.sheets.library.examples import collections


def files() -> dict[str, Callable[[], bytes]]:
    return {f"workbooks/{each.path}": partial(example_bytes, each, MENU) for each in collections()}
