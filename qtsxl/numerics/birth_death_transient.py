"""A birth-death process over a span of time, followed only on the states that it is likely to reach."""

import math
from typing import Any, NamedTuple

import numpy as np
import scipy

from qtsxl.numerics import uniformization
from qtsxl.numerics.birth_death import ByState
from qtsxl.numerics.counts import Counts

_DISTANCES = np.ceil(2 ** np.arange(0, 40, 0.125))


class Span(NamedTuple):
    end: Counts
    average: Counts  # over the time


class Process(NamedTuple):
    """The rates up and down from each state; `last` is the highest state. Their ratio must not rise."""

    births: ByState
    deaths: ByState
    last: float = math.inf

    def rates(self, first: int, last: int) -> Any:
        """The sparse matrix of rates among these states."""
        n, size = np.arange(first, last, dtype=float), last - first + 1
        bands = [self.deaths(n + 1) + 0 * n, self.births(n) + 0 * n]
        if size == 1:
            return scipy.sparse.csr_array((1, 1))
        return scipy.sparse.diags_array(bands, offsets=[-1, 1], shape=(size, size), format="csr")

    def evolve(self, start: Counts, t: float, negligible: float, way_out: str) -> Span:
        """Chances below `negligible` may be left out. The range of states doubles until less than that leaves it."""
        if not t:
            return Span(start, start)
        below, above = self._reaches(start, t, negligible)
        while True:
            first, last = self._window(start, below, above)
            uniformization.require_work(self.work_on(first, last, t, negligible), way_out)
            padded = np.pad(start.probs, (start.first - first, last - start.last))
            probs, time_in = uniformization.transient(self.rates(first, last), padded, t, negligible, way_out)
            # Whatever would have left the range is held at its edge, so the time spent there bounds the error.
            low_leak = first > 0 and self._leaks(time_in[0], t, self.deaths(first), negligible)
            high_leak = last < self.last and self._leaks(time_in[-1], t, self.births(last), negligible)
            if not (low_leak or high_leak):
                return Span(_trimmed(probs, first, negligible), _trimmed(time_in / t, first, negligible))
            below, above = below * (1 + low_leak), above * (1 + high_leak)

    def work(self, start: Counts, t: float, negligible: float) -> float:
        """An estimate for `evolve`, as `uniformization` counts it."""
        return self.work_on(*self._window(start, *self._reaches(start, t, negligible)), t, negligible)

    def least_work(self, t: float, negligible: float) -> float:
        """What any start costs at least, so that a hopeless run is refused before it begins.

        The arrivals who would still be there if nobody had to wait are a Poisson number, whose spread is followed.
        """
        fastest = max(self.deaths(1.0), self.deaths(1e12) / 1e12)
        staying = self.births(0.0) * t * scipy.special.exprel(-fastest * t)
        last = staying + 10 * math.sqrt(staying)
        return self.work_on(int(staying), int(last), t, negligible) if last < self.last else 0.0

    def work_on(self, first: int, last: int, t: float, negligible: float) -> float:
        events = (self.births(first) + self.deaths(last)) * t
        return min(uniformization.costs(last - first + 1.0, 3.0 * (last - first), events, negligible))

    def _window(self, start: Counts, below: float, above: float) -> tuple[int, int]:
        return int(max(start.first - below, 0)), int(min(start.last + above, self.last))

    def _reaches(self, start: Counts, t: float, negligible: float) -> tuple[float, float]:
        """Guesses of how far below and above its start the process gets."""
        depth = 10 - math.log(negligible)

        def down(d: Any) -> tuple[Any, Any]:
            n = np.maximum(start.first - d, 0)
            return self.deaths(n), self.births(n)

        return _reach(down, t, depth), _reach(
            lambda d: (self.births(start.last + d), self.deaths(start.last + d)), t, depth
        )

    @staticmethod
    def _leaks(time_at_edge: float, t: float, rate_out: float, negligible: float) -> bool:
        """Over a very long time every state is reached, and the share of time at the edge is what counts."""
        return bool(time_at_edge * min(rate_out, 1e6 / t) > negligible * 1e6)


@np.errstate(divide="ignore", invalid="ignore")
def _reach(rates: ByState, t: float, depth: float) -> float:
    """`rates` gives those onwards and backwards at each distance. The drift carries the process some way; chance
    takes it further, until either the time or the pull backwards makes that too unlikely.
    """
    d = _DISTANCES
    onwards, backwards = rates(d)
    drifted = _first(np.cumsum(np.diff(d, prepend=0) / np.maximum(onwards - backwards, 0)) >= t)
    onwards, backwards = rates(drifted + d / 2)
    pulled_back = d * np.log(np.divide(backwards, onwards)) > depth
    out_of_time = d * d > 2 * depth * ((onwards + backwards) * t + d / 3)
    return drifted + _first(pulled_back | out_of_time | (onwards == 0))


def _first(far_enough: np.ndarray) -> float:
    return _DISTANCES[np.argmax(far_enough) if far_enough.any() else -1]


def _trimmed(probs: np.ndarray, first: int, negligible: float) -> Counts:
    kept = np.flatnonzero(probs > negligible * 1e-3)
    return Counts(probs[kept[0] : kept[-1] + 1], first + int(kept[0]))
