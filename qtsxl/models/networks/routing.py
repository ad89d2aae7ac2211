"""Routing matrices: their checks, and the traffic equations."""

import numpy as np

from qtsxl.core import QueueError, require_size, show
from qtsxl.numerics.graphs import reachable
from qtsxl.numerics.gth import stationary

MAX_NODES = 1000
# Probabilities typed to ten digits, such as 0.3333333333 three times, still add to 1.
ROW_SLACK = 1e-9


def require_few_nodes(count: int) -> None:
    require_size(count, MAX_NODES, "nodes", "merge nodes that work alike")


def open_routing(routing: np.ndarray, name: str = "routing") -> np.ndarray:
    """The matrix with its rounding mended, or a refusal unless customers can leave from every node."""
    require_few_nodes(len(routing))
    sums = routing.sum(axis=1)
    if sums[row := sums.argmax()] > 1 + ROW_SLACK:
        raise QueueError(f"Row {row + 1} of {name} adds to {show(sums[row])}: lower its chances to add to 1 or less.")
    exits = sums < 1 - ROW_SLACK
    if not (can_leave := reachable(routing.T, exits)).all():
        raise QueueError(
            f"By {name}, a customer at node {can_leave.argmin() + 1} can never leave: let a row on the way add to "
            "less than 1, or use a closed network such as CLOSED."
        )
    return routing / np.where(exits, 1, sums)[:, None]


def flows(outside: np.ndarray, routing: np.ndarray) -> np.ndarray:
    """The total rate into each node of an open network; exactly 0 where nobody comes."""
    used = reachable(routing, outside > 0)
    total = np.zeros(len(outside))
    total[used] = np.linalg.solve(np.eye(used.sum()) - routing[np.ix_(used, used)].T, outside[used])
    return total


def closed_visits(routing: np.ndarray, ref: int) -> np.ndarray:
    """Visits to each node for each one to node `ref`, or a refusal unless all circulate among all nodes."""
    require_few_nodes(len(routing))
    require_node(ref, len(routing), "ref")
    sums = routing.sum(axis=1)
    if abs(sums[row := abs(sums - 1).argmax()] - 1) > ROW_SLACK:
        raise QueueError(
            f"Row {row + 1} of routing adds to {show(sums[row])}, but nobody enters or leaves a closed network: "
            "make every row add to 1, or use JACKSON."
        )
    first = np.arange(len(routing)) == 0
    for links, way in ((routing, "from node 1 to node {}"), (routing.T, "from node {} to node 1")):
        if not (found := reachable(links, first)).all():
            raise QueueError(
                f"By routing there is no way {way.format(found.argmin() + 1)}: link every node to every other, "
                "or leave out the nodes that are not used."
            )
    shares = stationary(routing)
    return shares / shares[ref - 1]


def require_node(node: int, count: int, name: str = "node") -> None:
    if node > count:
        raise QueueError(f"The value of {name} is {node:,}, but the nodes are numbered 1 to {count}: give one of them.")
