from typing import Annotated

import numpy as np
import scipy

from qtsxl.core import STATES, Choice, Column, Columns, Curve, WhatIf, cached, measure, model, require_size, vector
from qtsxl.core.errors import QueueError, show
from qtsxl.core.units import PROBABILITY, Axis
from qtsxl.models.kinds import ArrivalRate, ServiceRate
from qtsxl.models.multi_server.falls import Falls
from qtsxl.models.queue import Counted, is_stable
from qtsxl.models.waits import Waiting
from qtsxl.numerics import qbd
from qtsxl.numerics.birth_death import steady_state
from qtsxl.numerics.counts import Counts
from qtsxl.numerics.exponential_mixture import ExponentialMixture
from qtsxl.numerics.gth import Absorbing

MAX_MOVING, MAX_STAYING = 100_000, 12
SERVER = Axis("server")

# fmt: off
ServerRates = Annotated[np.ndarray, vector(ServiceRate, SERVER, label="Service rate",
    help="One rate for each server, in any order.")]
Rule = Annotated[str, Choice("When a faster server frees up", options=("move", "stay"),
    help="move: a job in service shifts to it at once. stay: each job finishes where it began.")]
# fmt: on


class Moving:
    """With n present the n fastest servers work, so the number is a birth-death process. Rates are fastest first."""

    def __init__(self, lam: float, rates: np.ndarray) -> None:
        leaving, last = np.cumsum(rates), len(rates) - 1
        self._falls = Falls(lam, leaving)
        gap = self._falls.spare_rate / leaving[-1]
        self.counts = steady_state(lambda n: lam / leaving[np.minimum(n, last).astype(int)], last, gap=gap)
        self.busy = np.array([self.counts.at_least(n + 1) for n in range(len(rates))])

    def busy_period(self) -> tuple[float, float]:
        return self._falls.means[0], self._falls.variances[0]


class Staying:
    """The state is the set of busy servers, as the bits of a number, with the fastest in the lowest."""

    def __init__(self, lam: float, rates: np.ndarray) -> None:
        c, total = len(rates), rates.sum()
        sets = np.arange(2**c)
        working = sets[:, None] >> np.arange(c) & 1
        origin, server = np.nonzero(working)
        moves = (np.r_[origin, sets[:-1]], np.r_[origin - 2**server, sets[:-1] | sets[1:]])
        self._rates = scipy.sparse.csr_array((np.r_[rates[server], np.full(2**c - 1, lam)], moves))
        self._full = Falls(lam, np.array([total]))
        levels = [sets[working.sum(axis=1) == n] for n in range(c + 1)]

        def boundary(n: int) -> qbd.Boundary:
            here, above = levels[n : n + 2]
            up, back = self._rates[here][:, above].toarray(), self._rates[above][:, here].toarray()
            return qbd.Boundary(np.zeros((len(here), len(here))), up, back)

        solution = qbd.solve(np.array([[lam]]), np.zeros((1, 1)), np.array([[total]]), boundary, c)
        head = np.append(solution.levels.head, solution.levels.pmf(c))
        self.counts = Counts(head, 0, lam / total, self._full.spare_rate / total)
        some_free = np.sum([solution.phases(n) @ working[levels[n]] for n in range(c)], axis=0)
        self.busy: np.ndarray = some_free + self.counts.at_least(c)

    def busy_period(self) -> tuple[float, float]:
        """Each arrival who finds all servers busy holds the set where it is for a busy period of M/M/1."""
        rates, full = self._rates[1:].toarray(), self._full
        chain = Absorbing(rates[:, 1:], rates[:, 0])
        pace, extra = np.ones(len(rates)), np.zeros(len(rates))
        pace[-1], extra[-1] = 1 + full.lam * full.means[0], full.lam * full.moment(2)
        means = chain.solve(pace)
        return means[0], chain.solve(2 * pace * means + extra)[0] - means[0] ** 2


@model(
    "M/M/c with servers of unequal speed",
    source="Omahen §4.4",
    rank=12,
    measures="Means, SERVER_RHO, PWAIT, WQ_CDF, WQ_SF, WQ_INV, WQ_VAR, States, BUSY_MEAN, BUSY_VAR",
    example={"lam": 4, "mu": [3, 2, 1], "rule": "move", "t": 0.5},
    views=(
        Columns("How busy each server is", "SERVER_RHO"),
        STATES,
        Curve("Waiting time", "WQ_CDF", stop="7/(SUM({mu}) - {lam})"),
        WhatIf("What if arrivals change", "WQ; W; PWAIT", vary="lam", start="0.1*SUM({mu})", stop="0.9*SUM({mu})"),
    ),
    limits=f"Up to {MAX_MOVING:,} servers under move, and {MAX_STAYING} under stay.",
)
class MMCHET(Counted, Waiting):
    """Customers arrive at random and share one line in front of exponential servers that differ in speed, such as
    experts and trainees. An arrival takes the fastest free server. When a faster one frees up, a job in service may
    shift to it (move) or finish where it began (stay). If all are equally fast, use MMC.
    """

    lam: ArrivalRate
    mu: ServerRates
    rule: Rule = "move"

    def check(self) -> None:
        if not is_stable(self.lam, self.mu.sum()):
            raise QueueError(
                f"Arrivals ({show(self.lam)}) are not below what all the servers together can serve "
                f"({show(self.mu.sum())}), so the queue grows for ever: add a server, or raise a rate in mu."
            )
        if self.rule == "stay":
            require_size(len(self.mu), MAX_STAYING, "servers under the rule stay", "use the rule move, or fewer")
        require_size(len(self.mu), MAX_MOVING, "servers", "use MMC with their mean rate")

    @cached
    def _ranking(self) -> np.ndarray:
        return np.argsort(-self.mu, kind="stable")

    @cached
    def _servers(self) -> Moving | Staying:
        return (Moving if self.rule == "move" else Staying)(self.lam, self.mu[self._ranking])

    @property
    def counts(self) -> Counts:
        return self._servers.counts

    @property
    def mean_service(self) -> float:
        return self._servers.busy.sum() / self.lam if self.lam else 1 / self.mu.max()

    @cached
    def wait(self) -> ExponentialMixture:
        return ExponentialMixture.single(self.counts.at_least(len(self.mu)), self.mu.sum() - self.lam)

    @cached
    def _busy_period(self) -> tuple[float, float]:
        return self._servers.busy_period()

    @measure("Utilisation of the server", "ρ", PROBABILITY, per=SERVER)
    def SERVER_RHO(self) -> Column:
        """For each server, in the order given, the fraction of time that it is busy."""
        return self._servers.busy[np.argsort(self._ranking)]

    @measure
    def RHO(self) -> float:
        """The fraction of time that a server is busy, averaged over the servers."""
        return self._servers.busy.mean()

    @measure
    def BUSY_MEAN(self) -> float:
        return self._busy_period[0]

    @measure
    def BUSY_VAR(self) -> float:
        return self._busy_period[1]
