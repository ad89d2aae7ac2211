"""The mean wait of each of the first customers in G/G/1, from an empty start."""

import math

from qtsxl.distributions import Distribution
from qtsxl.distributions.overtime import are_waits_lone, overtime_moment, overtime_sf
from qtsxl.distributions.panels import quantile_marks
from qtsxl.models.single_server.refinement import Refinement, rounded_walk
from qtsxl.numerics.wiener_hopf import EarlyPeaks


class _Lattice:
    def __init__(self, arrival: Distribution, service: Distribution, count: int, step: float, cap: float) -> None:
        walk, cap = rounded_walk(arrival, service, step, cap)
        self._peaks, self._step, self._cut = EarlyPeaks(walk, count), step, service.excess(cap)
        self.size = self._peaks.size

    def mean(self, n: int) -> float:
        """A service that reaches the cap is not worked off by customer n, so all that was cut off adds to the wait."""
        return self._step * self._peaks.means[n] + n * self._cut


class NthWait:
    def __init__(self, arrival: Distribution, service: Distribution, count: int) -> None:
        self._drift = service.mean - arrival.mean
        self._lattices: Refinement[_Lattice] | None = None
        self._lone = overtime_moment(arrival, service) if are_waits_lone(arrival, service) else 0.0
        if not self._lone and (chance := overtime_sf(arrival, service, 0.0)) and (arrival.var or service.var):
            worked_off = 1.5 * count * max(-self._drift, 0) + 8 * math.sqrt(count) * arrival.mean + arrival.isf(1e-4)
            longest = min(service.isf(max(1e-16 * chance, 1e-300)), quantile_marks(service).max())

            def lattice(step: float, stretch: float) -> _Lattice:
                cap = min(stretch * max(worked_off, 32 * service.mean), longest + step)
                return _Lattice(arrival, service, count, step, cap)

            self._lattices = Refinement(arrival, service, lattice)

    def mean(self, n: int) -> float:
        if self._lattices is None:  # Hardly anybody waits, or both times are constant.
            return self._lone or n * max(self._drift, 0)
        return self._lattices.settle(lambda lattice: lattice.mean(n))
