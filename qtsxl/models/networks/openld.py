from typing import Annotated

import numpy as np

from qtsxl.core import STATES, Column, Columns, Curve, QueueError, cached, measure, model, show, vector
from qtsxl.core.units import NODE, Axis
from qtsxl.models.kinds import ArrivalRate, Probability, Routing
from qtsxl.models.networks.nodes import LoadDependentRates, Nodes
from qtsxl.models.networks.product_form import LIMITS, ProductForm, rates_up_to, require_solvable
from qtsxl.models.networks.routing import ROW_SLACK, flows, open_routing
from qtsxl.models.queue import Counted
from qtsxl.numerics.counts import Counts

# fmt: off
RatesByTotal = Annotated[np.ndarray, vector(ArrivalRate, Axis("number in the network", first=0, room=20),
    help="The arrival rate with 0, 1, 2, … customers in the whole network. Beyond the list it is 0.")]
EntryChances = Annotated[np.ndarray, vector(Probability, NODE, label="Chance of entering here",
    help="The share of arrivals who start at each node. The shares add to 1.")]
# fmt: on


@model(
    "Open network with state-dependent rates",
    source="Kleinrock §4.8; Shortle §5.5",
    rank=5,
    measures="L, W, LAMEFF, States, NODE_LAM, NODE_L, NODE_W, NODE_PN",
    example={
        "lam": [3, 3, 3, 2, 1],
        "entry": [0.7, 0.3, 0],
        "rates": [[4, 4, 4], [1.5, 3, 3], [1, 1.8, 2.4]],
        "routing": [[0.1, 0.5, 0.3], [0.2, 0, 0.4], [0, 0.25, 0]],
    },
    views=(
        Curve(STATES.title, "PN", stop=f"MIN(COUNT({{lam}}), {STATES.stop})"),
        Columns("Customers at each node", "NODE_L"),
        Columns("Time per visit to each node", "NODE_W"),
    ),
    limits=f"{LIMITS} The outside counts as a node, and each rate in lam as a customer.",
)
class OPENLD(Counted, Nodes):
    """Customers arrive, move among stations (nodes) and leave. The arrival rate depends on how many are inside, and
    is 0 past the end of your list. Each node's service is exponential, at a rate that depends on how many are there;
    its last rate holds for larger numbers. With constant arrival rates and identical servers use JACKSON.
    """

    lam: RatesByTotal
    entry: EntryChances
    rates: LoadDependentRates
    routing: Routing

    def check(self) -> None:
        if abs(self.entry.sum() - 1) > ROW_SLACK:
            raise QueueError(f"The chances in entry add to {show(self.entry.sum())}: make them add to 1.")
        require_solvable(len(self._visits) + 1, self._most)

    @property
    def nodes(self) -> int:
        return len(self.entry)

    @cached
    def _visits(self) -> np.ndarray:
        return flows(self.entry / self.entry.sum(), open_routing(self.routing))

    @cached
    def _most(self) -> int:
        """The network holds no more than the first number at which arrivals stop."""
        return int(np.append(self.lam, 0).argmin())

    @cached
    def _closed(self) -> ProductForm:
        """The outside is one more node, the last, which holds the places that are free."""
        columns = max(self._most, 1)
        rates = np.vstack([rates_up_to(self.rates, columns), self.lam[:columns][::-1]])
        return ProductForm(np.append(self._visits, 1), rates, self._most)

    @cached
    def counts(self) -> Counts:
        return Counts(self._closed.probs[-1, ::-1])

    def chance_of(self, n: int, index: int) -> float:
        return Counts(self._closed.probs[index]).pmf(n)

    @measure
    def LAMEFF(self) -> float:
        return self.counts.probs[:-1] @ self.lam[: self._most]

    @measure
    def L(self) -> float:
        return self.counts.mean()

    @measure
    def W(self) -> float:
        return self._visits @ self.NODE_W

    @measure
    def NODE_LAM(self) -> Column:
        return self.LAMEFF * self._visits

    @measure
    def NODE_L(self) -> Column:
        return self.NODE_LAM * self.NODE_W

    @measure
    def NODE_W(self) -> Column:
        return self._closed.times[:-1]
