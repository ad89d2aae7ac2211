"""A birth-death process whose rates change from one interval to the next, and may repeat in a cycle."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from qtsxl.core import QueueError
from qtsxl.numerics import uniformization
from qtsxl.numerics.birth_death import steady_state
from qtsxl.numerics.birth_death_transient import Process, Span
from qtsxl.numerics.counts import Counts

NEGLIGIBLE = 1e-24
WAY_OUT = "use fewer or shorter intervals, limit the room k, or use FLUID for a large system"
_TOO_SLOW = (
    "With cyclic = 1 this queue takes too many cycles to settle: add servers, limit the room k, "
    "or list several cycles with cyclic = 0."
)
_OVERHEAD = 1e6  # the work of setting up one interval


@dataclass(frozen=True)
class Schedule:
    intervals: list[tuple[Process, float]]  # each with its duration

    def __post_init__(self) -> None:
        least = sum(process.least_work(t, NEGLIGIBLE) for process, t in self.intervals)
        uniformization.require_work(least, WAY_OUT)

    def run(self, start: Counts) -> list[Span]:
        return self._run(start)[0]

    def cycle_start(self) -> Counts:
        """The distribution that a whole cycle leaves unchanged."""
        counts, budget = Counts(np.ones(1)), uniformization.MAX_WORK
        changes: list[float] = []
        # Most schedules forget their start within a few cycles, so repeat them while that goes quickly.
        while len(changes) < 2 or (changes[-1] < 0.3 * changes[-2] and budget > 0):
            spans, work = self._run(counts)
            changes.append(_distance(counts, spans[-1].end))
            counts, budget = spans[-1].end, budget - work
            if changes[-1] <= 1e-13 * changes[0]:
                return counts
        return self._solved(max(span.average.last for span in spans))

    def _run(self, start: Counts) -> tuple[list[Span], float]:
        spans, work = [], 0.0
        for process, duration in self.intervals:
            work += process.work(start, duration, NEGLIGIBLE) + _OVERHEAD
            uniformization.require_work(work, WAY_OUT)
            spans.append(process.evolve(start, duration, NEGLIGIBLE, WAY_OUT))
            start = spans[-1].end
        return spans, work

    def _solved(self, swing: int) -> Counts:
        """`swing` is about how far one cycle takes the queue from where its mean rates would hold it."""
        room, births = self.intervals[0][0].last, sum(process.births(0) * t for process, t in self.intervals)
        mean = steady_state(lambda n: births / sum(process.deaths(n + 1) * t for process, t in self.intervals), room)
        last = mean.first + int(np.flatnonzero(mean.probs > 1e-20)[-1]) + swing
        while True:
            last = int(min(last, room))
            counts = _Cycle(self, last).fixed_point(mean.first + int(mean.probs.argmax()))
            # The same cycle, free to go past the last state, must find that it hardly gets there.
            if last == room or max(span.average.at_least(last) for span in self.run(counts)) < 1e-14:
                return counts
            last *= 2


class _Cycle:
    """A cycle as a linear map on the states 0…last.

    What settles slowly is what the mean rates describe well, so their chain preconditions GMRES, which then
    needs a few dozen cycles however near the load is to the capacity.
    """

    def __init__(self, schedule: Schedule, last: int) -> None:
        work = sum(process.work_on(0, last, t, NEGLIGIBLE) + _OVERHEAD for process, t in schedule.intervals)
        self._affordable = int(min(uniformization.MAX_WORK / (2 * work), 200))
        if self._affordable < 8:
            raise QueueError(_TOO_SLOW)
        self._size = last + 1
        self._generators = [(_generator(process.rates(0, last)), t) for process, t in schedule.intervals]

    def fixed_point(self, mode: int) -> Counts:
        """`mode` is the likeliest state under the mean rates."""
        mean: Any = sum(q * t for q, t in self._generators)
        # A leak from one state makes the mean generator invertible, and changes no flow that sums to 0.
        leak = scipy.sparse.csr_array(([abs(mean).max()], ([mode], [mode])), shape=mean.shape)
        solve = scipy.sparse.linalg.splu((leak - mean).T.tocsc()).solve
        guess = solve(leak.diagonal())
        guess /= guess.sum()

        def correction(weights: np.ndarray) -> np.ndarray:
            change = self._change(np.maximum(weights, 0)) - self._change(np.maximum(-weights, 0))
            step = change + solve(change)
            return step - step.sum() * guess

        tolerance = 1e-14 * np.delete(guess, mode).sum() + 1e-100
        operator = scipy.sparse.linalg.LinearOperator(mean.shape, correction, dtype=float)
        shift, _ = scipy.sparse.linalg.gmres(
            operator, -correction(guess), rtol=0, atol=tolerance, restart=self._affordable, maxiter=1
        )
        if not abs(correction(guess + shift)).sum() < 1e-9:
            raise QueueError(_TOO_SLOW)
        return Counts.of_weights(np.maximum(guess + shift, 0))

    def _change(self, start: np.ndarray) -> np.ndarray:
        change = np.zeros(self._size)
        for q, t in self._generators:
            end, time_in = uniformization.transient(q, start, t, NEGLIGIBLE, WAY_OUT)
            # Over a short time the difference would cancel, and the net flows give it instead.
            change += time_in @ q if -q.diagonal().min() * t < 1 else end - start
            start = end
        return change


def _generator(rates: Any) -> Any:
    return rates - scipy.sparse.diags_array(rates.sum(axis=1))


def _distance(one: Counts, other: Counts) -> float:
    first, last = min(one.first, other.first), max(one.last, other.last)
    a, b = (np.pad(counts.probs, (counts.first - first, last - counts.last)) for counts in (one, other))
    return np.delete(abs(a - b), b.argmax()).sum()  # under a light load, rounding in the likeliest state is larger
