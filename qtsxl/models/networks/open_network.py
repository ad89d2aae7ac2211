"""What open networks share: customers come from outside, visit nodes and leave."""

import math

import numpy as np

from qtsxl.core import Column, Infinite, QueueError, cached, measure, show
from qtsxl.core.units import CUSTOMERS, NODE, PLAIN, RATE, TIME
from qtsxl.models.multi_server.mmc import MMC
from qtsxl.models.networks.nodes import Nodes, Stations
from qtsxl.models.queue import is_stable
from qtsxl.numerics import poisson
from qtsxl.numerics.erlang import erlang_c

OPEN = """L, LQ, W, WQ, BOTTLENECK, MAXRATE, P0,
    NODE_LAM, NODE_RHO, NODE_L, NODE_LQ, NODE_W, NODE_WQ, NODE_PN, PJOINT"""

# Solving the traffic equations can leave a full load a few roundings short of full.
_TRAFFIC_ROUNDING = 1e-14


class OpenNetwork(Stations):
    """Totals from entry to exit. `lam` holds the outside rates, in any shape."""

    lam: np.ndarray | float

    def check(self) -> None:
        for node in np.flatnonzero(~is_stable(self.NODE_LAM * (1 + _TRAFFIC_ROUNDING), self.mu, self.c)):  # type: ignore[arg-type]
            flow, mu, c = self.NODE_LAM[node], self.mu[node], self.c[node]
            raise QueueError(
                f"Node {node + 1} receives {show(flow)} per unit time and can serve only {show(c * mu)}, so its queue "
                f"grows for ever: raise its c to {show(math.floor(flow / mu * (1 + 2 * _TRAFFIC_ROUNDING)) + 1)} "
                "or more, raise its mu, or lower lam."
            )

    @cached
    def _wait_chances(self) -> np.ndarray:
        """Of each node as an M/M/c queue."""
        chances, limited = np.zeros(len(self.c)), np.isfinite(self.c)
        chances[limited] = erlang_c(self.c[limited], (self.NODE_LAM / self.mu)[limited])
        return chances

    @property
    def _markov_waits(self) -> np.ndarray:
        return self._wait_chances / (self.c * self.mu - self.NODE_LAM)

    @measure("Visits per customer", "v", PLAIN, per=NODE)
    def NODE_VISITS(self) -> Column:
        """For each node, the average number of times that a customer comes to it before leaving the network."""
        if not np.any(self.lam):
            raise QueueError("Every rate in lam is 0, so there is no telling where customers enter: raise one above 0.")
        return self.NODE_LAM / np.sum(self.lam)

    @measure("Mean number in the network", "L", CUSTOMERS)
    def L(self) -> float:
        """The average number of customers at all the nodes together, waiting or being served."""
        return self.NODE_L.sum()

    @measure
    def LQ(self) -> float:
        """The average number of customers in all the queues together."""
        return self.NODE_LQ.sum()

    @measure("Mean time from entry to exit", "W", TIME)
    def W(self) -> float:
        """The average time that a customer spends in the network, over all visits to all nodes."""
        return self.NODE_VISITS @ self.NODE_W

    @measure("Mean total wait from entry to exit", "Wq", TIME)
    def WQ(self) -> float:
        """The average time that a customer spends in queues, over all visits to all nodes."""
        return self.NODE_VISITS @ self.NODE_WQ

    @measure("Total arrival rate that saturates a node", "λmax", RATE)
    def MAXRATE(self) -> float:
        """The total rate from outside, in the same mix as now, at which the bottleneck can no longer keep up."""
        most = np.min(self.c * self.mu / self.NODE_VISITS)
        if most == math.inf:
            raise Infinite("No arrival rate saturates nodes with unlimited servers: give a node in use a finite c.")
        return most


class MarkovNetwork(Nodes, OpenNetwork):
    """Jackson's theorem: the nodes hold their customers as independent M/M/c queues would."""

    @property
    def nodes(self) -> int:
        return len(self.mu)

    @measure
    def NODE_WQ(self) -> Column:
        return self._markov_waits

    def chance_of(self, n: int, index: int) -> float:
        flow, mu, c = self.NODE_LAM[index], self.mu[index], self.c[index]
        return poisson.pmf(n, flow / mu) if c == math.inf else MMC._of({"lam": flow, "mu": mu, "c": int(c)}).PN(n)

    def joint_chance_of(self, counts: np.ndarray) -> float:
        return math.prod(self.chance_of(int(n), index) for index, n in enumerate(counts))

    @measure
    def P0(self) -> float:
        """The fraction of time with nobody at any node."""
        return self.joint_chance_of(np.zeros(self.nodes))
