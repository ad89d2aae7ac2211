"""QUEUE's simulation: one long run in batches, lengthened until it is precise enough or as long as a cell allows."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qtsxl.core import Infinite, QueueError
from qtsxl.models.basic.kendall import System
from qtsxl.models.intervals import unseen_share, write_term
from qtsxl.models.simulation import settling
from qtsxl.models.simulation.sim import SIM
from qtsxl.numerics.intervals import halfwidth
from qtsxl.numerics.roots import quantile
from qtsxl.simulation.station import Station

CONFIDENCE = 0.95
WAIT_ERROR = 0.02  # of the mean wait, or of a tenth of the mean service time if that is longer
SHARE_ERROR = 0.005
_BATCHES, _SHORTEST_BATCH, _LONGEST_BATCH = 20, 2500, 75_000
# Batches are close to independent once they are this many times as long as the system's memory.
_AMPLE, _LEAST = 20, 5
_SHARES = ("PWAIT", "PBLOCK", "PABANDON", "SL", "WQ_CDF")


class Estimate(NamedTuple):
    value: float
    error: float  # the half-width


class Run:
    """A system simulated with batches of a given length."""

    def __init__(self, system: System, batch: int) -> None:
        self.system, self.batch = system, batch
        try:
            self.sim = SIM(**vars(system), customers=batch, warmup=batch, reps=_BATCHES, conf=CONFIDENCE, mode="batch")
            self.sim.PN(0)  # a measure with an argument comes first, so that one pass serves them all
        except QueueError:
            raise _too_slow(system) from None

    @property
    def customers(self) -> int:
        return _BATCHES * self.batch

    def estimate(self, name: str, *arguments: float) -> Estimate:
        if name in ("L", "LQ"):  # by Little's law, so that the means agree with each other
            rates, times = self._rates(), self._batches(name.replace("L", "W"))
            value, values = rates.mean() * times.mean(), rates * times
        else:
            values = self._batches(name, *arguments)
            value = values.mean()
        if name == "WQ_INV":  # of all the batches together, so that it inverts WQ_CDF
            value = float(f"{quantile(self.sim.WQ_SF, arguments[0], self.system.service.mean, 1e-10):.8g}")
        sizes = {"WQ": self.system.service.mean / self.system.c, "LQ": 1} | dict.fromkeys(_SHARES, 1)
        return Estimate(value, max(halfwidth(values, CONFIDENCE), unseen_share(self.customers) * sizes.get(name, 0)))

    def _batches(self, name: str, *arguments: float) -> np.ndarray:
        if name == "W" and not self.system.patience:
            return self._batches("WQ") + self.system.service.mean
        try:
            return self.sim.by_run(write_term(name, *arguments))
        except Infinite:
            raise Infinite(
                "The mean wait is infinite, because the service time's tail is so heavy: use WQ_INV or SL, or a "
                "larger pareto shape."
            ) from None
        except QueueError:
            raise _too_slow(self.system) from None

    def _rates(self) -> np.ndarray:
        if self.system.m or self.system.k < math.inf:
            return self._batches("LAMEFF")
        return np.full(_BATCHES, 1 / self.system.arrival.mean)

    @cached_property
    def shortfall(self) -> float:
        """The worst error as a multiple of its target."""
        ratios = [self.estimate(name).error / SHARE_ERROR for name in ("PWAIT", "PBLOCK", "PABANDON")]
        if self.system.for_measure("WQ") == self.system:  # otherwise another run gives the means
            with suppress(Infinite):
                wait = self.estimate("WQ")
                ratios.append(wait.error / WAIT_ERROR / max(wait.value, self.system.service.mean / 10))
        return max(ratios)


class Simulation:
    def __init__(self, system: System) -> None:
        self.system = system
        station = Station((system.arrival,), (system.service,), (system.patience,), system.c, system.k, m=system.m)
        self.memory = settling.of_station(station)
        quick = system.discipline == "FCFS" and system.k == math.inf and not system.m
        self.longest = _LONGEST_BATCH * (2.5 if quick else 1)

    def ever_longer(self) -> Iterator[Run]:
        """From the shortest run that can be trusted to the final one.

        Where none can be trusted, one short run comes before the refusal. It understates the waits.
        """
        batch = max(_LEAST * self.memory if self.settles else 0, _SHORTEST_BATCH)
        yield self._run(batch)
        while self.settles and (batch := 4 * batch) < self.longest / 3:
            yield self._run(batch)
        yield self.final

    def _run(self, batch: float) -> Run:
        return Run(self.system, math.ceil(max(batch, _SHORTEST_BATCH) if batch < 0.75 * self.longest else self.longest))

    @property
    def settles(self) -> bool:
        return _LEAST * self.memory <= self.longest

    @cached_property
    def final(self) -> Run:
        if not self.settles:
            raise _too_slow(self.system)
        run = self._run(_AMPLE * self.memory)
        while run.shortfall > 1 and run.batch < self.longest:
            # An error shrinks as the square root of the length. The margin makes a third run rare.
            run = self._run(1.7 * run.batch * run.shortfall**2)
        return run


def _too_slow(system: System) -> QueueError:
    return QueueError(
        f"No exact model gives this for {system.notation}, and it settles too slowly to simulate in a cell: "
        "lighten the load, use GGAPPROX, or run SIM for longer on the command line."
    )
