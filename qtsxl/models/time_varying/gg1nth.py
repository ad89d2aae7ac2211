from typing import Annotated

import numpy as np

from qtsxl.core import Curve, Model, Number, QueueError, WhatIf, cached, like, measure, model, require_size
from qtsxl.core.units import PLAIN, PROBABILITY, TIME, TIME_SQUARED
from qtsxl.distributions import Constant, Distribution
from qtsxl.distributions.kinds import Duration
from qtsxl.models.kinds import Time
from qtsxl.simulation.streams import common_tick

Table = tuple[np.ndarray, np.ndarray]  # rising values and their probabilities

_FAMILIES = ("det", "discrete", "empirical")
_MOST_CUSTOMERS = 1_000_000
_MOST_SUMS = 5_000_000  # in one step
_MOST_WORK = 50_000_000  # sums in all the steps
_STEP = 500  # what a step costs besides its sums
_CONVOLVED = 300  # products in a convolution that cost as much as one sum, which has to be sorted
_WAY_OUT = 'round the times to fewer different values, use a smaller n, or use SIM with mode "terminating"'


@model(
    "G/G/1: the exact wait of the nth customer",
    source="Shortle §8.1.2",
    rank=5,
    measures="WQ, PWAIT, WQ_CDF, WQ_VAR",
    example={
        "arrival": "discrete(values=[10, 15], probs=[0.4, 0.6])",
        "service": "empirical(data=[9, 9, 12])",
        "n": 3,
        "t": 2,
    },
    views=(
        Curve("Wait of customer n", "WQ_CDF", stop="{WQ} + 6*SQRT({WQ_VAR})", style="steps"),
        WhatIf("From customer to customer", "WQ; PWAIT", vary="n", start="0", stop="MAX(10, 2*{n})"),
    ),
    limits=f"n up to {_MOST_CUSTOMERS:,}, and {_MOST_WORK:,} sums of a possible wait and a possible change in it.",
    errata=("Shortle's Table 8.1 misses a step for customer 3, whose mean wait is 1216/3375, not 1204/3375.",),
)
class GG1NTH(Model):
    """Follows one server from the start: each customer's wait is the last one's, plus that service, less the gap
    between them, and never below 0. Gaps and service times must come from a table of values or a sample. Any load
    is allowed. For the long run use GG1, and for other distributions SIM in terminating mode.
    """

    arrival: Annotated[Distribution, like(Duration, "Time between arrivals", "A")]
    service: Annotated[Distribution, like(Duration, "Service time", "S")]
    n: Annotated[int, Number("Number of the customer", "n", PLAIN, "The first to arrive is customer 0.", whole=True)]
    w0: Annotated[float, like(Time, "Wait of customer 0", "w0")] = 0

    def check(self) -> None:
        for name, law in ("arrival", self.arrival), ("service", self.service):
            if law.family not in _FAMILIES:
                raise QueueError(
                    f"The distribution for {name} must list its values, which {law.family} does not: use det, "
                    'discrete or empirical, or SIM with mode "terminating".'
                )
        require_size(self.n, _MOST_CUSTOMERS, "customers", "use a smaller n, or GG1 for the long run")

    @cached
    def _same(self) -> float:
        """Waits this close are one: to 9 decimals, or more where all the times are short."""
        longest = max(self.arrival.support[1], self.service.support[1])
        return max(5e-10 * min(longest, 1), 1e-13 * longest)

    @cached
    def _wait(self) -> Table:
        tick = common_tick([self.arrival, self.service, Constant(self.w0)])
        adder = _Adder(None if tick else self._same)

        def table(law: Distribution, sign: int = 1) -> Table:
            values, probs = law.quadrature()
            return sign * (np.rint(values / tick) if tick else values)[::sign], probs[::sign]

        change = adder.add(table(self.service), table(self.arrival, -1))
        values, probs = table(Constant(self.w0))
        grows = self.service.mean >= self.arrival.mean
        for to_come in range(self.n, 0, -1):
            before = values, probs
            values, probs = adder.add(before, change, to_come if grows else 1)
            waits = values > (adder.same or 0)
            kept = waits & (probs > 1e-30 * probs[waits].sum())
            values, probs = np.append(0, values[kept]), np.append(probs[~waits].sum(), probs[kept])
            if not probs[0]:
                values, probs = values[1:], probs[1:]
            probs /= probs.sum()
            if np.array_equal(values, before[0]) and (abs(probs - before[1]) <= 1e-14 * probs).all():
                break
        return values * (tick or 1), probs

    @measure("Mean wait of customer n", "Wq", TIME)
    def WQ(self) -> float:
        """The expected time that customer n spends in the queue."""
        values, probs = self._wait
        return float(values @ probs)

    @measure("Chance that customer n has to wait", "P(Tq > 0)", PROBABILITY)
    def PWAIT(self) -> float:
        """The chance that the server is still busy when customer n arrives."""
        values, probs = self._wait
        return probs[values > 0].sum()

    @measure("Chance that the wait is at most t", "P(Tq ≤ t)", PROBABILITY)
    def WQ_CDF(self, t: Time) -> float:
        """The chance that customer n spends t or less in the queue."""
        values, probs = self._wait
        return probs[values <= t * (1 + 1e-13) + self._same].sum()

    @measure("Variance of the wait of customer n", "Var Tq", TIME_SQUARED)
    def WQ_VAR(self) -> float:
        """How widely the wait of customer n spreads about its mean."""
        values, probs = self._wait
        return float((values - self.WQ) ** 2 @ probs)


class _Adder:
    """Adds independent tables within a budget. Their values are whole, or else merged when `same` apart or less."""

    def __init__(self, same: float | None) -> None:
        self.same, self.spent = same, 0.0

    def add(self, first: Table, second: Table, times: int = 1) -> Table:
        """Refuse now if the budget cannot cover this many additions of the size."""
        sums = len(first[0]) * len(second[0])
        convolving = (np.ptp(first[0]) + 1) * (np.ptp(second[0]) + 1) / _CONVOLVED
        on_grid = self.same is None and convolving < sums
        cost = _STEP + (convolving if on_grid else sums)
        if self.spent + times * cost > _MOST_WORK or (not on_grid and sums > _MOST_SUMS):
            raise QueueError(f"There are too many customers, or possible waits, to follow them all: {_WAY_OUT}.")
        self.spent += cost
        if on_grid:
            one, other = (np.bincount((v - v[0]).astype(int), p) for v, p in (first, second))
            probs = np.convolve(one, other)
            return first[0][0] + second[0][0] + np.flatnonzero(probs), probs[probs > 0]
        values = np.add.outer(first[0], second[0]).ravel()
        order = values.argsort(kind="stable")
        starts = np.flatnonzero(np.diff(values[order], prepend=-np.inf) > (self.same or 0))
        return values[order[starts]], np.add.reduceat(np.outer(first[1], second[1]).ravel()[order], starts)
