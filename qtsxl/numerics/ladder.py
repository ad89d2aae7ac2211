"""The steady state of r′ = max(r + A − b, 0), for a random count A and a fixed b: a queue served b at a time.

r is a geometric sum of the walk's ladder heights. The rising and the falling heights each follow from the other
by sums of positive terms, and alternating the two converges quickly at any load (Grassmann and Jain).
Unlike the FFTs of `wiener_hopf`, which serve any losses on a fine lattice, this keeps every term's relative accuracy
and allows A a heavy tail.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from qtsxl.core.errors import QueueError
from qtsxl.numerics import series


@dataclass(frozen=True, eq=False)
class Ladder:
    """`pmf` is that of A from 0 on, `beyond` the probability past its end, and `drift` is b − E[A] > 0."""

    pmf: np.ndarray
    beyond: float
    b: int
    drift: float

    @cached_property
    def _falls(self) -> np.ndarray:
        """The chances that the walk's first step to its starting level or lower lands 0, 1, … below it."""
        down = series.trimmed(self.pmf[self.b :: -1])
        up = self.pmf[self.b + 1 :]
        tails = np.cumsum(up[::-1])[::-1] + self.beyond
        up = up[: max(np.count_nonzero(tails > 1e-20), 1)]
        falls, gap = down / down.sum(), 1.0
        if tails[0] < 1e-20:
            return falls
        down = down[: np.flatnonzero(down > 1e-25 * down.max())[-1] + 1]
        for _ in range(2000):
            visits, level = _visits(falls, len(up))
            rises = _overshoots(up, self.beyond, visits, level, min(len(down), len(up)))
            before = series.padded(falls, len(down))
            falls = series.renewal(down[::-1], np.append(0.0, rises), 1.0, len(down))[::-1]
            falls /= falls.sum()
            gap, last_gap = np.abs(falls - before).sum(), gap
            if gap < 1e-15 or last_gap <= gap < 1e-13:
                return falls
        raise QueueError("The queue's equations do not settle with these inputs: use a lighter load, or SIM.")

    @cached_property
    def visits(self) -> tuple[np.ndarray, float]:
        """The mean number of falling ladder points at 0, 1, … below the start, and its limit."""
        return _visits(self._falls, len(series.trimmed(self.pmf[self.b + 1 :])))

    @property
    def empty(self) -> float:
        """P(r = 0), which is the chance that the walk never rises above its start."""
        return self.drift * self.visits[1]

    def rises(self, count: int, terms: np.ndarray | None = None, beyond: float = 0.0) -> np.ndarray:
        """The chances that the first rise above the start is by 0, 1, … count − 1.

        `terms` and `beyond` replace `pmf` and its remainder: by a longer list, or by tail sums to get tail sums.
        """
        terms, beyond = (self.pmf, self.beyond) if terms is None else (terms, beyond)
        return np.append(0.0, _overshoots(terms[self.b + 1 :], beyond, *self.visits, count - 1))


def _visits(falls: np.ndarray, count: int) -> tuple[np.ndarray, float]:
    level = 1 / (np.arange(len(falls)) @ falls)
    return series.renewal(np.ones(1), falls, falls[1:].sum(), count), level


def _overshoots(up: np.ndarray, beyond: float, visits: np.ndarray, level: float, count: int) -> np.ndarray:
    """Σ up[k + j]·visits[j] for each k, where `visits` goes on at `level` and `up` has `beyond` left over."""
    size = len(visits)
    if beyond > 1e-25 * up.sum():
        # Against a smooth tail, what is left of the visits' swings cancels if they are faded out smoothly.
        size = min(size, max(len(up) - count, len(up) // 2))
        fade = scipy.special.ndtr(24 - 32 * np.arange(size) / size)
        visits = fade * visits[:size] + (1 - fade) * level
    up = series.padded(up, max(len(up), count + size))
    rest = np.append(np.cumsum(up[::-1])[::-1], 0.0)[size : size + count] + beyond
    used = min(count, len(series.trimmed(up)))
    return series.padded(np.correlate(up[: used + size - 1], visits, "valid"), count) + level * rest
