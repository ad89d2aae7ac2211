"""The measures of waiting, for a model that holds the wait and the stay as distributions."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from qtsxl.core import Infinite, measure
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
    """A delay that is known by its survival function and two moments. `at_once` is its chance of being 0."""

    sf: Callable[[float], float]
    mean: float
    variance: float
    at_once: float = 0.0

    def cdf(self, t: float) -> float:
        return 1 - self.sf(t) if t else self.at_once

    def quantile(self, p: float) -> float:
        if p <= self.at_once:
            return 0.0
        return quantile(self.sf, p, self.mean if 0 < self.mean < math.inf else 1.0)


@dataclass(frozen=True)
class FromMeasures:
    """The wait ("WQ") or the stay ("W") of another model."""

    model: Queue
    name: str

    @property
    def mean(self) -> float:
        return self._moment(self.name)

    @property
    def variance(self) -> float:
        return self._moment(f"{self.name}_VAR")

    def sf(self, t: float) -> float:
        return self.model.WQ_SF(t) if self.name == "WQ" else 1 - self.cdf(t)

    def cdf(self, t: float) -> float:
        return getattr(self.model, f"{self.name}_CDF")(t)

    def quantile(self, p: float) -> float:
        return getattr(self.model, f"{self.name}_INV")(p)

    def _moment(self, name: str) -> float:
        try:
            return getattr(self.model, name)
        except Infinite:
            return math.inf
