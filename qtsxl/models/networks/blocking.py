import math
from typing import Annotated

import numpy as np

from qtsxl.core import Column, Columns, QueueError, WhatIf, cached, default, measure, model, require_size, show, vector
from qtsxl.core.units import CUSTOMERS, NODE, PROBABILITY, RATE, TIME
from qtsxl.models.kinds import ArrivalRate, Capacity, NodeServiceRates
from qtsxl.models.networks.blocking_line import Line, count_states
from qtsxl.models.networks.nodes import Nodes
from qtsxl.numerics import qbd
from qtsxl.numerics.levels import stationary_by_levels

# fmt: off
Rooms = Annotated[np.ndarray, vector(Capacity, NODE, label="Room at the station",
    help="The most customers at each station, the one in service included. Only the first may be inf.")]
# fmt: on

_MAX_STATES, _MAX_PHASES, _MAX_ROOM = 150_000, 1000, 15_000
_WAY_OUT = "use fewer stations or less room, or SERIES if blocking is rare"


@model(
    "Single servers in series, with blocking",
    source="Shortle §5.1.2",
    rank=2,
    measures="L, W, PBLOCK, LAMEFF, MAXRATE, P0, NODE_RHO, NODE_BLOCKED, NODE_L, NODE_W, PJOINT",
    example={"lam": 1.5, "mu": [2, 2.5, 2], "k": [3, 1, 2], "PJOINT.n": [2, 1, 1]},
    views=(
        Columns("Time spent serving, and blocked", "NODE_RHO; NODE_BLOCKED"),
        Columns("Customers at each station", "NODE_L"),
        WhatIf("What if the arrival rate changes", "LAMEFF; PBLOCK; W", vary="lam", start="0", stop="2*{lam}"),
    ),
    limits=f"Up to {_MAX_STATES:,} states, such as 12 stations with no buffers or 6 with room for 5, and "
    f"{_MAX_ROOM:,} places in all; fewer with three or four long buffers. With unlimited room at station 1, "
    f"up to {_MAX_PHASES:,} states for each number there.",
)
class BLOCKING(Nodes):
    """Customers arrive at random and pass in turn through stations, or nodes, each with one exponential server and
    limited room, which counts the place in service. One who finishes while the next station is full stays put and
    blocks the server. Arrivals who find the first station full are lost. With unlimited room everywhere use SERIES.
    """

    lam: ArrivalRate
    mu: NodeServiceRates
    k: Rooms = default(1)

    def check(self) -> None:
        for station in np.flatnonzero(np.isinf(self.k[1:])):
            raise QueueError(
                f"Entry {station + 2} of k is inf, but only station 1 may have unlimited room: give a number, "
                "or use SERIES."
            )
        require_size(sum(self._rooms), _MAX_ROOM, "places in all", _WAY_OUT)
        require_size(count_states(self._rooms), _MAX_STATES, "states", _WAY_OUT)
        if self._unlimited:
            phases = count_states(self._rooms) - count_states([1, *self._rooms[1:]])
            require_size(phases, _MAX_PHASES, "states for each number at station 1", _WAY_OUT)
            if self.lam >= self.MAXRATE * (1 - 1e-13):
                raise QueueError(
                    f"Arrivals ({show(self.lam)}) are at least what the line can pass ({show(self.MAXRATE)}), so the "
                    "first queue grows for ever: lower lam, raise mu, or give more room between the stations."
                )

    @property
    def nodes(self) -> int:
        return len(self.mu)

    @property
    def _unlimited(self) -> bool:
        return self.k[0] == math.inf

    @property
    def _rooms(self) -> list[int]:
        """Unlimited room shows all that it can do with 0, 1 and 2 at station 1."""
        return [2 if room == math.inf else int(room) for room in self.k]

    @cached
    def _line(self) -> Line:
        return Line(self._rooms)

    @cached
    def _endless(self) -> qbd.Solution:
        rates = self._line.rates(self.lam, self.mu).toarray()
        empty, one, two = (self._line.counts[:, 0] == n for n in range(3))
        boundary = qbd.Boundary(rates[empty][:, empty], rates[empty][:, one], rates[one][:, empty])
        return qbd.solve(rates[one][:, two], rates[one][:, one], rates[two][:, one], lambda _: boundary)

    @cached
    def _probs(self) -> np.ndarray:
        """Of each state of `_line`. With unlimited room, 2 at station 1 stands for 2 or more."""
        if not self.lam:
            return np.eye(1, len(self._line.counts))[0]
        if self._unlimited:
            first, second, third = map(self._endless.phases, range(3))
            return np.concatenate([first, second, self._endless.levels.summed(third)])
        return stationary_by_levels(self._line.rates(self.lam, self.mu), self._line.counts.sum(axis=1), _WAY_OUT)

    @measure("Greatest possible throughput", "λmax", RATE)
    def MAXRATE(self) -> float:
        """The customers finished per unit time if the first station were never short of work."""
        line = Line([2, *self._rooms[1:]])
        rates, (one, two) = line.rates(0, self.mu), (np.flatnonzero(line.counts[:, 0] == n) for n in (1, 2))
        refilled = rates[two][:, two] + rates[two][:, one]
        probs = stationary_by_levels(refilled, line.counts[two].sum(axis=1), _WAY_OUT)
        return self.mu[0] * probs[~line.held[two, 0]].sum()

    @measure
    def PBLOCK(self) -> float:
        """The fraction of arrivals who find the first station full, and are lost."""
        return self._probs @ (self._line.counts[:, 0] == self.k[0])

    @measure
    def LAMEFF(self) -> float:
        return self.lam * (self._probs @ (self._line.counts[:, 0] < self.k[0]))

    @measure
    def P0(self) -> float:
        return self._probs[0]

    @measure("Mean number at all the stations", "L", CUSTOMERS)
    def L(self) -> float:
        """The average number of customers at all the stations together."""
        return self.NODE_L.sum()

    @measure("Mean time from entry to exit", "W", TIME)
    def W(self) -> float:
        """The average time that an admitted customer takes to get through all the stations."""
        return self.NODE_W.sum()

    @measure
    def NODE_L(self) -> Column:
        """For each station, the average number there: waiting, being served, or finished and blocked."""
        means = self._probs @ self._line.counts
        return np.append(self._endless.levels.mean(), means[1:]) if self._unlimited and self.lam else means

    @measure
    def NODE_W(self) -> Column:
        """For each station, the average time that a customer spends there, time blocked included."""
        return self.NODE_L / self.LAMEFF if self.lam else 1 / self.mu

    @measure("Share of time serving", "ρ", PROBABILITY, per=NODE)
    def NODE_RHO(self) -> Column:
        """For each station, the fraction of time that its server is working, which leaves out time blocked."""
        return self.LAMEFF / self.mu

    @measure("Share of time blocked", "", PROBABILITY, per=NODE)
    def NODE_BLOCKED(self) -> Column:
        """For each station, the fraction of time that its server holds a finished customer who has no room ahead."""
        return self._probs @ self._line.held

    def joint_chance_of(self, counts: np.ndarray) -> float:
        states = self._line.counts
        if self._unlimited and self.lam and counts[0]:
            return self._endless.phases(int(counts[0])) @ (states[states[:, 0] == 1, 1:] == counts[1:]).all(axis=1)
        return self._probs @ (states == counts).all(axis=1)
