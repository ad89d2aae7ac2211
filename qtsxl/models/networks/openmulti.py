from typing import Annotated

import numpy as np

from qtsxl.core import Block, Column, Columns, QueueError, default, like, matrix, measure, model
from qtsxl.core.units import CLASS, CUSTOMERS, NODE, RATE, TIME
from qtsxl.models.kinds import ArrivalRate, NodeServers, NodeServiceRates, Routing
from qtsxl.models.networks.nodes import NODE_LOADS, NODE_NUMBERS
from qtsxl.models.networks.open_network import OPEN, MarkovNetwork
from qtsxl.models.networks.routing import MAX_NODES, flows, open_routing

# fmt: off
ClassOutsideRates = Annotated[np.ndarray, matrix(ArrivalRate, CLASS, NODE, label="Arrival rate from outside",
    symbol="γ", help="A row for each class and a column for each node at which it may enter.")]
ClassRouting = Annotated[np.ndarray, like(Routing, "Routing of each class", rows=CLASS, stacked=True,
    help="A square block for each class, class 1 on top: the chance of going from the row's node to the column's.")]
# fmt: on


@model(
    "Open network with several classes of customer",
    source="Shortle §5.2.1",
    rank=4,
    measures=f"{OPEN}, CLASS_L, CLASS_W, CLASSNODE_L, CLASSNODE_LAM",
    example={
        "lam": [[19.25, 0, 0], [15.75, 0, 0]],
        "mu": [120, 10, 3],
        "routing": [[0, 1, 0], [0, 0, 0.02], [0, 0, 0], [0, 0, 1], [0, 0, 0], [0, 0.01, 0]],
        "c": [1, 3, 7],
        "PJOINT.n": [0, 2, 5],
    },
    views=(Columns("Time from entry to exit, by class", "CLASS_W"), NODE_LOADS, NODE_NUMBERS),
    limits=f"Up to {MAX_NODES:,} nodes.",
)
class OPENMULTI(MarkovNetwork):
    """Customers arrive at random, move among stations (nodes) and leave, and each class has its own arrival rates and
    routing. With three nodes, rows 1 to 3 of the routing are for class 1, rows 4 to 6 for class 2, and so on. At a
    node all classes share one line, first come first served, and have the same exponential service times. With one
    class this is JACKSON.
    """

    lam: ClassOutsideRates
    mu: NodeServiceRates
    routing: ClassRouting
    c: NodeServers = default(1)

    @measure("Flow of each class through each node", "λ", RATE, per=(CLASS, NODE))
    def CLASSNODE_LAM(self) -> Block:
        """For each class and node, the rate of visits: from outside and from all nodes together."""
        blocks = enumerate(np.split(self.routing, len(self.lam)))
        return np.array([flows(self.lam[r], open_routing(block, f"class {r + 1}'s routing")) for r, block in blocks])

    @measure
    def NODE_LAM(self) -> Column:
        return self.CLASSNODE_LAM.sum(axis=0)

    @measure("Mean number of each class at each node", "L", CUSTOMERS, per=(CLASS, NODE))
    def CLASSNODE_L(self) -> Block:
        """For each class and node, the average number of its customers there, waiting or being served."""
        return self.CLASSNODE_LAM * self.NODE_W

    @measure("Mean number in the network", "L", CUSTOMERS, per=CLASS)
    def CLASS_L(self) -> Column:
        """For each class, the average number of its customers at all the nodes together."""
        return self.CLASSNODE_L.sum(axis=1)

    @measure("Mean time from entry to exit", "W", TIME, per=CLASS)
    def CLASS_W(self) -> Column:
        """For each class, the average time that one of its customers spends in the network."""
        rates = self.lam.sum(axis=1)
        if not rates.all():
            raise QueueError(
                f"Row {rates.argmin() + 1} of lam is all 0, so there is no telling where that class enters: "
                "give it a rate above 0, or remove the class."
            )
        return self.CLASS_L / rates
