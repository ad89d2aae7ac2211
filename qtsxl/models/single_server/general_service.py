"""What the queues with Poisson arrivals and one server of general service times share."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from qtsxl.core import QueueError, WhatIf, cached, measure, show
from qtsxl.distributions import Arrivals, Distribution, arrivals_during
from qtsxl.distributions.compound import Plain, RandomSum, RandomTime, Residual, geometric, in_own_unit
from qtsxl.distributions.tails import Tail
from qtsxl.models.kinds import Count, Level, Time
from qtsxl.models.queue import Queue, is_stable
from qtsxl.numerics import series

ACCURACY = (
    "Waiting-time distributions are good to 1e-6 or better, kinks and jumps included, and WQ_SF keeps about six "
    "digits far into the tail; a point where that cannot be reached is refused."
)
STATE_LIMIT = "With lognormal, Weibull or Pareto times, PN reaches to n = 65,535."
MORE_ARRIVALS = WhatIf("What if the arrival rate changes", "WQ; W; RHO", vary="lam", start="0", stop="0.95*{lam}/{RHO}")
_FEW_ARRIVALS = 4096


def require_spare_time(
    lam: float, mean: float, otherwise: str = "MG1K, which limits the room", work: str = "the mean service time"
) -> None:
    """Refuse a load of 1 or more on one server."""
    if not is_stable(lam * mean, 1.0):
        raise QueueError(
            f"The arrival rate ({show(lam)}) times {work} ({show(mean)}) is {show(lam * mean)}, so the queue "
            f"grows for ever: bring it below 1, or use {otherwise}."
        )


def settles_after(rate: float, *times: Distribution) -> float:
    """A number of arrivals past which those during any of the times have only a plain, light tail left."""
    if rate and not all(time.decay_rate for time in times):
        return math.inf
    return max((math.sqrt(rate * time.isf(1e-16)) + 6) ** 2 for time in times)


def are_few(time: Distribution, rate: float) -> bool:
    """Whether the chance of more than a few thousand arrivals during the time underflows."""
    return bool(arrivals_during(time, rate, _FEW_ARRIVALS).sf[-1] < series.UNDERFLOW)


def arrivals_in(time: Distribution, rate: float, count: int) -> Arrivals:
    """`arrivals_during`, without the work of terms that underflow."""
    if count > _FEW_ARRIVALS and are_few(time, rate):
        return Arrivals(*(series.padded(terms, count) for terms in arrivals_during(time, rate, _FEW_ARRIVALS)))
    return arrivals_during(time, rate, count)


def chance_of_arrivals(time: Distribution, rate: float, n: int) -> float:
    return 0.0 if n > _FEW_ARRIVALS and are_few(time, rate) else arrivals_during(time, rate, n + 1).pmf[n]


def excess_moments(time: Distribution, rate: float, count: int) -> np.ndarray:
    """E[C(max(A − n, 0), k)] for the arrivals A during the time: a row for k = 1, 2, 3 and a column for each n."""
    rows = [arrivals_in(time, rate, count).excess]
    for whole in moment_series(time, 1 / rate, 4)[2:] if rate else (0.0, 0.0):
        passed = np.append(0.0, np.cumsum(rows[-1][1:]))
        rows.append(np.full(count, whole) if whole == math.inf else np.maximum(whole - passed, 0))
    return np.array(rows)


def left_waiting(lam: float, service: Distribution, source: np.ndarray, count: int) -> np.ndarray:
    """The M/G/1 recursion, which balances the crossings of each level and never subtracts.

    With A the arrivals in a service, x[n]·P(A = 0) = source[n] + Σ x[j]·P(A > n − j), over j below n.
    """
    arrivals = arrivals_in(service, lam, count)
    return series.renewal(source, arrivals.sf, arrivals.pmf[0], count)


def left_behind(lam: float, service: Distribution, count: int, first: Distribution | None = None) -> np.ndarray:
    """The chances that a departure leaves 0, 1, … behind, relative to that of 0. `first` opens a busy period."""
    entering = arrivals_in(first or service, lam, count).sf
    return np.append(1.0, left_waiting(lam, service, entering, count)[:-1])


def state_sequence(lam: float, solve: Callable[[int], np.ndarray], *times: Distribution) -> series.Sequence:
    return series.Sequence(solve, settles_after(lam, *times))


def plain_wait(lam: float, service: Distribution) -> RandomTime:
    """Pollaczek and Khinchine: the M/G/1 wait is a geometric number of residual service times."""
    load = lam * service.mean
    return RandomSum(geometric(load, 1 - load), Residual(service))


def mean_wait(lam: Any, mean: Any, var: Any) -> Any:
    """The mean of `plain_wait`. Also for arrays."""
    return np.where(lam > 0, lam * (var + mean * mean), 0.0) / (2 * (1 - lam * mean))


def moment_series(time: Distribution, unit: float, count: int) -> np.ndarray:
    """E[Xᵏ]/k! for k below `count`, with X measured in units of `unit`."""
    if not time.mean:
        return series.padded(np.ones(1), count)
    own, ratio = in_own_unit(time), np.float64(time.mean / unit)
    return np.array([own.moment(k) / math.factorial(k) * ratio**k for k in range(count)])


def moment_of(coefficient: float, unit: float, n: int) -> float:
    """Undo `moment_series`. An infinite moment makes the later ones infinite, or NaN."""
    if not coefficient < math.inf:
        return math.inf
    return np.exp(np.log(coefficient) + math.lgamma(n + 1) + n * math.log(unit))


class GeneralService(Queue):
    """A model gives its `wait`, and perhaps its `stay` and `states`. The measures follow from those."""

    service: Distribution

    def check(self) -> None:
        require_spare_time(self.lam, self.service.mean)

    @property
    def mean_service(self) -> float:
        return self.service.mean

    @property
    def load(self) -> float:
        return self.lam * self.service.mean

    @property
    def wait(self) -> RandomTime:
        raise NotImplementedError

    @property
    def stay(self) -> RandomTime:
        return self.wait + Plain(self.service)

    @property
    def states(self) -> series.Sequence:
        raise NotImplementedError

    @cached
    def _wait_tail(self) -> Tail:
        return Tail(self.wait)

    @cached
    def _stay_tail(self) -> Tail:
        return Tail(self.stay)

    @measure
    def PN(self, n: Count) -> float:
        return self.states.at(n)

    @measure
    def L_VAR(self) -> float:
        # A departure leaves behind the Poisson arrivals of its own stay.
        return self.L + self.lam**2 * self.stay.var if self.lam else 0.0

    @measure
    def WQ(self) -> float:
        return self.wait.mean

    @measure
    def WQ_VAR(self) -> float:
        return self.wait.var

    @measure
    def W_VAR(self) -> float:
        return self.stay.var

    @measure
    def WQ_SF(self, t: Time) -> float:
        return self._wait_tail.sf(t)

    @measure
    def WQ_CDF(self, t: Time) -> float:
        return self._wait_tail.cdf(t)

    @measure
    def W_CDF(self, t: Time) -> float:
        return self._stay_tail.cdf(t)

    @measure
    def WQ_INV(self, p: Level) -> float:
        return self._wait_tail.quantile(p, self.service.mean)

    @measure
    def W_INV(self, p: Level) -> float:
        return self._stay_tail.quantile(p, self.service.mean)
