"""M/M/c whose servers all switch off when it empties, and on again by some rule."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from qtsxl.core import Beside, cached, measure, require_size
from qtsxl.core.units import PROBABILITY
from qtsxl.models.queue import require_stable
from qtsxl.models.waits import Waiting

MAX_SERVERS = 100_000
_HUGE = 2.0**500
NEVER_OFF = Beside("WQ", "If the servers were never off", "MMC_WQ({lam}, {mu}, {c})")


class Switched(Waiting):
    """A model gives the time spent off, in all and with n present, on any one scale."""

    mu: float

    def check(self) -> None:
        require_stable(self.lam, self.mu, self.c, "fewer arrivals")
        require_size(self.c, MAX_SERVERS, "servers", "use MMC, since so large a system is hardly ever empty")

    @property
    def mean_service(self) -> float:
        return 1 / self.mu

    @property
    def spare_rate(self) -> float:
        return self.c * self.mu - self.lam

    @property
    def time_off(self) -> float:
        raise NotImplementedError

    def times_off(self, count: int) -> np.ndarray:
        raise NotImplementedError

    def weights(self, count: int) -> tuple[np.ndarray, float]:
        """The time spent on with each n < count present, and the factor by which it was shrunk to fit a double.

        The number falls from n, which needs the servers on, as often as it rises to n.
        """
        ratios = self.lam / (self.mu * np.minimum(np.arange(1, count), self.c))
        on, shrinks, scale = [0.0], np.zeros(count, dtype=np.int32), 1.0
        for n, (off, ratio) in enumerate(zip(self.times_off(count).tolist(), ratios.tolist(), strict=False), 1):
            on.append(ratio * (on[-1] + scale * off))
            if on[-1] > _HUGE and n < self.c:
                on[-1], scale, shrinks[n] = on[-1] / _HUGE, scale / _HUGE, 500
        return np.ldexp(on, np.cumsum(shrinks) - shrinks.sum()), scale

    @cached
    def _total(self) -> tuple[float, float]:
        """The sum of all weights, and the factor in them. On average, c less the load of the servers are idle."""
        on, scale = self.weights(self.c)
        idle = self.c * scale * self.time_off + (self.c - np.arange(self.c)) @ on
        return idle * self.mu / self.spare_rate, scale

    @property
    def share(self) -> float:
        """What turns a time spent off into a probability."""
        total, scale = self._total
        return scale / total

    def on(self, count: int) -> np.ndarray:
        """The chances of being on with each n < count present."""
        return self._on(max(self.c, 64 << (count // 64).bit_length()))[:count]

    @cached
    def _on(self) -> Callable[[int], np.ndarray]:
        return lru_cache(maxsize=2)(lambda count: self.weights(count)[0] / self._total[0])

    @measure("Share of time that the servers are off", "", PROBABILITY)
    def POFF(self) -> float:
        """The fraction of time in which nobody can be served."""
        return self.share * self.time_off

    @measure
    def CYCLE_MEAN(self) -> float:
        return 1 / np.float64(self.lam * self.P0)
