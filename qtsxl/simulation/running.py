"""How simulations are run: in a cell, small and in one process; on the command line, as the user asks."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from qtsxl.core.formula import forget_models

Progress = Callable[[float, float], None]


class Setting(NamedTuple):
    limited: bool = True
    jobs: int = 1
    progress: Progress | None = None


_setting: ContextVar[Setting] = ContextVar("simulation")


def current() -> Setting:
    return _setting.get(Setting())


@contextmanager
def long_runs(jobs: int = 1, progress: Progress | None = None) -> Iterator[None]:
    """Lift a cell's limit on size, spread runs over `jobs` processes, and report (done, total) after each run.

    A model checks its size when it is made and runs when it is first read, so do both inside.
    """
    forget_models()  # whether a model is refused depends on the limit
    token = _setting.set(Setting(False, jobs, progress))
    try:
        yield
    finally:
        _setting.reset(token)
        forget_models()
