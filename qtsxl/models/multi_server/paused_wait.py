"""The wait in M/M/c when the servers come back at the end of a delay D.

Until c are present, an arrival waits only for the rest of the delay. From then on, the wait ahead moves as the work
in M/M/1 at the full rate ν, starting from Z, what is then left of the delay, and one service. With θ = ν − λ,
counting how often it falls through each level v gives its density, per delay:

    P(D > v) + (λ/θ)·P(Z > v) + (ν/θ)·E[exp(−θ(v − Z)); Z ≤ v] − (λ/θ)·P(Z exists)·exp(−θv).

Busy periods that start with the servers on add a multiple of exp(−θv). Given D every term has a closed form, so one
quadrature over D is exact at its jumps and kinks, and in the far tail.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qtsxl.models.multi_server.overrun import Overrun
from qtsxl.numerics.exponential_mixture import overlap
from qtsxl.numerics.roots import quantile


@dataclass(frozen=True, eq=False)
class PausedWait:
    """`delays` and `refills` are rates: of delays, and of arrivals who take the last free server while all are on.
    `woken` is the share of arrivals who start a delay, and so wait all of it. `free` is the share who find
    the servers on, and one of them free.
    """

    overrun: Overrun
    mu: float
    c: int
    delays: float
    woken: float
    refills: float
    free: float

    @cached_property
    def mean(self) -> float:
        return self._moment(1)

    @cached_property
    def variance(self) -> float:
        return square if (square := self._moment(2)) == math.inf else square - self.mean**2

    def sf(self, t: float) -> float:
        lengths, weights = self.overrun.rule(t, (self._spare,))
        return self._sf(t, lengths, weights, weights @ self.overrun.fading(t, lengths, self._spare))

    def cdf(self, t: float) -> float:
        return 1 - self.sf(t) if t else self._at_once

    def quantile(self, p: float) -> float:
        if p <= self._at_once:
            return 0.0
        return quantile(self.sf, p, self.overrun.delay.mean + 1 / self._spare)

    def stay_sf(self, t: float) -> float:
        """The chance of still waiting at t, or of being in service: the density above, convolved with exp(−μv)."""
        overrun, mu, spare, lam = self.overrun, self.mu, self._spare, self.overrun.lam
        lengths, weights = overrun.rule(t, (spare, mu))

        def fading(rate: float) -> float:
            return weights @ overrun.fading(t, lengths, rate)

        slow, served, alone = fading(spare), fading(mu), math.exp(-mu * t)
        if abs(mu - spare) > 1e-5 * mu:
            both = (slow - served) / (mu - spare)
        else:
            both = (fading((mu + spare) / 2 - 1e-5 * mu) - fading((mu + spare) / 2 + 1e-5 * mu)) / (2e-5 * mu)
        within = np.minimum(lengths, t)
        since = np.exp(-mu * (t - within))
        after_delay = weights @ (since * -np.expm1(-mu * within)) / mu
        after_overrun = (weights @ overrun.sf(t, lengths) + served - overrun.chance * alone) / mu
        serving = self.delays * (after_delay + (lam * after_overrun + self.c * mu * both) / spare)
        serving += self._plain * overlap(spare, mu, t) + self._at_once * alone
        serving += self.woken * weights @ (since * (lengths > 0) * (lengths <= t))
        return self._sf(t, lengths, weights, slow) + serving

    @property
    def _spare(self) -> float:
        return self.c * self.mu - self.overrun.lam

    @property
    def _plain(self) -> float:
        """The multiple of exp(−θv) in the density."""
        return self.refills - self.delays * self.overrun.chance * self.overrun.lam / self._spare

    @cached_property
    def _at_once(self) -> float:
        return self.free + self.woken * self.overrun.delay.cdf(0.0)

    def _sf(self, t: float, lengths: np.ndarray, weights: np.ndarray, fading: float) -> float:
        overrun, spare = self.overrun, self._spare
        excess = overrun.delay.excess(t)
        queued = overrun.lam * (excess - weights @ overrun.shortfall(t, lengths))
        queued += self.c * self.mu / spare * (weights @ overrun.sf(t, lengths) + fading)
        plain = self._plain * math.exp(-spare * t) / spare
        return self.delays * (excess + queued / spare) + plain + self.woken * overrun.delay.sf(t)

    def _moment(self, n: int) -> float:
        overrun, delay, spare = self.overrun, self.overrun.delay, self._spare
        if delay.moment(n + 1) == math.inf:
            return math.inf
        staged = sum(math.perm(n, n - k) * overrun.moment(k) / spare ** (n - k + 1) for k in range(1, n + 1))
        per_delay = (delay.moment(n + 1) + overrun.lam / spare * overrun.moment(n + 1)) / (n + 1)
        plain = (self.refills + self.delays * overrun.chance) * math.factorial(n) / spare ** (n + 1)
        return self.delays * (per_delay + self.c * self.mu / spare * staged) + plain + self.woken * delay.moment(n)
