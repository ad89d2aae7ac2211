"""The ways to solve G/G/1 without rounding. Each gives the wait, the stay, and the idle time between two services."""

import math
from functools import cached_property, partial
from typing import Any

import numpy as np

from qtsxl.distributions import Distribution
from qtsxl.distributions.lattice import ON_LATTICE
from qtsxl.distributions.overtime import overtime_moment, overtime_sf
from qtsxl.distributions.panels import quantile_marks
from qtsxl.models.single_server.mg1 import MG1
from qtsxl.models.single_server.phase_ladder import PhaseLadder
from qtsxl.models.waits import Delay, FromMeasures, FromTail
from qtsxl.numerics.lattice import common_step
from qtsxl.numerics.wiener_hopf import Peak, TooFine, Walk


class Solved:
    """The idle time is the next gap less the stay, or 0 if that is negative. Its mean is `slack`."""

    wait: Delay
    stay: Delay

    def __init__(self, arrival: Distribution, service: Distribution) -> None:
        self.arrival, self.service, self.slack = arrival, service, arrival.mean - service.mean

    @property
    def waiting(self) -> float:
        return self.wait.sf(0.0)

    @property
    def at_once(self) -> float:
        return 1 - self.waiting

    @property
    def unbroken(self) -> float:
        """The chance of no idle time. It exceeds that of waiting where an arrival can coincide with a departure."""
        return self.waiting

    @property
    def idle_variance(self) -> float:
        return self.arrival.var + self.service.var - 2 * self.slack * self.wait.mean

    def idle_sf(self, t: float) -> float:
        gaps, weights = gaps_after(self.arrival, self.service, t)
        return weights @ (1 - self.stay_sf(gaps))

    def stay_sf(self, times: np.ndarray) -> np.ndarray:
        raise NotImplementedError


def gaps_after(arrival: Distribution, service: Distribution, t: float) -> tuple[np.ndarray, np.ndarray]:
    """A quadrature for what is left of a gap after t, just short of it so that ties do not count."""
    marks = np.r_[0, quantile_marks(service), service.mean * np.exp2(np.arange(-8, 40, 0.5))]
    gaps, weights = arrival.quadrature(breaks=t + marks)
    left = gaps - t - (ON_LATTICE * service.mean if service.atoms else 0)
    return left[left > 0], weights[left > 0]


class NeverWaits(Solved):
    """No service outlasts a gap."""

    def __init__(self, arrival: Distribution, service: Distribution) -> None:
        super().__init__(arrival, service)
        self.wait = FromTail(lambda t: 0.0, 0.0, 0.0, at_once=1.0)
        self.stay = _Alone(service)

    @property
    def unbroken(self) -> float:
        arrival, service = self.arrival, self.service
        if arrival.atoms and service.atoms and arrival.support[0] <= service.support[1] + ON_LATTICE * service.mean:
            return arrival.atoms[1][0] * service.atoms[1][-1]
        return 0.0

    def stay_sf(self, times: np.ndarray) -> np.ndarray:
        return self.service.sf(times)


class RarelyWaits(NeverWaits):
    """No lattice could resolve so rare a wait. To seven digits it is one overtime, and the stay is the service."""

    def __init__(self, arrival: Distribution, service: Distribution) -> None:
        super().__init__(arrival, service)
        sf = partial(overtime_sf, arrival, service)
        mean, square = (overtime_moment(arrival, service, n) for n in (1, 2))
        self.wait = FromTail(sf, mean, square - mean**2, 1 - sf(0.0))


class _Alone:
    def __init__(self, service: Distribution) -> None:
        self.mean, self.variance = service.mean, service.var
        self.sf, self.cdf = service.sf, service.cdf
        self.quantile = lambda p: p and service.quantile(p)


class PhaseService(Solved):
    def __init__(self, arrival: Distribution, service: Distribution) -> None:
        super().__init__(arrival, service)
        ladder = PhaseLadder(arrival, service)
        self.wait, self.stay, self._stay = ladder.wait, ladder.stay, ladder.stay

    def stay_sf(self, times: np.ndarray) -> np.ndarray:
        return self._stay.sf_each(times)


class PoissonArrivals(Solved):
    """An idle period is then a whole gap."""

    def __init__(self, arrival: Distribution, service: Distribution) -> None:
        super().__init__(arrival, service)
        queue = MG1(1 / arrival.mean, service)
        self.wait, self.stay = FromMeasures(queue, "WQ"), FromMeasures(queue, "W")

    @property
    def waiting(self) -> float:
        return self.service.mean / self.arrival.mean

    @property
    def idle_variance(self) -> float:
        return self.slack * (self.arrival.mean + self.service.mean)

    def idle_sf(self, t: float) -> float:
        return self.slack / self.arrival.mean * self.arrival.sf(t)


class Steps:
    """A time on the points origin + k·step, with P(time > that) = table[k], which then falls geometrically."""

    def __init__(self, table: np.ndarray, decay: float, origin: float, step: float, mean: float, var: float) -> None:
        self.table, self.decay, self.origin, self.step = table, decay, origin, step
        self.mean, self.variance = mean, var
        self._slack = ON_LATTICE * max(step, min(1, 1000 * step))  # in time, unless the step itself is tiny

    def sf(self, t: Any) -> Any:
        k = np.floor((t * (1 + 1e-14) - self.origin + self._slack) / self.step)
        last = np.clip(k, 0, len(self.table) - 1)
        return np.where(k < 0, 1.0, self.table[last.astype(int)] * np.exp(-self.decay * np.maximum(k - last, 0)))

    def cdf(self, t: float) -> float:
        return 1 - self.sf(t)

    def quantile(self, p: float) -> float:
        if not p:
            return 0.0
        within = self.table <= (1 - p) * (1 + 1e-11)  # a level that is met exactly counts as met
        beyond = np.ceil(np.log(self.table[-1] / (1 - p)) / self.decay)
        return self.origin + self.step * (within.argmax() if within.any() else len(self.table) - 1 + beyond)


class OneLattice(Solved):
    """Both times are discrete, and differ by multiples of one step. Raises `TooFine` if they do not."""

    def __init__(self, arrival: Distribution, service: Distribution) -> None:
        super().__init__(arrival, service)
        assert arrival.atoms and service.atoms
        values = np.r_[arrival.atoms[0], service.atoms[0]]  # not the supports, which for Poisson have no end
        origin = values.min()
        if not (step := common_step(values - origin)):
            raise TooFine
        tables = service.atoms, arrival.atoms
        gains, losses = (np.bincount(np.rint((values - origin) / step).astype(int), probs) for values, probs in tables)
        peak = Peak(Walk(gains, lambda count: losses[:count]), depth=40)
        mean, var = step * peak.mean, step * step * peak.variance
        self.wait = Steps(peak.far_sf(), peak.decay, 0, step, mean, var)
        self.stay = self._stay = Steps(peak.then_gain, peak.decay, origin, step, mean + service.mean, var + service.var)

    @cached_property
    def unbroken(self) -> float:
        gaps, chances = self.arrival.quadrature()
        return chances @ self._stay.sf(gaps - self._stay.step / 2)

    def idle_sf(self, t: float) -> float:
        gaps, chances = self.arrival.quadrature()
        return chances @ (
            1 - self._stay.sf(gaps - self._stay.step * (math.floor(t / self._stay.step + ON_LATTICE) + 0.5))
        )
