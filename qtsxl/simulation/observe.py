"""Cuts a run into the windows that a plan observes. Only what a later window can need is kept."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qtsxl.core.errors import QueueError
from qtsxl.simulation.plan import Plan
from qtsxl.simulation.spells import CONTINUED, Spells, Step


class Presence(NamedTuple):
    """Everybody's spells, cut to a window's stretch of time."""

    group: np.ndarray
    arrive: np.ndarray
    start: np.ndarray
    leave: np.ndarray


class Window(NamedTuple):
    observed: Spells  # all the spells of its own customers
    present: Presence
    entries: np.ndarray  # when each of its own customers arrived
    first: int  # the number of the first of them
    begin: float
    end: float


def windows(steps: Iterator[Step], plan: Plan) -> Iterator[Window]:
    log = _Log(steps)
    for first in plan.firsts:
        stop = first + plan.customers
        log.run_past(stop)
        while not (own := log.complete(first, stop)):
            extra = log.arrived - 1 - stop
            if extra >= plan.grace:
                raise QueueError(
                    f"Some of the {plan.customers:,} customers observed were still there after {extra:,} more had "
                    'arrived: lighten the load, observe more customers, or use mode "terminating".'
                )
            log.run_past(stop + min(2 * extra + 1, plan.grace))
        entries = log.entries[first - log.forgotten : stop + 1 - log.forgotten]
        begin, end = entries[0], own.leave.max() if plan.terminating else entries[-1]
        yield Window(own, log.between(begin, end), entries[:-1], first, begin, end)
        if stop < plan.firsts.stop:
            log.forget_before(stop, end)


class _Log:
    def __init__(self, steps: Iterator[Step]) -> None:
        self.steps = steps
        self.last = next(steps)
        self.entries, self.spells = self.last.entries, self.last.spells
        self.forgotten, self.arrived = 0, len(self.entries)

    def run_past(self, customer: int) -> None:
        """Go on until the customer of this number has arrived."""
        entries, spells = [self.entries], [self.spells]
        while self.arrived <= customer:
            self.last = next(self.steps)
            entries.append(self.last.entries)
            spells.append(self.last.spells)
            self.arrived += len(self.last.entries)
        if len(entries) > 1:
            self.entries, self.spells = np.concatenate(entries), Spells.joined(spells)

    def complete(self, first: int, stop: int) -> Spells | None:
        """The spells of these customers, if they have all left."""
        own = self.spells.where((self.spells.customer >= first) & (self.spells.customer < stop))
        gone = (own.outcome != CONTINUED) & (own.leave <= self.entries[-1])
        return own if np.count_nonzero(gone) == stop - first else None

    def between(self, begin: float, end: float) -> Presence:
        parts = [self.spells, self.last.unfinished()] if self.last.unfinished else [self.spells]
        present = Presence(*(np.concatenate([getattr(part, name) for part in parts]) for name in Presence._fields))
        for times in present[1:]:
            times.clip(begin, end, out=times)
        return present

    def forget_before(self, customer: int, time: float) -> None:
        self.spells = self.spells.where((self.spells.customer >= customer) | (self.spells.leave > time))
        self.entries, self.forgotten = self.entries[customer - self.forgotten :], customer
