import numpy as np

from qtsxl.core import Column, Curve, QueueError, WhatIf, cached, default, measure, model, require_size, show
from qtsxl.distributions import PhaseType
from qtsxl.models.kinds import ArrivalRate, NodeServers, NodeServiceRates, Time
from qtsxl.models.networks.nodes import NODE_TIMES
from qtsxl.models.networks.open_network import OPEN, MarkovNetwork
from qtsxl.models.networks.routing import MAX_NODES, require_few_nodes

_MAX_TIMED = 90


@model(
    "M/M/c stations in series, with unlimited room",
    source="Shortle §5.1.1; Kleinrock §4.8",
    rank=1,
    measures=f"{OPEN}, W_CDF, W_VAR",
    example={"lam": 4, "mu": [4, 5, 3], "c": [2, 1, 2], "t": 3, "PJOINT.n": [1, 2, 1]},
    views=(
        NODE_TIMES,
        Curve("Time from entry to exit", "W_CDF", stop="{W} + 5*SQRT({W_VAR})"),
        WhatIf(
            "What if the arrival rate changes",
            "W; WQ",
            vary="lam",
            start="0",
            stop="MAX({lam}, IFERROR(0.9*{MAXRATE}, 0))",
        ),
    ),
    limits=f"Up to {MAX_NODES:,} stations, and {_MAX_TIMED} for W_CDF.",
    errata=("Shortle's Example 5.1 carries rounded values, so the last digits of its 3.44 and 33.44 differ.",),
)
class SERIES(MarkovNetwork):
    """Customers arrive at random and pass through every station, or node, in turn, as on a production line. Each has
    unlimited waiting room and identical servers with exponential service times; for self-service, give inf as the
    number of servers. If the room between stations is limited use BLOCKING, and for other routes JACKSON.
    """

    lam: ArrivalRate
    mu: NodeServiceRates
    c: NodeServers = default(1)

    def check(self) -> None:
        require_few_nodes(self.nodes)
        super().check()

    @measure
    def NODE_LAM(self) -> Column:
        return np.full(self.nodes, self.lam)

    @measure
    def NODE_VISITS(self) -> Column:
        return np.ones(self.nodes)

    @cached
    def _stages(self) -> tuple[np.ndarray, np.ndarray]:
        """The independent exponential times that add up to a passage: their rates, and the chance of each."""
        for station in np.flatnonzero(self.c[1:-1] > 1) + 1:
            raise QueueError(
                f"Station {station + 1} has {show(self.c[station])} servers, so customers can overtake and only the "
                "mean time is known: give one server to every station but the first and last, or use SIMNET."
            )
        single, queued = self.c == 1, (self.c > 1) & np.isfinite(self.c)
        spare = self.c * self.mu - self.lam
        rates = np.append(np.where(single, spare, self.mu), spare[queued])
        return rates, np.append(np.ones(self.nodes), self._wait_chances[queued])

    @cached
    def _passage(self) -> PhaseType:
        rates, chances = self._stages
        require_size(self.nodes, _MAX_TIMED, "stations for W_CDF", "use W and W_VAR, or SIMNET")
        # Row i: the chance that each stage is the first one taken from stage i on.
        following = np.zeros((len(rates) + 1, len(rates)))
        for i in reversed(range(len(rates))):
            following[i] = (1 - chances[i]) * following[i + 1]
            following[i, i] = chances[i]
        return PhaseType(following[0], rates[:, None] * (following[1:] - np.eye(len(rates))))

    @measure
    def W_CDF(self, t: Time) -> float:
        """The fraction of customers who get through all the stations in t or less."""
        return self._passage.cdf(t)

    @measure
    def W_VAR(self) -> float:
        rates, chances = self._stages
        return np.sum(chances * (2 - chances) / rates**2)
