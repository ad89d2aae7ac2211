"""The chain of a retrial queue: a level for each number in orbit, and within it the number of busy servers."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from qtsxl.core import QueueError, require_size, show
from qtsxl.models.queue import is_stable
from qtsxl.numerics.convolution import log_products, log_sum
from qtsxl.numerics.erlang import admitted_share, erlang_b

MAX_STATES = 15_000_000
MAX_LEVELS = 600_000  # with several servers, whose levels are solved one by one
_WAY_OUT = "use a lighter load, a faster retry or fewer servers; for very slow retries use RETRIALAPPROX"


def require_orbit_clears(lam: float, mu: float, c: int, q: float) -> None:
    if q == 1 and not is_stable(lam, mu, c):
        raise QueueError(
            f"Nobody gives up, and arrivals ({show(lam)}) are at least what the servers can serve ({show(c * mu)}), "
            "so the orbit grows for ever: use more servers, faster service, or q below 1."
        )


@dataclass(frozen=True)
class Levels:
    busy: np.ndarray  # [n, i]: the chance of i busy servers, given n in orbit
    probs: np.ndarray  # of n in orbit
    logs: np.ndarray  # of the weights of n = 1, 2, …, the largest being 0; they last where `probs` underflow


@dataclass(frozen=True)
class Orbit:
    """Needs lam and q above 0."""

    lam: float
    mu: float
    c: int
    retry: float
    q: float

    def solve(self, depth: float) -> Levels:
        """Lengthen the orbit until the weight of its last level is below exp(−depth) of the peak."""
        count = self._estimate(depth)
        while True:
            self._require_room(count)
            busy = self._one_server(count) if self.c == 1 else self._descend(count)
            steps = self._steps(np.arange(1, count), busy[:-1, -1], busy[1:, -1], busy[1:, :-1].sum(axis=1))
            logs = log_products(steps[1:])[0]
            if not logs[-1] > -depth:
                weights = np.exp(log_products(steps)[0])
                return Levels(busy, weights / weights.sum(), logs)
            count += count // 2

    def _require_room(self, count: int) -> None:
        require_size(count * (self.c + 1), MAX_STATES, "states", _WAY_OUT)
        require_size(count * (self.c > 1), MAX_LEVELS, "lengths of the orbit", _WAY_OUT)

    def _steps(self, n: np.ndarray, full_below: np.ndarray, full: np.ndarray, free: np.ndarray) -> np.ndarray:
        """log P(n)/P(n − 1): as many join the orbit from the level below as leave it from level n."""
        return np.log(self.lam * self.q * full_below / (n * self.retry * (free + (1 - self.q) * full)))

    def _estimate(self, depth: float) -> int:
        """The levels needed if each had time to settle into Erlang's loss system."""
        n = np.unique(np.ceil(np.geomspace(1, 1e9, 2000)))
        loads = (self.lam + n * self.retry) / self.mu
        full = np.maximum(erlang_b(self.c, loads), 1e-30)
        logs = log_products(self._steps(n, full, full, admitted_share(self.c, loads))[1:] * np.diff(n))[0]
        return int(1.1 * np.max(n, where=logs > -depth, initial=0)) + 12

    def _one_server(self, count: int) -> np.ndarray:
        attempts = self.lam + np.arange(count) * self.retry
        return np.column_stack([np.full(count, self.mu), attempts]) / (self.mu + attempts)[:, None]

    def _descend(self, count: int) -> np.ndarray:
        """Each level follows from the one above by a tridiagonal system, factored here with no subtraction."""
        lam, c, retries = self.lam, self.c, np.arange(count) * self.retry
        services = np.arange(1, c + 1) * self.mu
        pivots, escape = np.ones((count, c + 1)), retries
        for i in range(c):
            pivots[:, i] = lam + escape
            escape = retries + services[i] * (escape / pivots[:, i])
        lower = -lam / pivots[:, :-1]
        lower[:, -1] = 0  # the last unknown, all servers busy, is known from the flow between the levels
        substitute, upper = scipy.linalg.lapack.dgttrs, -services
        unswapped = np.zeros(c - 1), np.arange(1, c + 2, dtype=np.int32)
        leaves = np.append(np.ones(c), 1 - self.q) / (lam * self.q)
        busy, inflow = np.empty((count, c + 1)), np.append(np.zeros(c), 1.0)
        for n in range(count - 1, 0, -1):
            level = substitute(lower[n], pivots[n], upper, *unswapped, inflow)[0]
            busy[n] = level = level / level.sum()
            inflow[1:c], inflow[c] = level[: c - 1], level @ leaves
        busy[0] = self._ground(inflow)
        return busy

    def _ground(self, inflow: np.ndarray) -> np.ndarray:
        """The level with no orbit, in logarithms, since a full house there may be rarer than a double can say."""
        erlang = log_products(math.log(self.lam / self.mu) - np.log(np.arange(1, self.c + 1)))[0]
        sources = np.log(np.append(np.cumsum(inflow[:-1]) / self.lam, inflow[-1]))
        logs = erlang + np.logaddexp.accumulate((sources - erlang)[::-1])[::-1]
        return np.exp(logs - log_sum(logs))
