import math
from typing import Annotated

import numpy as np

from qtsxl.core import STATES, Number, WhatIf, cached, measure, model, require_size, vector
from qtsxl.core.units import PLAIN, Axis
from qtsxl.distributions.kinds import ServiceTime
from qtsxl.models.kinds import ArrivalRate, Count
from qtsxl.models.queue import Queue
from qtsxl.models.single_server.general_service import (
    STATE_LIMIT,
    arrivals_in,
    excess_moments,
    left_waiting,
    require_spare_time,
    settles_after,
)
from qtsxl.numerics import series

_MOST_SPEEDS = 200
_SPEED = Number(
    "Speed",
    "",
    PLAIN,
    "For a service that starts with 1, 2, … present; 2 halves its time. The last repeats.",
    above=True,
)


@model(
    "M/G/1 that works faster when it is crowded",
    source="Shortle §6.1.10",
    rank=16,
    measures="Means, States",
    example={"lam": 1.2, "service": "erlang(k=2, mean=1)", "speeds": [1, 1.25, 1.5, 2]},
    views=(STATES, WhatIf("What if the arrival rate changes", "WQ; W; RHO", vary="lam")),
    limits=f"Up to {_MOST_SPEEDS} speeds. {STATE_LIMIT} With eight or more different speeds it reaches less far.",
)
class MG1SD(Queue):
    """An M/G/1 queue (random arrivals, one server, any service time) whose server picks a speed as each service
    starts, from the number then present, that customer included, and keeps it to the end of the service. A speed of 2
    halves the service time. The last speed holds for all longer queues, and must keep up with the arrivals. If the
    speed can change during a service, use BD.
    """

    lam: ArrivalRate
    service: ServiceTime
    speeds: Annotated[np.ndarray, vector(_SPEED, Axis("number present"))]

    def check(self) -> None:
        require_size(len(self.speeds), _MOST_SPEEDS, "speeds", "end the list where the speed stops changing")
        mean = self.service.mean / self.speeds[-1]
        require_spare_time(self.lam, mean, "a higher last speed", "the mean service time at the last speed")

    @cached
    def _rates(self) -> np.ndarray:
        """After a departure that leaves 0, 1, … behind, the arrivals per unit of the next service's work."""
        return self.lam / np.append(self.speeds[0], self.speeds)

    @cached
    def _weights(self) -> np.ndarray:
        """In proportion to the chances of the head: the states below the number of speeds."""
        size = len(self.speeds)
        weights, rising = np.zeros(size), np.zeros(size)
        for n in range(size):
            arrivals, started = arrivals_in(self.service, self._rates[n], size), max(n, 1)
            # Crossings up past n − 1 balance those down from n. Where that would grow, shrink the past instead.
            if n and rising[n] <= arrivals.pmf[0]:
                weights[n] = rising[n] and rising[n] / arrivals.pmf[0]
            else:
                shrink = arrivals.pmf[0] / rising[n] if n else 0.0
                weights, rising = weights * shrink, rising * shrink
                weights[n] = 1
            rising[started:] += weights[n] * arrivals.sf[: size - started]
        return weights

    def _leaving_the_head(self) -> list[tuple[float, float, int]]:
        """For each of its states: the weight, the rate, and the arrivals that a service needs to stay inside."""
        size = len(self.speeds)
        return [(weight, self._rates[n], size - max(n, 1)) for n, weight in enumerate(self._weights) if weight]

    @cached
    def _tail_moments(self) -> np.ndarray:
        """Σ weight·C(i, k) for k = 0, 1, 2, over the states that lie i past the head."""
        entering = sum(
            weight * excess_moments(self.service, rate, room + 1)[:, room]
            for weight, rate, room in self._leaving_the_head()
        )
        staying = excess_moments(self.service, self._rates[-1], 1)[:, 0]
        moments, spare = np.zeros(3), 1 - self._rates[-1] * self.service.mean
        for k in range(3):
            moments[k] = (np.asarray(entering)[k] + moments[:k] @ staying[k:0:-1]) / spare
        return np.where(np.isnan(moments), math.inf, moments)

    @cached
    def _total(self) -> float:
        return self._weights.sum() + self._tail_moments[0]

    @cached
    def _tail(self) -> series.Sequence:
        def solve(count: int) -> np.ndarray:
            entering = np.zeros(count)
            for weight, rate, room in self._leaving_the_head():
                entering += weight * arrivals_in(self.service, rate, room + count).sf[room:]
            return left_waiting(self._rates[-1], self.service, entering / self._total, count)

        # Each different speed costs a distribution of arrivals.
        most = min(2**16, 2**19 >> len(set(self.speeds)).bit_length())
        return series.Sequence(solve, settles_after(self._rates.max(), self.service), most)

    @property
    def mean_service(self) -> float:
        return self.RHO / self.lam if self.lam else self.service.mean / self.speeds[0]

    @measure
    def RHO(self) -> float:
        return (self._weights[1:].sum() + self._tail_moments[0]) / self._total

    @measure
    def WQ(self) -> float:
        size, (mass, first, _) = len(self.speeds), self._tail_moments
        waiting = np.arange(size - 1) @ self._weights[1:] + (size - 1) * mass + first
        return waiting / self._total / self.lam if self.lam else 0.0

    @measure
    def PN(self, n: Count) -> float:
        size = len(self.speeds)
        return self._weights[n] / self._total if n < size else self._tail.at(n - size)

    @measure
    def L_VAR(self) -> float:
        size, (mass, first, second) = len(self.speeds), self._tail_moments
        if second == math.inf:
            return second
        gaps = np.arange(size + 1) - self.L
        tail = mass * gaps[-1] ** 2 + (2 * gaps[-1] + 1) * first + 2 * second
        return (gaps[:-1] ** 2 @ self._weights + tail) / self._total
