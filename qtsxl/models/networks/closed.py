"""Closed networks of one class: any routing, a ring, and load-dependent rates."""

import math
import sys
from typing import Annotated

import numpy as np

from qtsxl.core import Column, Columns, Curve, QueueError, WhatIf, cached, default, like, measure, model, show
from qtsxl.core.units import MIXED, NODE, PLAIN, PROBABILITY, RATE, TIME
from qtsxl.models.kinds import NodeServers, NodeServiceRates, Population, Routing
from qtsxl.models.networks.nodes import NODE_LOADS, NODE_NUMBERS, LoadDependentRates, Node, NodeCount, Nodes, Stations
from qtsxl.models.networks.product_form import LIMITS, ProductForm, require_solvable, server_rates
from qtsxl.models.networks.routing import closed_visits, require_few_nodes, require_node

# fmt: off
Circulating = Annotated[int, like(Population, "Customers in the network", low=0,
    help="The fixed number of customers, jobs or machines that circulate.")]
ClosedRouting = Annotated[np.ndarray, like(Routing,
    help="The chance of going from the row's node to the column's. Every row adds to 1.")]
Reference = Annotated[int, like(Node, "Reference node, where a cycle starts", "",
    help="The node at which throughput is counted, and at which a cycle starts and ends.")]
# fmt: on

_STATIONS = "BOTTLENECK, NODE_RHO, NODE_L, NODE_LQ, NODE_W, NODE_WQ"
_STATES = "NODE_PN, NODE_PN_ATLEAST, PJOINT, G, LOGG"
_AT_NODE = Curve("Number at the node i that you choose", "NODE_PN", stop="{m}")
_MORE_CUSTOMERS = WhatIf(
    "What if the number of customers changes", "THROUGHPUT; CYCLE_TIME", vary="m", start="1", stop="MAX(13, 1.5*{m})"
)


class ClosedNetwork(Nodes):
    """`m` customers circulate. A network gives `NODE_VISITS` and `rate_table`."""

    m: int

    @property
    def nodes(self) -> int:
        return len(self.NODE_VISITS)

    def check(self) -> None:
        require_solvable(self.nodes, self.m)

    def rate_table(self) -> np.ndarray:
        raise NotImplementedError

    @measure("Visits per cycle", "v", PLAIN, per=NODE)
    def NODE_VISITS(self) -> Column:
        """For each node, the average number of visits to it for each visit to the reference node."""
        raise NotImplementedError

    @cached
    def solution(self) -> ProductForm:
        return ProductForm(self.NODE_VISITS, self.rate_table(), self.m)

    def chance_of(self, n: int, index: int) -> float:
        return self.solution.probs[index, n] if n <= self.m else 0.0

    def joint_chance_of(self, counts: np.ndarray) -> float:
        return self.solution.joint(counts)

    @measure("Throughput: cycles completed", "X", RATE)
    def THROUGHPUT(self) -> float:
        """The cycles completed per unit time: the flow through the reference node, or through any node of a ring."""
        return self.solution.throughput

    @measure("Mean cycle time", "", TIME)
    def CYCLE_TIME(self) -> float:
        """The average time that one customer takes from leaving the reference node to leaving it again."""
        if not self.m:
            raise QueueError("With m at 0 there is no customer to make a cycle: make m 1 or more.")
        return self.m / self.THROUGHPUT

    @measure
    def NODE_LAM(self) -> Column:
        """For each node, the number of visits per unit time."""
        return self.solution.flows

    @measure
    def NODE_L(self) -> Column:
        return self.solution.means

    @measure
    def NODE_W(self) -> Column:
        return self.solution.times

    @measure("Chance of at least n at node i", "P(Ni ≥ n)", PROBABILITY)
    def NODE_PN_ATLEAST(self, n: NodeCount, node: Node) -> float:
        """The fraction of time with n or more customers at that node, such as enough machines in working order."""
        require_node(node, self.nodes)
        return self.solution.probs[node - 1, n:].sum() if n > 0 else 1.0

    @measure("Normalising constant", "G", MIXED)
    def G(self) -> float:
        """The sum of the weights of all states, as in Buzen's algorithm, with one visit to the reference node."""
        if not math.log(sys.float_info.min) <= self.LOGG <= math.log(sys.float_info.max):
            raise QueueError(
                f"G is about 10 to the power {show(round(self.LOGG / math.log(10)))}, which no cell can hold: "
                "use LOGG, its natural logarithm."
            )
        return math.exp(self.LOGG)

    @measure("Natural log of the normalising constant", "ln G", MIXED)
    def LOGG(self) -> float:
        """The natural logarithm of G, which fits in a cell even where G does not."""
        return self.solution.log_g


class ClosedStations(ClosedNetwork, Stations):
    def rate_table(self) -> np.ndarray:
        return server_rates(self.mu, self.c, self.m)

    @measure
    def NODE_WQ(self) -> Column:
        waiting = np.maximum(np.arange(self.m + 1) - self.c[:, None], 0)
        queues = np.sum(waiting * self.solution.probs, axis=1)
        return np.where(queues > 0, queues / self.NODE_LAM, 0.0)


@model(
    "Closed Jackson network: a fixed population",
    source="Shortle §5.3; Kleinrock §4.8",
    rank=6,
    measures=f"THROUGHPUT, CYCLE_TIME, {_STATIONS}, NODE_LAM, NODE_VISITS, {_STATES}",
    example={
        "m": 6,
        "mu": [1, 2, 1.5],
        "routing": [[0, 0.75, 0.25], [0.6, 0, 0.4], [1, 0, 0]],
        "c": [4, 2, 1],
        "PJOINT.n": [3, 1, 2],
    },
    views=(NODE_LOADS, NODE_NUMBERS, _MORE_CUSTOMERS),
    limits=LIMITS,
    errata=(
        "Shortle's Example 5.5 prints 23/24 where the value is 23/34.",
        "The book's multi-server mean-value analysis fails in floating point with many customers; this convolves.",
    ),
)
class CLOSED(ClosedStations):
    """A fixed number of customers move by chance among stations, called nodes, and nobody enters or leaves: machines
    between work and repair, or jobs in a computer. Each node has identical exponential servers; where nobody ever
    waits, give inf as their number. Buzen's algorithm and mean-value analysis both give these answers. For several
    classes use CLOSEDMULTI.
    """

    m: Circulating
    mu: NodeServiceRates
    routing: ClosedRouting
    c: NodeServers = default(1)
    ref: Reference = 1

    @measure
    def NODE_VISITS(self) -> Column:
        return closed_visits(self.routing, self.ref)


@model(
    "Cyclic queue: a closed ring of stations",
    source="Shortle §5.4",
    rank=7,
    measures=f"THROUGHPUT, CYCLE_TIME, {_STATIONS}, {_STATES}",
    example={"m": 8, "mu": [1, 4, 2], "c": [3, 1, 1], "PJOINT.n": [4, 1, 3]},
    views=(NODE_NUMBERS, _AT_NODE, _MORE_CUSTOMERS),
    limits=LIMITS,
)
class CYCLIC(ClosedStations):
    """A fixed number of customers go round a ring of stations, or nodes, like lorries between a quarry and a building
    site. Each station has identical exponential servers; for a stage such as travel, where nobody waits, give inf as
    their number. For other routes use CLOSED.
    """

    m: Circulating
    mu: NodeServiceRates
    c: NodeServers = default(1)

    @measure
    def NODE_VISITS(self) -> Column:
        require_few_nodes(len(self.mu))
        return np.ones(len(self.mu))


@model(
    "Closed network with load-dependent service rates",
    source="Kleinrock §4.8; Shortle §5.5",
    rank=8,
    measures=f"THROUGHPUT, CYCLE_TIME, NODE_L, NODE_W, NODE_LAM, NODE_VISITS, {_STATES}",
    example={
        "m": 10,
        "rates": [[0.5, 1, 1.5], [4, 7, 9], [2, 2.5, 2.8], [1.5, 1.5, 1.5]],
        "routing": [[0, 1, 0, 0], [0.2, 0, 0.5, 0.3], [0, 1, 0, 0], [0, 1, 0, 0]],
        "PJOINT.n": [1, 2, 3, 4],
    },
    views=(
        Columns("Customers at each node", "NODE_L"),
        _AT_NODE,
        _MORE_CUSTOMERS,
    ),
    limits=LIMITS,
)
class CLOSEDLD(ClosedNetwork):
    """A fixed number of customers circulate among stations (nodes) whose speed depends on how many are there: a team
    that hurries when the line is long, or a disk that slows under load. Service is exponential at the rate that you
    list for each number present, and the last rate holds for larger numbers. If every node simply has identical
    servers, CLOSED is easier.
    """

    m: Circulating
    rates: LoadDependentRates
    routing: ClosedRouting
    ref: Reference = 1

    @measure
    def NODE_VISITS(self) -> Column:
        return closed_visits(self.routing, self.ref)

    def rate_table(self) -> np.ndarray:
        return self.rates
