"""The measures of waiting, for a model that holds the wait and the stay as distributions."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from qtsxl.core import measure
from qtsxl.models.kinds import Level, Time
from qtsxl.models.queue import Queue
from qtsxl.numerics.roots import quantile


class Delay(Protocol):
    @property
    def mean(self) -> float: ...
    @property
    def variance(self) -> float: ...
    def sf(self, t: float) -> float: ...
    def cdf(self, t: float) -> float: ...
    def quantile(self, p: float) -> float: ...


class Waiting(Queue):
    """A model gives `wait`, the time in the queue, and `stay`, the time in the system."""

    @property
    def wait(self) -> Delay:
        raise NotImplementedError

    @property
    def stay(self) -> Delay:
        raise NotImplementedError

    @measure
    def WQ(self) -> float:
        return self.wait.mean

    @measure
    def WQ_VAR(self) -> float:
        return self.wait.variance

    @measure
    def W_VAR(self) -> float:
        return self.stay.variance

    @measure
    def WQ_SF(self, t: Time) -> float:
        return self.wait.sf(t)

    @measure
    def WQ_CDF(self, t: Time) -> float:
        return self.wait.cdf(t)

    @measure
    def W_CDF(self, t: Time) -> float:
        return self.stay.cdf(t)

    @measure
    def WQ_INV(self, p: Level) -> float:
        return self.wait.quantile(p)

    @measure
    def W_INV(self, p: Level) -> float:
        return self.stay.quantile(p)


@dataclass(frozen=True)
class FromTail:
    """A delay that is known by its survival function and two moments."""

    sf: Callable[[float], float]
    mean: float
    variance: float

    def cdf(self, t: float) -> float:
        return 1 - self.sf(t)

    def quantile(self, p: float) -> float:
        return quantile(self.sf, p, self.mean if 0 < self.mean < math.inf else 1.0)
