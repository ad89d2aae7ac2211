"""Queues in which everybody in the line gives up at rate theta, and the wait of an arrival there.

With j waiting ahead, somebody who never leaves sits through stages of rate c·mu + i·theta, i = 0…j. Somebody
who may leave is served with chance c·mu/(c·mu + (j + 1)·theta), and then has sat through stages i = 1…j + 1.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from qtsxl.core import measure
from qtsxl.models.birth_death import BirthDeath
from qtsxl.numerics.birth_death import steady_state
from qtsxl.numerics.counts import Counts
from qtsxl.numerics.erlang_mixture import ErlangMixture

_SUMMED = 100_000  # past this many stages, an integral gives their sum to 12 digits


def departure_rate(n: Any, c: int, mu: float, theta: float) -> Any:
    return np.minimum(n, c) * mu + np.maximum(n - c, 0) * theta


class Reneging(BirthDeath):
    mu: float
    theta: float

    def leaving(self, n: Any) -> Any:
        return departure_rate(n, self.c, self.mu, self.theta)

    @measure
    def PABANDON(self) -> float:
        return self.theta * self.WQ


@dataclass(frozen=True, eq=False)
class ImpatientWait:
    """`stages` counts those ahead in the line plus one, or 0 for no wait; `rate` is c·mu."""

    stages: Counts
    rate: float
    theta: float

    @cached_property
    def offered(self) -> "ErlangMixture | _Quickening":
        """The wait of somebody who never leaves."""
        return self._through(self.stages, self.rate)

    def served_within(self, t: float) -> float:
        return self._served_shares.sum() * self._served_wait.cdf(t) if self.theta else self.offered.cdf(t)

    @property
    def mean_if_served(self) -> float:
        if not self.theta:
            return self.stages.mean() / self.rate
        return self._served_shares @ self._running_sums(self._stage_time) / self._served_shares.sum()

    @property
    def mean_if_abandoned(self) -> float:
        weights = self.stages.probs * self._stage_time(self.stages.states)
        weights /= weights @ self.stages.states
        return weights @ self._running_sums(lambda i: i * self._stage_time(i))

    def _stage_time(self, i: np.ndarray) -> np.ndarray:
        return 1 / (self.rate + i * self.theta)

    @cached_property
    def _served_shares(self) -> np.ndarray:
        return self.stages.probs * (self.rate * self._stage_time(self.stages.states))

    @cached_property
    def _served_wait(self) -> "ErlangMixture | _Quickening":
        return self._through(Counts.of_weights(self._served_shares, self.stages.first), self.rate + self.theta)

    def _through(self, stages: Counts, rate: float) -> "ErlangMixture | _Quickening":
        if self.theta * stages.last**2 < 1e-17 * rate:
            return ErlangMixture(stages, rate)
        return _Quickening(stages, rate, self.theta)

    def _running_sums(self, f: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """f(1) + … + f(n) for each listed number of stages n."""
        first = self.stages.first
        before = f(np.arange(1.0, min(first, _SUMMED) + 1)).sum()
        if first > _SUMMED:
            ends = np.log([_SUMMED + 0.5, first + 0.5])
            before += scipy.integrate.fixed_quad(lambda u: f(np.exp(u)) * np.exp(u), *ends, n=60)[0]
        return np.cumsum(np.append(before, f(self.stages.states[1:])))


@dataclass(frozen=True, eq=False)
class _Quickening:
    """Stages of rate `rate`, `rate` + `step`, and so on. The number done by time t is negative binomial."""

    stages: Counts
    rate: float
    step: float

    def sf(self, t: float) -> float:
        return self._tails(t)[1]

    def cdf(self, t: float) -> float:
        return self._tails(t)[0]

    def _tails(self, t: float) -> tuple[float, float]:
        shape, u, stages = self.rate / self.step, self.step * t, self.stages
        gone = -math.expm1(-u)
        if u < 0.5:
            over, short = (f(stages.last, shape, gone) for f in (scipy.special.betainc, scipy.special.betaincc))
        elif u < 600:
            short, over = (f(shape, stages.last, math.exp(-u)) for f in (scipy.special.betainc, scipy.special.betaincc))
        else:  # e^(−u) underflows, and the first term of the series is exact
            log_short = -shape * u + (
                -math.log(shape) - scipy.special.betaln(shape, stages.last) if shape > 1e-17 else 0
            )
            short, over = math.exp(log_short), -math.expm1(log_short)
        if not short:
            return over, 0.0
        # The number done, given that it falls short of the last listed stage.
        done = steady_state(lambda i: (shape + i) * gone / (i + 1), stages.last - 1)
        rows = np.maximum(done.states - stages.first + 1, 0).astype(int)
        at_most, more_than = self._stage_tails
        return over + short * (done.probs @ at_most[rows]), short * (done.probs @ more_than[rows])

    @cached_property
    def _stage_tails(self) -> tuple[np.ndarray, np.ndarray]:
        """P(stages ≤ n) and P(stages > n), from n = first − 1 on."""
        probs = self.stages.probs
        return np.append(0, np.cumsum(probs)), np.cumsum(probs[::-1])[::-1]
