import math
from functools import lru_cache
from itertools import combinations_with_replacement
from typing import Annotated

import numpy as np

from qtsxl.core import WAITS, WhatIf, cached, like, measure, model, require_size
from qtsxl.distributions import Distribution
from qtsxl.distributions.kinds import PhaseInterarrival, PhaseServiceTime
from qtsxl.models.kinds import Count, Servers
from qtsxl.models.queue import require_stable
from qtsxl.models.renewal import FOUND, Renewal
from qtsxl.numerics import qbd
from qtsxl.numerics.matrix_exponential import MatrixExponential

MAX_PHASES, MAX_SERVERS = 1000, 10_000
_MOST_ENTRIES = 25_000_000  # in the matrices that lead from each level below c to the next
_WAY_OUT = "use fewer stages or servers, the approximation GGAPPROX, or the simulator SIM"


class Stages:
    """Busy servers, told apart only by their stage. A state counts the servers in each stage."""

    def __init__(self, service: Distribution) -> None:
        assert service.phase_type is not None
        self.start, self.generator = service.phase_type
        self.exits = np.maximum(-self.generator.sum(axis=1), 0)

    def states(self, busy: int) -> dict[tuple[int, ...], int]:
        """Each state with its number. The cuts between stages are fewer to list than the servers."""
        cuts = combinations_with_replacement(range(busy + 1), len(self.start) - 1)
        return {tuple(np.diff((0, *cut, busy)).tolist()): i for i, cut in enumerate(cuts)}

    def rates(self, busy: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Between `busy` − 1 and `busy` servers: the chances as one starts, and the rates as one finishes. Then
        the generator of the changes of stage among `busy`, in which to finish is to leave.
        """
        fewer, states = self.states(busy - 1), self.states(busy)
        starts, finishes = np.zeros((len(fewer), len(states))), np.zeros((len(states), len(fewer)))
        changes = np.zeros((len(states), len(states)))
        for others, row in fewer.items():
            joined = [states[(*others[:i], count + 1, *others[i + 1 :])] for i, count in enumerate(others)]
            servers = np.add(others, 1)
            starts[row, joined], finishes[joined, row] = self.start, servers * self.exits
            changes[np.ix_(joined, joined)] += servers[:, None] * self.generator
        return starts, finishes, changes


@model(
    "PH/PH/c: arrivals and service in phases",
    source="Shortle §7.1.1-7.1.2",
    rank=22,
    measures="Means, Waits, States, QN",
    example={"arrival": "erlang(k=2, mean=0.75)", "service": "hyperexp(probs=[0.8, 0.2], means=[0.5, 3])", "c": 2},
    views=(FOUND, WAITS, WhatIf("What if there are more servers", "WQ; PWAIT; RHO", vary="c", start="{c}")),
    limits=f"Up to {MAX_PHASES:,} phases a level: the arrival stages times the ways to spread c servers over the "
    "service stages. With Poisson arrivals that allows about 420 servers of two stages, or 43 of three.",
)
class PHPHC(Renewal):
    """Both the gaps between arrivals and the services are made of exponential stages, and c servers share one
    unlimited line. Such times can match any mean and variance (DIST_MATCH), so this is an exact answer for a nearly
    general queue. For many stages or servers use the approximation GGAPPROX or the simulator SIM.
    """

    arrival: Annotated[Distribution, like(PhaseInterarrival, hint="DIST_MATCH fits one, and SIM takes any family")]
    service: Annotated[Distribution, like(PhaseServiceTime, hint="DIST_MATCH fits one, and SIM takes any family")]
    c: Servers

    def check(self) -> None:
        require_stable(self.lam, 1 / self.mean_service, self.c, "longer gaps between arrivals")
        require_size(self.c, MAX_SERVERS, "servers", _WAY_OUT)
        require_size(self.service.phases, MAX_PHASES, "stages of service", _WAY_OUT)
        require_size(min(self._size(self.c), 10**15), MAX_PHASES, "phases a level", _WAY_OUT)
        require_size(sum(self._size(n) ** 2 for n in range(self.c)), _MOST_ENTRIES, "matrix entries", _WAY_OUT)

    def _size(self, busy: int) -> int:
        return self.arrival.phases * math.comb(busy + self.service.phases - 1, busy)

    @property
    def mean_service(self) -> float:
        return self.service.mean

    @cached
    def _gap(self) -> Stages:
        return Stages(self.arrival)

    @cached
    def _servers(self) -> Stages:
        return Stages(self.service)

    @cached
    def _all_busy(self) -> tuple[np.ndarray, np.ndarray]:
        """With a queue: the generator of the changes of stage, and the rates of a finish with the next start."""
        starts, finishes, changes = self._servers.rates(self.c)
        return changes, finishes @ starts

    @cached
    def _solution(self) -> qbd.Solution:
        """The level is the number present, and the phase is the arrival stage with the servers' state."""
        gap, servers = self._gap, self._servers
        arrive, same = np.outer(gap.exits, gap.start), np.eye(len(gap.start))

        def within(changes: np.ndarray) -> np.ndarray:
            return np.kron(gap.generator, np.eye(len(changes))) + np.kron(same, changes)

        def boundary(n: int) -> qbd.Boundary:
            starts, finishes, _ = rates(n + 1)
            changes = rates(n)[2] if n else np.zeros((1, 1))
            return qbd.Boundary(within(changes), np.kron(arrive, starts), np.kron(same, finishes))

        rates = lru_cache(maxsize=2)(servers.rates)
        changes, handovers = self._all_busy
        up = np.kron(arrive, np.eye(len(changes)))
        return qbd.solve(up, within(changes), np.kron(same, handovers), boundary, self.c)

    def _at_arrivals(self, phases: np.ndarray) -> np.ndarray:
        """From probabilities over time, those of the servers' states as an arrival finds them."""
        return self._gap.exits @ phases.reshape(*phases.shape[:-1], len(self._gap.exits), -1) / self.lam

    @cached
    def wait(self) -> MatrixExponential:
        """Sengupta's (1989) form, whose order is only the number of the servers' states."""
        levels, (changes, handovers) = self._solution.levels, self._all_busy
        # An arrival forgets the arrival stage, so one matrix leads from each length of queue found to the next.
        stage = self._gap.exits.argmax()
        onward = self._at_arrivals(np.split(levels.R, len(self._gap.exits))[stage]) * self.lam / self._gap.exits[stage]
        return MatrixExponential(self._at_arrivals(levels.summed(levels.start)), changes + onward @ handovers)

    @cached
    def stay(self) -> MatrixExponential:
        return self.wait.plus(self._servers.start, self._servers.generator)

    @measure
    def WQ(self) -> float:
        return self._solution.levels.mean(self.c) / self.lam

    @measure
    def W_VAR(self) -> float:
        return self.WQ_VAR + self.service.var

    @measure
    def PN(self, n: Count) -> float:
        return self._solution.levels.pmf(n)

    @measure
    def L_VAR(self) -> float:
        return self._solution.levels.variance()

    @measure
    def QN(self, n: Count) -> float:
        return self._at_arrivals(self._solution.phases(n)).sum()
