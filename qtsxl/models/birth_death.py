"""Bases for queues whose number present moves up and down by one."""

import math
from typing import Any

import numpy as np

from qtsxl.core import Curve, QueueError, cached, measure, show
from qtsxl.models.kinds import Count
from qtsxl.models.queue import Counted, Queue
from qtsxl.models.waits import Waiting
from qtsxl.numerics.birth_death import MAX_STATES, ByState, steady_state
from qtsxl.numerics.counts import Counts
from qtsxl.numerics.erlang_mixture import ErlangMixture

STATE_LIMIT = (
    f"The states whose chance is above 1e-307 may number up to {MAX_STATES:,}, "
    "which is enough for a million servers or places at any load."
)


def likely_states(title: str = "Number in the system", shows: str = "PN", most: str = "", plots: str = "") -> Curve:
    """The states around the mean, up to the expression `most` where that is a number."""
    stop = "{L} + 6*SQRT({L_VAR})"
    if most:
        stop = f"MIN(IF(ISNUMBER({most}), {most}, 1E+99), {stop})"
    return Curve(title, shows, start="MAX(0, INT({L} - 5*SQRT({L_VAR})))", stop=stop, plots=plots)


def require_room(k: float, c: float) -> None:
    if k < c:
        raise QueueError(
            f"The room k ({show(k)}) counts those in service too, so it cannot be less than the "
            f"servers c ({show(c)}): give k as the servers plus the waiting places."
        )


def listed(values: np.ndarray, n: Any) -> Any:
    """values[n], with the last one repeating."""
    return values[np.minimum(n, len(values) - 1).astype(int)]


def average(f: ByState, counts: Counts) -> float:
    """E[f(N)], for an f that is constant along the geometric tail."""
    beyond = counts.at_least(counts.last + 1)
    return float(np.sum(counts.probs * f(counts.states)) + (beyond and beyond * f(counts.last + 1.0)))


class Occupied(Counted):
    """The means that follow from `counts` at a station with `c` servers."""

    c: int = 1

    @measure
    def RHO(self) -> float:
        # Summed as P(N ≥ 1) + … + P(N ≥ c), since L − LQ cancels when the queue is long.
        counts = self.counts
        filled = min(counts.last, self.c)
        busy = average(lambda n: np.minimum(n, filled), counts)
        if counts.ratio and filled < self.c:
            gap = counts.gap or 1 - counts.ratio
            busy -= counts.at_least(filled + 1) * np.expm1((self.c - filled) * np.log1p(-gap)) / gap
        return busy / self.c

    @measure
    def L(self) -> float:
        return self.counts.mean()

    @measure
    def LQ(self) -> float:
        return self.counts.mean(self.c)

    @measure
    def LQ_VAR(self) -> float:
        return self.counts.variance(self.c)


class BirthDeath(Occupied, Queue):
    """With n present, customers join at rate lam·joining(n), are lost at lam·lost(n), and leave at leaving(n).

    Each takes a number or an array. `counts` calls `solve`, and says where the states end.
    """

    def joining(self, n: Any) -> Any:
        return 1.0

    def lost(self, n: Any) -> Any:
        return 1.0 - self.joining(n)

    def leaving(self, n: Any) -> Any:
        raise NotImplementedError

    def solve(self, last: float = math.inf, *, repeats: bool = False, irregular: int = 0) -> Counts:
        """`repeats`: the rates between `last` and the next state go on for ever. See `steady_state`."""
        gap = None
        if repeats:
            up, down = self.lam * self.joining(last), self.leaving(last + 1)
            gap = float((down - up) / down)
        return steady_state(
            lambda n: self.lam * self.joining(n) / self.leaving(n + 1), last, gap=gap, irregular=irregular
        )

    @cached
    def found(self) -> Counts:
        """The number that an admitted arrival finds."""
        counts = self.counts
        weights = counts.probs * self.joining(counts.states)
        if not weights.any():
            raise QueueError("Nobody ever enters an empty system with these inputs: let arrivals in at n = 0.")
        return Counts.of_weights(weights, counts.first, counts.ratio, counts.gap)

    @measure
    def LAMEFF(self) -> float:
        return self.lam * average(self.joining, self.counts)

    @measure
    def PBLOCK(self) -> float:
        lost = average(self.lost, self.counts)
        return lost / (lost + average(self.joining, self.counts))

    @measure
    def QN(self, n: Count) -> float:
        return self.found.pmf(n)

    @measure
    def PWAIT(self) -> float:
        return self.found.at_least(self.c)

    @measure
    def W(self) -> float:
        # With no arrivals, the limit is the stay of a lone customer.
        return self.L / self.LAMEFF if self.L else self.found.pmf(0) / self.leaving(1)

    @measure
    def WQ(self) -> float:
        return self.LQ / self.LAMEFF if self.LQ else self.PWAIT / self.leaving(self.c + 1)


class MixtureWaits(Waiting):
    """Waits from `wait`, a mixture of Erlang times, which an exponential service follows."""

    @property
    def wait(self) -> ErlangMixture:
        raise NotImplementedError

    @cached
    def stay(self) -> ErlangMixture:
        return self.wait.plus_exponential(min(1 / self.mean_service, self.wait.rate))

    @measure
    def W_VAR(self) -> float:
        return self.wait.variance + self.mean_service**2


class SharedLine(BirthDeath, MixtureWaits):
    """c servers of rate mu take customers in order of arrival, and nobody leaves unserved."""

    mu: float

    @property
    def mean_service(self) -> float:
        return 1 / self.mu

    def leaving(self, n: Any) -> Any:
        return np.minimum(n, self.c) * self.mu

    @cached
    def wait(self) -> ErlangMixture:
        return ErlangMixture.of_arrivals(self.found, self.c, self.mu)
