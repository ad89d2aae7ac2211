from typing import Annotated

import numpy as np

from qtsxl.core import (
    Block,
    Column,
    Columns,
    Model,
    Number,
    QueueError,
    cached,
    default,
    like,
    matrix,
    measure,
    model,
    vector,
)
from qtsxl.core.units import CLASS, CUSTOMERS, NODE, RATE, TIME
from qtsxl.models.kinds import NodeServers, Population, ServiceRate
from qtsxl.models.networks import class_convolution, product_form
from qtsxl.models.networks.nodes import NODE_LOADS
from qtsxl.models.networks.routing import require_few_nodes

# fmt: off
ClassPopulations = Annotated[np.ndarray, vector(like(Population, "Customers in the class", low=0,
    help="The fixed number of each class that circulate."), CLASS)]
ClassNodeRates = Annotated[np.ndarray, matrix(like(ServiceRate, above=False), CLASS, NODE,
    help="A row for each class and a column for each node: 1 over the mean service time of one visit.")]
Visits = Annotated[np.ndarray, matrix(Number("Visits per cycle", "v", high=1e15), CLASS, NODE, repeats=True,
    help="A row for each class and a column for each node: its mean number of visits there in one cycle.")]
# fmt: on


@model(
    "Closed network with several classes (exact MVA)",
    source="Shortle §5.3.1, §5.5",
    rank=9,
    measures="""THROUGHPUT, CLASS_THROUGHPUT, CLASS_CYCLE_TIME, CLASS_RESPONSE,
        NODE_LAM, NODE_RHO, NODE_L, NODE_W, CLASSNODE_L, CLASSNODE_W""",
    example={
        "m": [8, 5],
        "mu": [[0.2, 10, 5, 4], [0.1, 4, 5, 1]],
        "visits": [[1, 6, 3, 2], [1, 4, 3, 0]],
        "c": ["inf", 2, 1, 1],
    },
    views=(
        Columns("Time per cycle, by class", "CLASS_CYCLE_TIME; CLASS_RESPONSE"),
        NODE_LOADS,
        Columns("Customers at each node", "NODE_L"),
    ),
    limits=f"Exact. The product of m + 1 over the classes may reach {class_convolution.MAX_POPULATIONS:,}, and less "
    "with many nodes or servers. One class has the limits of CLOSED.",
)
class CLOSEDMULTI(Model):
    """Several classes of customer, each of fixed size, circulate among the same stations (nodes) with their own
    visits and service rates, like two kinds of user on one computer. A node with inf servers is a pure delay, such as
    thinking, which the response time leaves out. Where rates differ by class, a node shares its servers equally among
    all who are there. The answers are those of exact mean-value analysis (MVA). For one class with a routing matrix
    use CLOSED.
    """

    m: ClassPopulations
    mu: ClassNodeRates
    visits: Visits = default(1)
    c: NodeServers = default(1)

    def check(self) -> None:
        require_few_nodes(len(self.c))
        for r, i in np.argwhere((self.visits > 0) & (self.mu == 0)):
            raise QueueError(
                f"Class {r + 1} visits node {i + 1}, but its mu there is 0: raise that rate, or set its visits to 0."
            )
        for r in np.flatnonzero((self.m > 0) & ~self.visits.any(axis=1)):
            raise QueueError(f"Class {r + 1} visits no node: put a number above 0 in row {r + 1} of visits.")
        if np.count_nonzero(self.m) <= 1:
            product_form.require_solvable(len(self.c), int(self.m.max()))
        else:
            class_convolution.require_solvable(self.m[self.m > 0], self.c[self._queueing])

    @cached
    def _service_times(self) -> np.ndarray:
        """0 where a class makes no visits, or has no customers."""
        return np.where((self.visits > 0) & (self.m[:, None] > 0), 1 / self.mu, 0.0)

    @cached
    def _queueing(self) -> np.ndarray:
        """The nodes with fewer servers than visitors."""
        return self.c < self.m @ (self._service_times > 0)

    @cached
    def _solution(self) -> tuple[np.ndarray, np.ndarray]:
        """Each class's throughput, and its time per visit to each node over its service time."""
        present, queueing = self.m > 0, self._queueing
        throughputs, stretch = np.zeros(len(self.m)), np.ones(self.mu.shape)
        demands = (self.visits * self._service_times)[present]
        if len(demands) == 1:
            rates = product_form.server_rates(np.ones(len(self.c)), self.c, self.m.max())
            alone = product_form.ProductForm(demands[0], rates, int(self.m.max()))
            throughputs[present], stretch[present] = alone.throughput, alone.times
        elif present.any():
            throughputs[present], stretch[np.ix_(present, queueing)] = class_convolution.solve_classes(
                self.m[present], demands[:, queueing], self.c[queueing], demands[:, ~queueing].sum(axis=1)
            )
        return throughputs, stretch

    @cached
    def _flows(self) -> np.ndarray:
        return self.CLASS_THROUGHPUT[:, None] * self.visits

    @measure("Throughput of all classes", "X", RATE)
    def THROUGHPUT(self) -> float:
        """The cycles completed per unit time, by all the classes together."""
        return self.CLASS_THROUGHPUT.sum()

    @measure("Throughput", "X", RATE, per=CLASS)
    def CLASS_THROUGHPUT(self) -> Column:
        """For each class, the cycles that its customers complete per unit time."""
        return self._solution[0]

    @measure("Mean cycle time", "", TIME, per=CLASS)
    def CLASS_CYCLE_TIME(self) -> Column:
        """For each class, the average time that one customer takes to make all the visits of a cycle."""
        return self._cycle_times().sum(axis=1)

    @measure("Mean response time", "R", TIME, per=CLASS)
    def CLASS_RESPONSE(self) -> Column:
        """For each class, the cycle time less the time at nodes with unlimited servers, such as thinking."""
        return self._cycle_times() @ np.isfinite(self.c)

    def _cycle_times(self) -> np.ndarray:
        if not self.m.all():
            raise QueueError(f"Class {self.m.argmin() + 1} has 0 customers in m, so it has no cycle: give it one.")
        return self.visits * self.CLASSNODE_W

    @measure
    def NODE_LAM(self) -> Column:
        """For each node, the number of visits per unit time, by all the classes together."""
        return self._flows.sum(axis=0)

    @measure
    def NODE_RHO(self) -> Column:
        """For each node, the fraction of time that one of its servers is busy; 0 with unlimited servers."""
        return np.sum(self._flows * self._service_times, axis=0) / self.c

    @measure
    def NODE_L(self) -> Column:
        return self.CLASSNODE_L.sum(axis=0)

    @measure
    def NODE_W(self) -> Column:
        return np.where(self.NODE_LAM > 0, self.NODE_L / self.NODE_LAM, 0.0)

    @measure("Mean number of each class at each node", "L", CUSTOMERS, per=(CLASS, NODE))
    def CLASSNODE_L(self) -> Block:
        """For each class and node, the average number of its customers there, waiting or being served."""
        return self._flows * self.CLASSNODE_W

    @measure("Mean time per visit, by class and node", "W", TIME, per=(CLASS, NODE))
    def CLASSNODE_W(self) -> Block:
        """For each class and node, the average time that one visit takes; 0 where the class makes none."""
        return self._solution[1] * self._service_times
