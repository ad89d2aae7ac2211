"""What a planner asks of Erlang C and Erlang A, for many intervals at once and in constant time each.

Times are in mean handle times, and every argument is an array with one entry for each interval.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from qtsxl.numerics import poisson
from qtsxl.numerics.erlang import erlang_c

_DEPTH = 40  # an integral ends where its integrand has fallen by e to this power
_CHUNK = 2000  # intervals integrated together, so that their nodes stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Patient:
    """M/M/c, for any real c above the load."""

    c: np.ndarray
    load: np.ndarray

    @cached_property
    def delayed(self) -> np.ndarray:
        return erlang_c(self.c, self.load)

    @property
    def abandoned(self) -> np.ndarray:
        return np.zeros_like(self.load)

    @property
    def occupancy(self) -> np.ndarray:
        return self.load / self.c

    @property
    def wait_if_served(self) -> np.ndarray:
        return self.delayed / (self.c - self.load)

    def service_level(self, t: np.ndarray) -> np.ndarray:
        return 1 - self.delayed * np.exp((self.load - self.c) * t)


@dataclass(frozen=True, eq=False)
class Impatient:
    """M/M/c+M. In mean patiences, the wait u offered to a delayed caller has a density in proportion to
    exp(−y·e^(−u) − a·u), where a and y are the services and arrivals in one mean patience. Its integrals
    are incomplete gamma functions (Palm, 1957).
    """

    c: np.ndarray
    load: np.ndarray
    patience: np.ndarray

    @cached_property
    def _a(self) -> np.ndarray:
        return self.c * self.patience

    @cached_property
    def _y(self) -> np.ndarray:
        return self.load * self.patience

    @cached_property
    def _head(self) -> np.ndarray:
        """The chance of c present over that of more than c is this over y."""
        return _hazard(self._a + 1, self._y)

    @cached_property
    def _odds_at_once(self) -> np.ndarray:
        return poisson.odds_below(self.c, self.load) * self._head / (self._head + self._y)

    @cached_property
    def delayed(self) -> np.ndarray:
        return 1 / (1 + self._odds_at_once)

    @cached_property
    def _served_at_once(self) -> np.ndarray:
        return 1 / (1 + 1 / self._odds_at_once)

    @cached_property
    def _served_later(self) -> np.ndarray:
        return self.delayed * self._a / (self._head + self._y)

    @property
    def abandoned(self) -> np.ndarray:
        # The difference cancels when nearly all the delayed are served, and an integral takes over.
        share = 1 - self._a / (self._head + self._y)
        rare = share < 1e-2
        share[rare] = _integrals(self._a[rare], self._y[rare])[2]
        return self.delayed * share

    @property
    def occupancy(self) -> np.ndarray:
        return self.load * (self._served_at_once + self._served_later) / self.c

    @property
    def wait_if_served(self) -> np.ndarray:
        later = self._served_later / (self._served_at_once + self._served_later)
        return later * self.patience * _integrals(self._a + 1, self._y)[1]

    def service_level(self, t: np.ndarray) -> np.ndarray:
        late = poisson.piecewise(
            self._y > self._a + 1,
            _late_in_overload,
            _late_otherwise,
            self._a + 1,
            self._y,
            t / self.patience,
            self._head,
        )
        return self._served_at_once + self._served_later * (1 - late)


def _late_in_overload(n: np.ndarray, y: np.ndarray, u: np.ndarray, _head: np.ndarray) -> np.ndarray:
    """Of those served after a wait, the share who wait longer than u."""
    return poisson.at_least(n, y * np.exp(-u)) / poisson.at_least(n, y)


def _late_otherwise(n: np.ndarray, y: np.ndarray, u: np.ndarray, head: np.ndarray) -> np.ndarray:
    """The same ratio, in a form that stands where both its terms underflow."""
    return np.exp(-n * u - y * np.expm1(-u)) * head / _hazard(n, y * np.exp(-u))


def _hazard(n: np.ndarray, mean: np.ndarray) -> np.ndarray:
    """n·P(N = n)/P(N ≥ n) for a Poisson count and any real n ≥ 1."""
    tail = poisson.at_least(n, mean)
    hazard = n * poisson.pmf(n, mean) / tail
    far = tail < 1e-100
    hazard[far] = 1 / _integrals(n[far], mean[far])[0]
    return hazard


def _integrals(a: np.ndarray, y: np.ndarray) -> np.ndarray:
    """For the density exp(−y·e^(−u) − a·u) on u ≥ 0, scaled to a peak of 1: its mass, and the means of
    u and of 1 − e^(−u). It is log-concave, so a Gauss rule on each side of the peak gives 11 digits for a ≥ 1.
    """
    results = np.empty((3, len(a)))
    for start in range(0, len(a), _CHUNK):
        part = slice(start, start + _CHUNK)
        results[:, part] = _integrate(a[part, None], y[part, None])
    return results


def _integrate(a: np.ndarray, y: np.ndarray) -> list[np.ndarray]:
    nodes, weights = _gauss_rule()
    bend, peak = np.minimum(a, y), np.log1p(np.maximum(y - a, 0) / a)
    width = np.sqrt(2 * _DEPTH / bend)
    before, after = np.minimum(peak, width), np.minimum(_DEPTH / (a - bend), width + _DEPTH / bend)
    offsets = np.hstack([-before * nodes, after * nodes])
    density = np.exp(-bend * np.expm1(-offsets) - a * offsets) * np.hstack([before * weights, after * weights])
    mass, u = density.sum(axis=1), peak + offsets
    return [mass, np.einsum("ij,ij->i", density, u) / mass, np.einsum("ij,ij->i", density, -np.expm1(-u)) / mass]


@cache
def _gauss_rule() -> tuple[np.ndarray, np.ndarray]:
    nodes, weights = np.polynomial.legendre.leggauss(64)
    return (nodes + 1) / 2, weights / 2
