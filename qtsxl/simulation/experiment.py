"""A system simulated to a plan: the value of each measure in each run or batch."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from qtsxl.core.errors import QueueError, require_size
from qtsxl.simulation import running
from qtsxl.simulation.network import Network
from qtsxl.simulation.observe import Window, windows
from qtsxl.simulation.plan import Plan
from qtsxl.simulation.station import Station
from qtsxl.simulation.statistics import Detail, Values
from qtsxl.simulation.streams import Streams, common_tick

CELL_LIMIT = 5_000_000  # visits in all, which take up to about ten seconds
# Visits in one run or batch, which is held in memory at about 300 bytes each.
_RUN_LIMIT, _LONG_RUN_LIMIT = 3_000_000, 12_000_000
_MOST_REPS = 10_000_000
_OVERHEAD = 50  # visits charged for starting a run, for each class or node
_ALWAYS_KEPT = 120_000  # visits whose detail is kept in case it is asked for
_WORTH_SHARING = 300_000  # visits that outlast the start of a process

# What to take from a window besides its values: nothing, its whole `Detail`, or one of that's methods at a point.
Wanted = bool | tuple[str, float]
Result = tuple[Values, Any]

# Of all the experiments together, oldest first, so that one bound holds however many a workbook has.
_details: "WeakKeyDictionary[Experiment, list[Detail]]" = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Experiment:
    system: Station | Network
    plan: Plan
    summary: Callable[[Any, Window, float], Values]
    visits: float = 1  # that one customer makes, on average
    detailed: bool = False  # `probe` will be offered

    @property
    def size(self) -> float:
        plan, system = self.plan, self.system
        setup = plan.reps * _OVERHEAD * len(system.service) + plan.runs * (system.m or 0)
        return plan.arrivals * self.visits + setup

    def check(self, pace: float) -> None:
        """Refuse at once what is too large. `pace` is roughly how far one customer moves the clock."""
        plan = self.plan
        what = "simulated customers" if self.visits == 1 else "simulated visits to nodes"
        require_affordable(self.size, what)
        held = (plan.skipped + plan.customers) * self.visits + (self.system.m or 0)
        most = _RUN_LIMIT if running.current().limited else _LONG_RUN_LIMIT
        require_size(held, most, f"{what} in one run", 'use fewer customers and more reps, with mode "batch"')
        require_size(plan.reps, _MOST_REPS, "runs", "use fewer reps and more customers")
        if plan.firsts.stop * pace > 1e12 * min(law.mean for law in self.system.service):
            raise QueueError(
                "A service is too short to show on the clock of so long a run: use fewer customers, "
                "and check that all the times are in the same unit."
            )

    def values(self, name: str) -> np.ndarray:
        """A measure without an argument, with a row for each window."""
        if not self._table:
            if self.detailed and self.size <= _ALWAYS_KEPT:
                self._keep_detail()
            else:
                self._play(False)
        return self._table[name]

    def probe(self, name: str, x: float) -> np.ndarray:
        """A method of `Detail` at x, in each window.

        Detail takes memory, so a long experiment keeps it only once it is asked for, and a very long one
        never does. Playing the same random numbers again gives the same run.
        """
        if self.size > CELL_LIMIT:
            return np.array(self._play((name, x)))
        return np.array([getattr(detail, name)(x) for detail in _details.get(self) or self._keep_detail()])

    def _keep_detail(self) -> list[Detail]:
        kept = list(_details)
        while kept and self.size + sum(other.size for other in kept) > 2 * CELL_LIMIT:
            _details.pop(kept.pop(0), None)
        _details[self] = details = self._play(True)
        return details

    @cached_property
    def _table(self) -> dict[str, np.ndarray]:
        return {}

    @cached_property
    def _refusals(self) -> list[str]:
        return []

    def _play(self, wanted: Wanted) -> list[Any]:
        """A run that has been refused is not tried again for each cell."""
        if not self._refusals:
            try:
                return self._gather(wanted)
            except QueueError as refusal:
                self._refusals.append(str(refusal))
        raise QueueError(self._refusals[0])

    def _gather(self, wanted: Wanted) -> list[Any]:
        """Make every run. This fills the table, unless it is interrupted, and returns what else is wanted."""
        table: dict[str, np.ndarray] = {}
        extras, progress = [], running.current().progress
        with closing(self._results(wanted)) as results:
            for row, (values, extra) in enumerate(results):
                if not table:
                    table = {name: np.empty((self.plan.reps, *np.shape(value))) for name, value in values.items()}
                for name, value in values.items():
                    table[name][row] = value
                if wanted:
                    extras.append(extra)
                if progress:
                    progress(row + 1, self.plan.reps)
        self._table.update(table)
        return extras

    def _results(self, wanted: Wanted) -> Generator[Result, None, None]:
        runs = self.plan.runs
        one_run = partial(_run, self.system, self.plan, self.summary, common_tick(self.system.laws), wanted)
        jobs = min(running.current().jobs, runs)
        if jobs > 1 and self.size > _WORTH_SHARING:
            from qtsxl.simulation.workers import in_processes

            yield from in_processes(one_run, runs, jobs)
        else:
            for run in range(runs):
                yield from one_run(run)


def require_affordable(size: float, what: str = "simulated customers") -> None:
    if running.current().limited:
        way_out = "use fewer customers or reps, or the command line, where qtsxl run takes longer ones"
        require_size(size, CELL_LIMIT, what, way_out)


def _run(
    system: Station | Network, plan: Plan, summary: Callable[..., Values], tick: float | None, wanted: Wanted, run: int
) -> Iterator[Result]:
    for window in windows(system.steps(Streams(plan.seed, run, tick), plan), plan):
        detail: Any = wanted and Detail.of(window, tick or 1.0)
        if isinstance(wanted, tuple):
            detail = getattr(detail, wanted[0])(wanted[1])
        yield summary(system, window, tick or 1.0), detail
