"""Results from ever finer lattices, extrapolated to a step of 0 (Richardson) until they settle."""

import math
from collections.abc import Callable
from typing import Any, Generic, TypeVar

import numpy as np

from qtsxl.core import QueueError
from qtsxl.distributions import Distribution
from qtsxl.distributions.lattice import rounded
from qtsxl.numerics.lattice import common_step
from qtsxl.numerics.wiener_hopf import MOST_POINTS, TooFine, Walk

ACCURACY = 1e-4
_Lattice = TypeVar("_Lattice")


def out_of_reach() -> QueueError:
    return QueueError(
        "This cannot be computed to 1e-4 for these times, load and argument: use the simulator SIM, or GPH1 with "
        "a phase-type service from DIST_MATCH."
    )


def rounded_walk(arrival: Distribution, service: Distribution, step: float, cap: float) -> tuple[Walk, float]:
    """Lindley's walk on a lattice, with every service cut short at about `cap`; and the exact cap."""
    if cap > step * MOST_POINTS / 2:
        raise TooFine
    last = math.ceil(cap / step)
    gains = rounded(service, step, last)
    # What is left of 1 would drown a tiny chance in rounding error.
    if capped := max(np.diff(service.excess(step * np.array([last, last - 1])))[0] / step, 0):
        gains = np.append(np.pad(gains, (0, last - len(gains))), capped)
    return Walk(gains / gains.sum(), lambda count: rounded(arrival, step, count)), last * step


class Refinement(Generic[_Lattice]):
    """`lattice(step, stretch)` sizes a solution, or raises `TooFine`. Its cap on services grows with `stretch`, so
    that the error of the cap shows in the differences too.
    """

    def __init__(self, arrival: Distribution, service: Distribution, lattice: Callable[[float, float], Any]) -> None:
        self._lattice = lattice
        spread = sum(max(np.ptp(d.quantile([0.1, 0.9])), min(d.sd, d.mean) / 4) for d in (arrival, service))
        scale = min(service.mean, spread or math.inf)
        self._step = _aligned(scale / 8, arrival, service)
        while self._step <= 4 * scale:
            self._levels: list[_Lattice | None] = []
            if all(self._level(i) for i in range(3)):
                return
            self._step *= 2
        raise out_of_reach()

    def settle(
        self,
        value: Callable[[_Lattice], float],
        size: Callable[[float], float] = abs,
        hidden: Callable[[_Lattice], float] = lambda lattice: 0.0,
    ) -> float:
        """The limit of a value, with an error under `ACCURACY` times its size, and far less where that is cheap.

        `hidden` is any error that comparing lattices would not show.
        """
        values: list[float] = []
        best = error = math.nan
        while level := self._level(len(values)):
            try:
                values.append(value(level))
            except TooFine:
                break
            if len(values) >= 3:
                rival, best = (values[i] + (values[i] - values[i - 1]) / 3 for i in (-2, -1))
                best, error = best + (best - rival) / 15, abs(best - rival) + hidden(level)
                if error <= size(best) * min(1e-8 * max(1, level.size / 2**13) ** 2, ACCURACY / 4):  # type: ignore[attr-defined]
                    return best
        if error <= ACCURACY * size(best):
            return best
        raise out_of_reach()

    def _level(self, i: int) -> _Lattice | None:
        if i == len(self._levels):
            try:
                self._levels.append(self._lattice(self._step / 2**i, 1.5 ** min(i, 4)))
            except TooFine:
                self._levels.append(None)
        return self._levels[i]


def _aligned(step: float, *times: Distribution) -> float:
    """A step near this one that moves no tabled value, if there is one: such errors would not extrapolate."""
    tables = [time.atoms[0] for time in times if time.atoms]
    for values in [np.concatenate(tables), *tables] if tables else []:
        if (span := common_step(values)) and span > step / 16:
            return span / math.ceil(span / step)
    return step
