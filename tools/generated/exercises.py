"""workbooks/exercises/<SET>.xlsx"""

from collections.abc import Callable
from functools import partial

from qtsxl.classroom.exercises import BUILT_IN, load_set
from qtsxl.classroom.practice import practice_bytes


def files() -> dict[str, Callable[[], bytes]]:
    return {f"workbooks/exercises/{name}.xlsx": partial(_practice, name) for name in BUILT_IN}


def _practice(name: str) -> bytes:
    return practice_bytes(load_set(name))
