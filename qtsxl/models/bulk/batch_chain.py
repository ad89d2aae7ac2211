"""The chain of M[X]/M/c, by a recursion that never subtracts.

A customer finds n ahead, its own batch included, with weight q(n) = Σ p(j)·g(n − j), where g(k) = P(X > k)/E[X]
is its place in the batch. The flows across a level give min(n + 1, c)·p(n + 1) = load·q(n).
"""

import math
from functools import cached_property

import numpy as np

from qtsxl.core import require_size
from qtsxl.distributions import Distribution, Geometric
from qtsxl.numerics import series
from qtsxl.numerics.convolution import log_sum
from qtsxl.numerics.counts import Counts
from qtsxl.numerics.roots import find_root

MAX_SERVERS, MAX_BATCH = 10**6, 2_000_000
_MAX_STATES, _MAX_STEPS = 5_000_000, 10**10
_HUGE = 1e200


class BatchChain:
    """`load` is in customers, and below c. `way_out` ends the refusal of a chain that is too large."""

    def __init__(self, load: float, c: int, batch: Distribution, way_out: str) -> None:
        largest = batch.isf(series.UNDERFLOW)
        require_size(largest, MAX_BATCH, "sizes of batch", way_out)
        require_size(c * largest, _MAX_STEPS / 2, "steps of the recursion", way_out)
        self.c, self.rho, self.idle, self._way_out = c, load / c, (c - load) / c, way_out
        self._batch = batch
        self._places = batch.sf(np.arange(max(largest, 1))) / batch.mean
        present, found = _below_servers(load, c, self._places)
        # Those who find c − 1 + i wait for i departures. `entering` is the part of that owed to a p(j) with j < c.
        entering = np.convolve(present[-len(self._places) :], self._places)[-len(self._places) :]
        total = present.sum() + entering.sum() * self.rho / self.idle
        self.present, self.found = present / total, found / total  # for n < c, and for n < c − 1
        self.crowded = entering.sum() / self.idle / total  # the chance of finding c − 1 or more
        self._entry = Counts.of_weights(entering if entering.any() else np.ones(1))

    @property
    def wait_chance(self) -> float:
        return self.crowded * (self.rho + self.idle * self._entry.at_least(1))

    @cached_property
    def moments(self) -> tuple[float, float]:
        """The mean and variance of `ahead`: an entry, and then a geometric number of steps up."""
        step, odds = Counts(self._places, first=1), self.rho / self.idle
        climb = odds * step.mean()
        return (
            self._entry.mean() + climb,
            self._entry.variance() + odds * step.variance() + climb**2 + climb * step.mean(),
        )

    @cached_property
    def ahead(self) -> Counts:
        """The departures that a customer waits for, given that it finds c − 1 or more."""
        if not self.rho:
            return self._entry
        if isinstance(self._batch, Geometric):  # with no memory in the batches, the tail starts at once
            gap = self.idle / self._batch.mean
            return Counts(np.array([gap]), 0, self.rho + self.idle * self._batch.sf(1), gap)
        steps, decay = self._steps()
        reach = len(steps)
        source = self._entry.probs * self.idle
        count = 4 * reach + 64
        while True:
            require_size(count, _MAX_STATES, "states", self._way_out)
            require_size(count * reach, _MAX_STEPS, "steps of the recursion", self._way_out)
            probs = series.renewal(source, steps, 1.0, count)
            if probs[-reach:].max() < series.UNDERFLOW:
                return Counts(series.trimmed(probs))
            # Each term averages those within reach, so once these are geometric all later ones are.
            if np.ptp(np.log(probs[-reach:]) + decay * np.arange(reach)) < 1e-11:
                return Counts(probs, 0, math.exp(-decay), -math.expm1(-decay))
            count *= 2

    @cached_property
    def wait_stages(self) -> Counts:
        ahead = self.ahead
        probs = self.crowded * np.append(ahead.probs, ahead.pmf(ahead.last + 1))
        probs[0] += self.found.sum()
        return Counts(probs, 0, ahead.ratio, ahead.gap)

    @cached_property
    def listed_wait_stages(self) -> Counts:
        """The same with its geometric tail written out, until the rest cannot show in a CDF."""
        stages = self.wait_stages
        more = 38 / stages.gap if stages.gap else 0
        require_size(more, _MAX_STATES, "states", self._way_out)
        return Counts(np.append(stages.probs, stages.probs[-1] * stages.ratio ** np.arange(1, more)))

    def _steps(self) -> tuple[np.ndarray, float]:
        """The chance of each step up, without those too rare to touch the tail, and the tail's rate of decay."""
        sizes = np.arange(1, len(self._places) + 1)
        logs = np.log(self._places) + math.log(self.rho)

        def surplus(decay: float) -> float:
            if self.rho > 0.5 and decay * sizes[-1] < 500:  # this form keeps the digits of a slow decay
                return self.rho * self._places @ np.expm1(decay * sizes) - self.idle
            return float(log_sum(logs + decay * sizes))

        decay = find_root(surplus, 0, np.min((1 - logs) / sizes))
        kept = np.flatnonzero(logs + decay * sizes > -48)[-1] + 1
        return np.append(0, self.rho * self._places[:kept]), decay


def _below_servers(load: float, c: int, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Weights of p(n) for n < c, and of q(n) for n < c − 1."""
    present, backward, live = np.zeros(c), places[::-1].copy(), 0
    present[0] = 1
    for n in range(1, c):
        start = max(n - len(places), live)
        present[n] = weight = load / n * (present[start:n] @ backward[start - n :])
        if weight > _HUGE:
            present[live : n + 1] /= weight
            live += int(np.argmax(present[live : n + 1] > 0))
        elif not weight and n > load:
            break
    present /= present.max()
    return present, present[1:] * np.arange(1, c) / load if load else series.padded(places, c - 1)
