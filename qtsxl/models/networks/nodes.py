"""What all networks say about their nodes."""

import math
from typing import Annotated

import numpy as np

from qtsxl.core import Column, Columns, Model, Number, Unreadable, like, matrix, measure, vector
from qtsxl.core.units import CUSTOMERS, NODE, PLAIN, PROBABILITY, Axis
from qtsxl.models.kinds import Count, ServiceRate
from qtsxl.models.networks.routing import require_node

# fmt: off
Node = Annotated[int, Number("Node", "i", PLAIN, "Nodes are numbered from 1.", low=1, whole=True, example=1)]
NodeCount = Annotated[int, like(Count, low=-math.inf)]
NodeCounts = Annotated[np.ndarray, vector(Count, NODE, label="Counts whose chance you want", example=1)]
LoadDependentRates = Annotated[np.ndarray, matrix(ServiceRate, NODE, Axis("number present"),
    label="Total service rate",
    help="A row for each node: its total rate with 1, 2, … customers present. The last column holds from there on.")]
# fmt: on

NODE_NUMBERS = Columns("Customers at each node", "NODE_L; NODE_LQ")
NODE_TIMES = Columns("Time per visit to each node", "NODE_W; NODE_WQ")
NODE_LOADS = Columns("How busy each node is", "NODE_RHO")


def one_for_each(counts: np.ndarray, nodes: int) -> np.ndarray:
    if len(counts) not in (1, nodes):
        raise Unreadable(f"There are {len(counts)} values in n, but {nodes} nodes: give one for each node.")
    return np.broadcast_to(counts, nodes)


class Nodes(Model):
    """A network that knows the distribution of the number at each node."""

    @property
    def nodes(self) -> int:
        raise NotImplementedError

    def chance_of(self, n: int, index: int) -> float:
        raise NotImplementedError

    def joint_chance_of(self, counts: np.ndarray) -> float:
        raise NotImplementedError

    @measure("Chance of n at node i", "P(Ni = n)", PROBABILITY)
    def NODE_PN(self, n: NodeCount, node: Node) -> float:
        """The fraction of time with exactly n customers at that node, waiting or being served."""
        require_node(node, self.nodes)
        return self.chance_of(n, node - 1) if n >= 0 else 0.0

    @measure("Chance of these counts at the nodes", "p(n1, n2, …)", PROBABILITY)
    def PJOINT(self, n: NodeCounts) -> float:
        """The fraction of time with exactly the listed number of customers at each node, all at once."""
        return self.joint_chance_of(one_for_each(n, self.nodes))


class Stations(Model):
    """Nodes of `c` servers of rate `mu`. A network gives `NODE_LAM` and `NODE_WQ`, and the rest follows."""

    mu: np.ndarray
    c: np.ndarray

    @measure
    def NODE_LAM(self) -> Column:
        raise NotImplementedError

    @measure
    def NODE_WQ(self) -> Column:
        raise NotImplementedError

    @measure
    def NODE_RHO(self) -> Column:
        """For each node, the fraction of time that one of its servers is busy; 0 with unlimited servers."""
        return self.NODE_LAM / (self.c * self.mu)

    @measure
    def NODE_W(self) -> Column:
        return self.NODE_WQ + 1 / self.mu

    @measure
    def NODE_L(self) -> Column:
        return self.NODE_LAM * self.NODE_W

    @measure("Mean number waiting at the node", "Lq", CUSTOMERS, per=NODE)
    def NODE_LQ(self) -> Column:
        """For each node, the average number in its queue, not counting those being served."""
        return self.NODE_LAM * self.NODE_WQ

    @measure("Bottleneck: the busiest node")
    def BOTTLENECK(self) -> int:
        """The number of the node whose servers are busiest, or of the first such node if several tie."""
        return int(np.argmax(self.NODE_RHO.max() * (1 - 1e-12) <= self.NODE_RHO)) + 1
