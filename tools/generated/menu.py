"""workbooks/qtsxl.xlsx"""

from collections.abc import Callable
from functools import partial

from qtsxl.sheets.library import MENU
from qtsxl.sheets.library.menu import menu_bytes


def files() -> dict[str, Callable[[], bytes]]:
    return {f"workbooks/{MENU}": partial(menu_bytes, "../templates")}
