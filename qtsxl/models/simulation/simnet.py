from typing import Annotated

import numpy as np

from qtsxl.core import Column, Columns, QueueError, cached, default, like, model, require_size, show, vector
from qtsxl.core.units import NODE
from qtsxl.distributions import Distribution
from qtsxl.distributions.kinds import Interarrival, ServiceTime
from qtsxl.models.kinds import Confidence, NodeServers, Population, Routing
from qtsxl.models.networks.routing import closed_visits, flows, open_routing
from qtsxl.models.queue import is_stable
from qtsxl.models.simulation.simulated import (
    LIMITS,
    Mode,
    Observed,
    Runs,
    Seed,
    Simulated,
    Warmup,
    averaged,
    errors_by,
    unbounded,
    wait_is_unbounded,
)
from qtsxl.simulation.experiment import Experiment
from qtsxl.simulation.network import Network
from qtsxl.simulation.statistics import network_values

_MOST_NODES = 500

# fmt: off
OutsideGaps = Annotated[tuple[Distribution | None, ...], vector(
    like(Interarrival, none=True), NODE, label="Time between arrivals from outside",
    help="The distribution of the gap between newcomers at each node; none for a node that has none.")]
Circulating = Annotated[int, like(Population, "Customers in a closed network",
    help="Give it to close the network: nobody arrives or leaves, and each row of the routing adds to 1.")]
# fmt: on


@model(
    "Simulated network, open or closed",
    source="Shortle §9.3.3",
    rank=3,
    measures="L, W, NODE_RHO, NODE_WQ, NODE_W, NODE_LQ, NODE_L, NODE_LAM, HALFWIDTH, LOW, HIGH, REPS",
    example={
        "arrival": ["exp(mean=5)", "none", "none"],
        "service": ["uniform(low=2, high=5)", "lognormal(mean=9, sd=5)", "erlang(k=2, mean=10)"],
        "routing": [[0, 1, 0], [0, 0, 0.25], [0, 1, 0]],
        "c": [1, 3, 1],
        "measure": "NODE_WQ",
    },
    views=(
        Columns("Mean times at each node", "NODE_WQ; NODE_W"),
        Columns("Utilisation of each node", "NODE_RHO"),
        Columns("Mean wait at each node, with its interval", 'LOW("NODE_WQ"); NODE_WQ; HIGH("NODE_WQ")'),
    ),
    limits=f"{LIMITS} Each visit to a node counts as a customer. Up to {_MOST_NODES} nodes.",
)
class SIMNET(Simulated):
    """Plays out a network of stations with any service times. Each serves in order of arrival, has unlimited room,
    and passes customers on at random as the routing says; what a row lacks of 1 is the chance of leaving. Type each
    time as a text such as exp(mean=5). If all the times are exponential, JACKSON and CLOSED are exact.
    """

    arrival: OutsideGaps
    service: Annotated[tuple[Distribution, ...], vector(ServiceTime, NODE)]
    routing: Routing
    c: NodeServers = default(1)
    m: Circulating | None = None
    customers: Observed = 10000
    warmup: Warmup = 1000
    reps: Runs = 10
    seed: Seed = 1
    conf: Confidence = 0.95
    mode: Mode = "reps"

    def check(self) -> None:
        require_size(len(self.service), _MOST_NODES, "nodes", "merge or drop nodes that are rarely visited")
        if self.m and any(self.arrival):
            raise QueueError("With m the network is closed: write none for every arrival, or leave out m.")
        if not self.m and not any(self.arrival):
            raise QueueError("Nobody arrives at any node: give an arrival, or a population m for a closed network.")
        for node, (load, c) in enumerate(zip(self.loads, self.c, strict=True), start=1):
            if self._unlimited and not is_stable(load, 1, c):
                raise QueueError(
                    f"Node {node} gets work for {show(load)} servers and has {show(c)}, so its queue grows for ever: "
                    'use more servers or faster service there, or mode "terminating".'
                )
        self.experiment.check(pace=(self.loads.sum() if self.m else 1 / self._outside.sum()))

    @property
    def _unlimited(self) -> bool:
        return not (self.m or self.plan.terminating)

    @property
    def _outside(self) -> np.ndarray:
        return np.array([1 / gap.mean if gap else 0 for gap in self.arrival])

    @property
    def _mean_service(self) -> np.ndarray:
        return np.array([law.mean for law in self.service])

    @cached
    def _flows(self) -> np.ndarray:
        """In a closed network, for each trip from node 1."""
        return closed_visits(self.routing, 1) if self.m else flows(self._outside, open_routing(self.routing))

    @property
    def loads(self) -> np.ndarray:
        return self._flows * self._mean_service

    @property
    def visits(self) -> np.ndarray:
        """To each node, by one customer."""
        return self._flows / (1 if self.m else self._outside.sum())

    @cached
    def experiment(self) -> Experiment:
        network = Network(self.arrival, self.service, self.routing, self.c, self.m)
        return Experiment(network, self.plan, network_values, self.visits.sum())

    def values(self, name: str, *arguments: float) -> np.ndarray:
        if name == "W" and self.m:
            raise QueueError("Nobody enters or leaves a closed network, so it has no W: use NODE_W.")
        if self._unlimited and name not in ("NODE_LAM", "NODE_RHO"):
            nodes = zip(self.service, self.loads, self.c, strict=True)
            if any(load and wait_is_unbounded([law], load, c) for law, load, c in nodes):
                raise unbounded(name)
        # At a node that nobody can reach, a visit would not wait.
        unvisited = {"NODE_W": self._mean_service, "NODE_WQ": np.zeros(len(self.service))}
        values = super().values(name)
        return np.where(self._flows > 0, values, unvisited[name]) if name in unvisited else values

    L, W = map(averaged, ("L", "W"))
    NODE_LAM, NODE_RHO, NODE_L, NODE_LQ, NODE_W, NODE_WQ = (
        averaged(f"NODE_{name}", Column) for name in ("LAM", "RHO", "L", "LQ", "W", "WQ")
    )
    HALFWIDTH, LOW, HIGH, REPS = errors_by(NODE)
