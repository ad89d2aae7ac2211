"""The exact solution of a closed network of one class, by Gordon and Newell's product form."""

import numpy as np

from qtsxl.core import QueueError, require_size
from qtsxl.numerics.convolution import share_out

_MAX_CELLS, _MAX_STEPS = 2_000_000, 10**10
LIMITS = "Exact while nodes × customers is within 2 million and (nodes − 2) × customers² within 10 billion."


def require_solvable(nodes: int, customers: int) -> None:
    way_out = "use fewer customers or nodes"
    require_size(nodes * customers, _MAX_CELLS, "pairs of a node and a customer", way_out)
    require_size((nodes - 2) * customers**2, _MAX_STEPS, "steps of convolution", way_out)


def server_rates(mu: np.ndarray, c: np.ndarray, most: int) -> np.ndarray:
    """Each node's total rate with 1, 2, … customers present, as far as `most`."""
    return mu[:, None] * np.minimum(np.arange(1, max(most, 1) + 1), c[:, None])


def rates_up_to(rates: np.ndarray, most: int) -> np.ndarray:
    """A table of load-dependent rates with a column for each of 1 to `most` customers."""
    return rates[:, np.minimum(np.arange(most), rates.shape[1] - 1)]


class ProductForm:
    """`rates[i, n − 1]` is node i's rate with n present. The last column holds from there on."""

    def __init__(self, visits: np.ndarray, rates: np.ndarray, customers: int) -> None:
        if not np.isfinite(visits).all():
            raise QueueError("Some nodes are visited too much more often than others to compute: check the routing.")
        self.visits, self.customers, self._lone_rates = visits, customers, rates[:, 0]
        rates = rates_up_to(rates, customers)
        self._steps = np.log(visits)[:, None] - np.log(rates)
        self.probs = np.zeros((len(visits), self.customers + 1))
        used = (visits > 0) & (self.customers > 0)
        self.probs[~used, 0], self.log_g = 1, 0.0
        if used.any():
            self.probs[used], self.log_g = share_out(self._steps[used])
        self.means = self.probs @ np.arange(self.customers + 1)
        fullest = self.means.argmax()
        self.throughput = self.probs[fullest, 1:] @ rates[fullest] / visits[fullest] if customers else 0.0

    @property
    def flows(self) -> np.ndarray:
        return self.throughput * self.visits

    @property
    def times(self) -> np.ndarray:
        """Mean time per visit; at a node that nobody visits, the time that a lone customer would take."""
        return np.where(self.means > 1e-280, self.means / self.flows, 1 / self._lone_rates)

    def joint(self, counts: np.ndarray) -> float:
        if counts.sum() != self.customers:
            return 0.0
        return np.exp(sum(steps[:n].sum() for steps, n in zip(self._steps, counts, strict=True)) - self.log_g)
