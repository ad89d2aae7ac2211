"""A birth-death process whose rates change from one interval to the next, and may repeat in a cycle."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qtsxl.core import QueueError
from qtsxl.numerics import gth, uniformization
from qtsxl.numerics.birth_death_transient import Process, Span
from qtsxl.numerics.counts import Counts

NEGLIGIBLE = 1e-24
WAY_OUT = "use fewer or shorter intervals, limit the room k, or use FLUID for a large system"
_TOO_SLOW = (
    "With cyclic = 1 this queue takes too many cycles to settle: add servers, limit the room k, "
    "or list several cycles with cyclic = 0."
)


@dataclass(frozen=True)
class Schedule:
    processes: Sequence[Process]
    durations: Sequence[float]

    def run(self, start: Counts) -> list[Span]:
        return self._run(start)[0]

    def cycle_start(self) -> Counts:
        """The distribution that a whole cycle leaves unchanged."""
        counts, budget = Counts(np.ones(1)), uniformization.MAX_WORK
        changes: list[float] = []
        # Most schedules forget their start within a few cycles. The others are cheaper to solve directly.
        while budget > 0:
            spans, work = self._run(counts)
            changes.append(_distance(counts, spans[-1].end))
            counts, budget = spans[-1].end, budget - work
            if changes[-1] <= 1e-13 * changes[0]:
                return counts
            last = max(span.average.last for span in spans)
            if len(changes) > 3 and self._direct_work(2 * last) < min(len(changes) * work, budget):
                break
        return self._solved_directly(2 * last + 10)

    def _run(self, start: Counts) -> tuple[list[Span], float]:
        spans, work = [], 0.0
        for process, duration in zip(self.processes, self.durations, strict=True):
            work += process.work(start, duration, NEGLIGIBLE) + 1e6
            uniformization.require_work(work, WAY_OUT)
            spans.append(process.evolve(start, duration, NEGLIGIBLE, WAY_OUT))
            start = spans[-1].end
        return spans, work

    def _solved_directly(self, last: int) -> Counts:
        """From the matrix for a whole cycle, over enough states that the highest does not matter."""
        room = self.processes[0].last
        while self._direct_work(last := int(min(last, room))) <= uniformization.MAX_WORK:
            cycle = np.eye(last + 1)
            for process, duration in zip(self.processes, self.durations, strict=True):
                cycle = cycle @ uniformization.transition(process.rates(0, last), duration, WAY_OUT)
            counts = Counts(gth.stationary(cycle))
            if np.isnan(counts.probs).any():
                break
            # The same cycle, free to go past the last state, must find that it hardly gets there.
            if last == room or max(span.average.at_least(last) for span in self.run(counts)) < 1e-14:
                return counts
            last += last // 2
        raise QueueError(_TOO_SLOW)

    def _direct_work(self, last: float) -> float:
        last = min(last, self.processes[0].last)
        events = [(p.births(0) + p.deaths(last)) * t for p, t in zip(self.processes, self.durations, strict=True)]
        return sum(uniformization.costs(last + 1, 3 * last, each)[1] for each in events)


def _distance(one: Counts, other: Counts) -> float:
    first, last = min(one.first, other.first), max(one.last, other.last)
    a, b = (np.pad(counts.probs, (counts.first - first, last - counts.last)) for counts in (one, other))
    return abs(a - b).sum()
