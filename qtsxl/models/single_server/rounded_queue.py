"""G/G/1 for any two times, by rounding both to a lattice.

Two things are put back exactly. The jumps and sharp kinks of the wait come from arrivals to an empty system, so that
part of each tail is taken from the true distributions. And services are cut short at a cap, which leaves the time
spent below the cap, and so the idle periods, as they were: the rest follows from the moments of what was cut off.
"""

import contextlib
import math
from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from itertools import takewhile
from typing import Any

import numpy as np

from qtsxl.core import QueueError
from qtsxl.distributions import Distribution
from qtsxl.distributions.lattice import ON_LATTICE
from qtsxl.distributions.overtime import overtime_sf
from qtsxl.distributions.panels import quantile_marks
from qtsxl.models.single_server.lindley import Solved, gaps_after
from qtsxl.models.single_server.refinement import Refinement, rounded_walk
from qtsxl.numerics.roots import quantile
from qtsxl.numerics.wiener_hopf import Peak

_FEW_VALUES = 12
_CLEAR = 2.5  # the cap, over the longest time that it does not disturb


class Lattice:
    """One step and one cap."""

    def __init__(self, queue: "Rounded", step: float, cap: float) -> None:
        self.queue, self.step = queue, step
        self._walk, self._cap = rounded_walk(queue.arrival, queue.service, step, cap)
        self._peak = Peak(self._walk, depth=14)
        self.size = self._peak.size
        cut = queue.service.excess(self._cap)
        self._cut, self._beyond = cut, cut / (queue.slack + cut)

    def sf(self, t: Any, overtime: Any) -> Any:
        """P(wait > t), given the true P(service − gap > t)."""
        return self._uncapped(self._read(self._later, t) + self._at_once * overtime)

    def stay_sf(self, t: Any) -> Any:
        queue = self.queue
        if queue.few_services:
            values, probs = queue.few_services
            waits = np.subtract.outer(t, values) + ON_LATTICE * queue.service.mean
            ahead = np.maximum(waits, 0)
            return np.where(waits < 0, 1, self.sf(ahead, overtime_sf(queue.arrival, queue.service, ahead))) @ probs
        return self._uncapped(self._read(self._later_stay, t) + self._at_once * queue.service.sf(t))

    def jump(self, t: float, stay: bool) -> float:
        """Half of any jump within a few steps of t. Every lattice blurs it alike, so they agree on a wrong value."""
        table, times, chances = self._later_stay if stay else self._later, np.array([t]), np.ones(1)
        if stay and (few := self.queue.few_services):
            table, times, chances = self._later, t - few[0], few[1] * (t >= few[0])
        near, far = (
            self._read(table, np.maximum(times - width, 0)) - self._read(table, np.maximum(times + width, 0))
            for width in (3 * self.step, 6 * self.step)
        )
        return chances @ np.abs(near - far / 2)

    def cumulant(self, order: int) -> float:
        """The wait's mean (1) or variance (2)."""
        capped = self.step**order * (self._peak.mean if order == 1 else self._peak.variance)
        if not self._cut:
            return capped
        queue, cap = self.queue, self._cap
        gap, short = (
            [d.moment_below(k, cap) + cap**k * d.sf(cap) for k in range(4)] for d in (queue.arrival, queue.service)
        )
        # The cumulants depend on the idle period, which stays the same, and on the moments of a step.
        lost = [
            sum(math.comb(k, j) * cap ** (k - j) * queue.service.excess(cap, j) for j in range(1, k + 1))
            for k in range(order + 2)
        ]

        def gained(k: int) -> float:
            """In E[stepᵏ]/(k·slack), by lifting the cap."""
            before, change = (
                sum(math.comb(k, j) * m[j] * (-1) ** (k - j) * gap[k - j] for j in range(k + 1)) for m in (short, lost)
            )
            return (change + before * self._beyond) / (k * queue.slack)

        if order == 1:
            return capped + gained(2)
        before = (short[2] - 2 * short[1] * gap[1] + gap[2]) / (2 * (queue.slack + self._cut))
        return capped + gained(3) + gained(2) * (2 * before + gained(2))

    def idle_square(self) -> float:
        stays = -np.diff(self._peak.then_gain, prepend=1)
        stays = stays[: int(min(len(stays), self.queue.arrival.isf(1e-20) / self.step + 2))]
        return (1 - self._beyond) * stays @ self.queue.arrival.excess(self.step * np.arange(len(stays)), 2)

    def _uncapped(self, sf: Any) -> Any:
        return sf + self._beyond * (1 - sf)

    @cached_property
    def _at_once(self) -> float:
        """The chance of no wait, which the lattice blurs with that of a short one."""
        blurred, steps = (self._read(table, 0.0) for table in (self._peak.sf, self._peak.step_sf))
        return (1 - blurred) / (1 + self.queue.overtime(0.0) - steps)

    @cached_property
    def _later(self) -> np.ndarray:
        """The chance of a wait over each point, and that the customer before had to wait too."""
        return self._peak.sf - self._at_once * self._peak.step_sf

    @cached_property
    def _later_stay(self) -> np.ndarray:
        table, gains = self._peak.then_gain.copy(), self._walk.gains
        table[: len(gains) - 1] -= self._at_once * np.cumsum(gains[:0:-1])[::-1]
        return table

    def _read(self, table: np.ndarray, t: Any) -> Any:
        """A cubic through the entries, each of which stands for the middle of its step; then the geometric tail."""
        place = np.minimum(t / self.step - 0.5, 1e18)
        inside = np.minimum(place, len(table) - 1)
        first = np.clip(np.floor(inside) - 1, 0, len(table) - 4).astype(int)
        x, (a, b, c, d) = inside - first, (table[first + i] for i in range(4))
        cubic = a + x * (b - a + (x - 1) / 2 * (c - 2 * b + a + (x - 2) / 3 * (d - 3 * c + 3 * b - a)))
        return cubic * np.exp(-self._peak.decay * (place - inside))


class Rounded(Solved):
    wait: "_Settled"

    def __init__(self, arrival: Distribution, service: Distribution) -> None:
        super().__init__(arrival, service)
        self.discrete = bool(arrival.atoms and service.atoms)
        self.few_services = service.atoms if service.atoms and len(service.atoms[0]) <= _FEW_VALUES else None
        self.overtime = lru_cache(maxsize=8)(lambda t: overtime_sf(arrival, service, t))
        self._longest = float(quantile_marks(service).max())
        usual = max(8 * arrival.mean, 2 * arrival.isf(1e-4), service.isf(1e-4))
        self._first_cap = min(
            usual, self._longest, max(service.isf(max(1e-14 * self.overtime(0.0), 1e-300)), service.mean)
        )
        self._tiers = lru_cache(maxsize=4)(self._tier)
        self.wait = _Settled(self, lambda lattice, t: lattice.sf(t, self.overtime(t)), 0.0, 0.0)
        self.stay = _Settled(self, Lattice.stay_sf, service.mean, service.var)

    def _tier(self, cap: float) -> Refinement[Lattice]:
        def lattice(step: float, stretch: float) -> Lattice:
            return Lattice(self, step, min(cap * stretch, self._longest + step))

        return Refinement(self.arrival, self.service, lattice)

    def reaching(self, t: float) -> Refinement[Lattice]:
        """Lattices whose cap is well clear of t."""
        raises = math.ceil(math.log(max(_CLEAR * min(t, self._longest) / self._first_cap, 1), 4))
        return self._tiers(min(self._first_cap * 4.0**raises, 2 * self._longest))

    def horizons(self) -> Iterator[float]:
        """The longest times that the rising caps serve."""
        t = 0.999 * self._first_cap / _CLEAR
        while t < self._longest:
            yield t
            t *= 4

    @cached_property
    def waiting(self) -> float:
        return self.wait.settled(0.0, abs)

    @cached_property
    def at_once(self) -> float:
        """To its own four digits, which 1 − `waiting` would not have at a high load."""
        return 1 - self.wait.settled(0.0, lambda chance: 1 - chance)

    @property
    def unbroken(self) -> float:
        return 1 - self.at_once

    @cached_property
    def idle_variance(self) -> float:
        if self.arrival.var == math.inf:
            return math.inf
        if self.at_once > 0.8 and self.service.var < math.inf:  # At a high load its terms nearly cancel.
            with contextlib.suppress(QueueError):
                return super().idle_variance
        return self.reaching(0).settle(Lattice.idle_square) - self.slack**2

    def idle_sf(self, t: float) -> float:
        gaps, weights = gaps_after(self.arrival, self.service, t)

        def chance(lattice: Lattice) -> float:
            return weights @ (1 - lattice.stay_sf(gaps))

        return self.reaching(0).settle(chance, lambda _: self.at_once)


class _Settled:
    """The wait, or with the service's mean and variance added, the stay."""

    def __init__(self, queue: Rounded, tail: Callable[[Lattice, float], float], mean: float, var: float) -> None:
        self._queue, self._tail, self._added = queue, tail, (mean, var)

    @cached_property
    def mean(self) -> float:
        return self._cumulant(1)

    @cached_property
    def variance(self) -> float:
        return self._cumulant(2)

    def sf(self, t: float) -> float:
        """To 1%, however small."""
        return self.settled(t, lambda chance: min(1, 100 * chance))

    def cdf(self, t: float) -> float:
        service = self._queue.service
        if self._added[0] and not service.cdf(t + (ON_LATTICE * service.mean if service.atoms else 0)):
            return 0.0
        for horizon in takewhile(lambda horizon: horizon < t / 16, self._queue.horizons()):
            if self.settled(horizon, lambda _: 1) < 1e-8:
                return 1.0
        with contextlib.suppress(QueueError):  # A small chance gets its own four digits, if they are within reach.
            return 1 - self.settled(t, lambda chance: max(1 - chance, 1e-3))
        return 1 - self.settled(t, lambda _: 1)

    def quantile(self, p: float) -> float:
        queue, scale = self._queue, self._queue.service.mean
        if not p or p <= self.cdf(0.0):
            return 0.0
        if queue.discrete:  # The answer is at a jump, which each lattice spreads over a few steps.
            scale *= 10
        horizon = next((t for t in queue.horizons() if self.settled(t, lambda _: 1000) < 0.98 * (1 - p)), math.inf)

        def on(lattice: Lattice) -> float:
            return quantile(lambda t: self._tail(lattice, t), p, queue.service.mean, 1e-10)

        return max(queue.reaching(horizon).settle(on, lambda t: t + scale), 0.0)

    def settled(self, t: float, size: Callable[[float], float]) -> float:
        def blur(lattice: Lattice) -> float:
            return lattice.jump(t, stay=bool(self._added[0])) if self._queue.discrete else 0.0

        return self._queue.reaching(t).settle(lambda lattice: self._tail(lattice, t), size, blur)

    def _cumulant(self, order: int) -> float:
        if self._queue.service.moment(order + 1) == math.inf:
            return math.inf
        return self._queue.reaching(0).settle(lambda lattice: lattice.cumulant(order) + self._added[order - 1])
