import numpy as np

from qtsxl.core import Column, cached, default, measure, model
from qtsxl.core.units import NODE, TIME
from qtsxl.models.kinds import NodeServers, NodeServiceRates, OutsideRates, Routing
from qtsxl.models.networks.nodes import NODE_LOADS, NODE_NUMBERS, NODE_TIMES
from qtsxl.models.networks.open_network import OPEN, MarkovNetwork
from qtsxl.models.networks.routing import MAX_NODES, flows, open_routing


@model(
    "Open Jackson network: M/M/c nodes, any routing",
    source="Shortle §5.2; Kleinrock §4.8",
    rank=3,
    measures=f"{OPEN}, NODE_VISITS, NODE_WEXIT",
    example={
        "lam": [35, 0, 0],
        "mu": [120, 10, 3],
        "routing": [[0, 0.55, 0.45], [0, 0, 0.02], [0, 0.01, 0]],
        "c": [1, 3, 7],
        "PJOINT.n": [0, 2, 5],
    },
    views=(NODE_LOADS, NODE_NUMBERS, NODE_TIMES),
    limits=f"Up to {MAX_NODES:,} nodes.",
)
class JACKSON(MarkovNetwork):
    """Customers arrive at random from outside and move among stations, called nodes. A node's row of the routing
    gives the chance of going to each node next; what it lacks of 1 is the chance of leaving. Each node has unlimited
    room and identical exponential servers. If times are not exponential use QNA; if kinds of customer take different
    routes, OPENMULTI; if nobody enters or leaves, CLOSED.
    """

    lam: OutsideRates
    mu: NodeServiceRates
    routing: Routing
    c: NodeServers = default(1)

    @cached
    def _routes(self) -> np.ndarray:
        return open_routing(self.routing)

    @measure
    def NODE_LAM(self) -> Column:
        return flows(self.lam, self._routes)

    @measure("Mean time from this node to the exit", "", TIME, per=NODE)
    def NODE_WEXIT(self) -> Column:
        """For each node, the average time from arriving there until leaving the network, that visit included."""
        return flows(self.NODE_W, self._routes.T)  # the traffic equations, read backward
