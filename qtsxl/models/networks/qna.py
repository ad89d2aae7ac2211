from typing import Annotated

import numpy as np

from qtsxl.core import Beside, Choice, Column, Columns, cached, default, measure, model, vector
from qtsxl.core.units import NODE, PLAIN
from qtsxl.models.approximations.two_moment import allen_cunneen, departure_line, klb
from qtsxl.models.kinds import ArrivalScv, NodeServers, NodeServiceRates, OutsideRates, Routing, Scv
from qtsxl.models.networks.nodes import NODE_LOADS, NODE_TIMES
from qtsxl.models.networks.open_network import OpenNetwork
from qtsxl.models.networks.routing import MAX_NODES, flows, open_routing

# fmt: off
OutsideScvs = Annotated[np.ndarray, vector(ArrivalScv, NODE, label="Variability of arrivals from outside")]
NodeScvs = Annotated[np.ndarray, vector(Scv, NODE)]
Method = Annotated[str, Choice("Approximation at each node", options=("auto", "ac", "klb"),
    help="ac: Allen-Cunneen. klb: corrected for regular arrivals. auto: klb at single servers and ac elsewhere.")]
# fmt: on


@model(
    "Open network of G/G/c nodes (QNA approximation)",
    source="Shortle §8.4",
    rank=10,
    measures="L, W, NODE_LAM, NODE_RHO, NODE_L, NODE_LQ, NODE_W, NODE_WQ, NODE_ARRIVAL_SCV, NODE_DEPART_SCV",
    approximate=True,
    example={
        "lam": [9, 6, 0, 0],
        "mu": [20, 10, 20, 15],
        "routing": [[0, 0.1, 0.8, 0], [0, 0, 1, 0], [0, 0, 0, 0.6], [0.1, 0, 0, 0]],
        "scv_a": [0.5, 0.5, 1, 1],
        "scv_s": [0.2, 0.2, 0.2, 0.2],
    },
    views=(
        Beside("W", "Exact, if all times were exponential", "JACKSON_W({lam}, {mu}, {routing}, {c})"),
        NODE_LOADS,
        NODE_TIMES,
        Columns(
            "Variability into and out of each node", "NODE_ARRIVAL_SCV; NODE_DEPART_SCV", y_title="Variance / mean²"
        ),
    ),
    limits=f"Approximate, but exact where every variability is 1. Up to {MAX_NODES:,} nodes. A node that feeds itself "
    "gets no special treatment.",
)
class QNA(OpenNetwork):
    """A network of stations (nodes) in which you give only the rates and variabilities of arrivals and service:
    variance over mean squared, 0 if constant and 1 if exponential. The queueing network analyser, QNA, estimates how
    variability passes from node to node, and then treats each as a queue of its own. If all times are exponential
    JACKSON is exact; to check an answer, use SIMNET.
    """

    lam: OutsideRates
    mu: NodeServiceRates
    routing: Routing
    scv_a: OutsideScvs
    scv_s: NodeScvs
    c: NodeServers = default(1)
    method: Method = "auto"

    @cached
    def _routes(self) -> np.ndarray:
        return open_routing(self.routing)

    @measure
    def NODE_LAM(self) -> Column:
        return flows(self.lam, self._routes)

    @measure("Variability of arrival gaps", "Ca²", PLAIN, per=NODE)
    def NODE_ARRIVAL_SCV(self) -> Column:
        """For each node, the variance over the mean squared of the gaps between all its arrivals; 1 if it has none."""
        slope, intercept = departure_line(self.NODE_RHO, self.scv_s, self.c)
        routes, flow = self._routes, self.NODE_LAM
        # Flow times SCV obeys traffic equations of its own.
        sources = self.lam * self.scv_a + flow @ (routes * (routes * intercept[:, None] + (1 - routes)))
        return np.where(flow > 0, flows(sources, slope[:, None] * routes**2) / flow, 1.0)

    @measure
    def NODE_DEPART_SCV(self) -> Column:
        slope, intercept = departure_line(self.NODE_RHO, self.scv_s, self.c)
        return slope * self.NODE_ARRIVAL_SCV + intercept

    @measure
    def NODE_WQ(self) -> Column:
        corrected = self.c == 1 if self.method == "auto" else self.method == "klb"
        scvs = self.NODE_ARRIVAL_SCV, self.scv_s
        return self._markov_waits * np.where(corrected, klb(self.NODE_RHO, *scvs), allen_cunneen(*scvs))
