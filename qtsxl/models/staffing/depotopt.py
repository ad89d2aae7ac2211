import heapq
import math
from fractions import Fraction
from typing import Annotated, NamedTuple

import numpy as np

from qtsxl.core import (
    Number,
    QueueError,
    Unreadable,
    WhatIf,
    cached,
    like,
    measure,
    model,
    require_size,
    vector,
)
from qtsxl.core.units import COST, PROBABILITY, SERVERS, Axis
from qtsxl.models.kinds import Count, Probability
from qtsxl.models.multi_server.mmc import MMC
from qtsxl.models.queue import is_stable
from qtsxl.models.staffing.depot import (
    UNITS,
    DepotRate,
    FailureRate,
    LocalRate,
    LocalShare,
    OnwardShare,
    RepairSystem,
    Running,
)
from qtsxl.numerics.roots import first_whole

# fmt: off
Costs = Annotated[np.ndarray, vector(Number("Cost of a spare, a local and a depot server", "", COST,
    "Three costs, in that order, all for the same period.", above=True, high=1e100), Axis("item", room=3))]
Availability = Annotated[float, like(Probability, "Availability needed", "A", below=True,
    help="The least fraction of time with all m units running.")]
Floor = Annotated[int, like(Count, "Second target: number of good units", "", unit=UNITS,
    help="For a second requirement: this many good units, for the fraction of time in floor_target.")]
FloorTarget = Annotated[float, like(Availability, "Second target: share of the time", "",
    help="The least fraction of time with floor or more good units; 0 for no second requirement.")]
# fmt: on

_MAX_RUNNING = _MAX_SPARES = 2000
_MAX_STEPS = 2 * 10**9
_STEPS_PER_TRIAL = 100_000  # what the Python around one trial costs
_WAY_OUT = "ease the targets, use a smaller fleet, or try plans one by one in DEPOT"


class Plans(NamedTuple):
    """All plans with servers from `fewest` to `most`. None costs less than `cost`, or has fewer `spares`."""

    cost: Fraction
    spares: int
    fewest: tuple[int, int]
    most: tuple[int, int]


@model(
    "Cheapest spares and repair servers for a fleet",
    source="Shortle Example 7.6",
    rank=8,
    measures="BEST_COST, BEST_SPARES, BEST_LOCAL, BEST_DEPOT, PALL_RUNNING",
    example={
        "lam": 1,
        "mu_local": 5,
        "mu_depot": 5,
        "p_local": 0.5,
        "p_onward": 0.5,
        "m": 5,
        "costs": [20, 8, 10],
        "target": 0.9,
        "floor": 4,
        "floor_target": 0.98,
    },
    views=(
        WhatIf(
            "What more availability costs",
            "BEST_COST; BEST_SPARES; BEST_LOCAL; BEST_DEPOT",
            vary="target",
            start="0.9",
            stop="0.99",
        ),
        WhatIf(
            "What if the fleet grows",
            "BEST_COST; BEST_SPARES; BEST_LOCAL; BEST_DEPOT",
            vary="m",
            start="{m}",
            stop="2*{m}",
        ),
    ),
    limits=f"The true optimum, for up to {_MAX_RUNNING:,} running units and {_MAX_SPARES:,} spares.",
)
class DEPOTOPT(RepairSystem):
    """Finds the cheapest numbers of spares, local repair servers and depot repair servers that keep a fleet
    available enough, in the system that DEPOT describes. Availability is the share of time with all M units running.
    The three costs are of a spare, a local server and a depot server, in that order. Each shop has at least one
    server. Among plans of equal cost it takes the fewest spares, and then the fewest local servers.
    """

    lam: FailureRate
    mu_local: LocalRate
    mu_depot: DepotRate
    p_local: LocalShare
    p_onward: OnwardShare
    m: Running
    costs: Costs
    target: Availability
    floor: Floor = 0
    floor_target: FloorTarget = 0

    def check(self) -> None:
        if len(self.costs) != 3:
            raise Unreadable(
                f"The range for costs has {len(self.costs)} of the 3 values needed: give the cost of a spare, "
                "of a local server and of a depot server."
            )
        require_size(self.m, _MAX_RUNNING, "running units", _WAY_OUT)

    @cached
    def _best(self) -> Plans:
        return _Search(self).cheapest()

    @measure("Cost of the cheapest plan", "", COST)
    def BEST_COST(self) -> float:
        """The least total cost of spares and repair servers that meets the targets."""
        return float(self._best.cost)

    @measure("Spares in the cheapest plan", "y", UNITS)
    def BEST_SPARES(self) -> int:
        """The number of spare units to hold, beyond the m that run."""
        return self._best.spares

    @measure("Local servers in the cheapest plan", "cB", SERVERS)
    def BEST_LOCAL(self) -> int:
        """The number of repair servers to have at the local shop."""
        return self._best.fewest[0]

    @measure("Depot servers in the cheapest plan", "cD", SERVERS)
    def BEST_DEPOT(self) -> int:
        """The number of repair servers to have at the depot."""
        return self._best.fewest[1]

    @measure("Availability of the cheapest plan", "A", PROBABILITY)
    def PALL_RUNNING(self) -> float:
        """The fraction of time for which that plan keeps all m units running."""
        shops = self.shop_weights(self._best.fewest, self.m + self.BEST_SPARES)
        return self.good_units(shops, self.BEST_SPARES)[self.m :].sum()


class _Search:
    """Branch and bound. More servers never hurt, so a range of plans needs at least the spares of its largest."""

    def __init__(self, fleet: DEPOTOPT) -> None:
        self.fleet, self.steps = fleet, 0
        self.costs = [Fraction(f"{cost:.15g}") for cost in fleet.costs]  # so that 0.1 + 0.2 ties with 0.3
        self.needs = (fleet.m, fleet.target), (fleet.floor, fleet.floor_target)

    def cheapest(self) -> Plans:
        plenty = (self.fleet.m + _MAX_SPARES,) * 2
        spares = self._spares(plenty, 0)
        open_ranges = [] if spares is None else [self._plans(spares, (1, 1), plenty)]
        while open_ranges and (plans := heapq.heappop(open_ranges)).spares <= _MAX_SPARES:
            if plans.fewest == plans.most:
                return plans
            for part in self._halves(plans):
                heapq.heappush(open_ranges, part)
        raise QueueError(f"The cheapest plan may need more than {_MAX_SPARES:,} spares: {_WAY_OUT}.")

    def _plans(self, spares: int, fewest: tuple[int, int], most: tuple[int, int]) -> Plans:
        return Plans(sum(map(Fraction.__mul__, self.costs, (spares, *fewest)), Fraction()), spares, fewest, most)

    def _halves(self, plans: Plans) -> list[Plans]:
        """Split the shop whose range of servers leaves the cost less certain."""
        (a, b), (c, d) = plans.fewest, plans.most
        if self.costs[1] * (c - a) > self.costs[2] * (d - b):
            lower_most, upper_fewest = (math.isqrt(a * c), d), (math.isqrt(a * c) + 1, b)
        else:
            lower_most, upper_fewest = (c, math.isqrt(b * d)), (a, math.isqrt(b * d) + 1)
        upper, spares = self._plans(plans.spares, upper_fewest, plans.most), self._spares(lower_most, plans.spares)
        return [upper] if spares is None else [upper, self._plans(spares, plans.fewest, lower_most)]

    def _spares(self, servers: tuple[int, int], least: int) -> int | None:
        """The fewest that meet the targets: None if no number would, and one past the limit if it takes more."""
        if not self._can_suffice(servers):
            return None
        fleet, shops = self.fleet, np.empty(0)

        def enough(spares: int) -> bool:
            nonlocal shops
            if len(shops) <= fleet.m + spares:
                shops = fleet.shop_weights(servers, fleet.m + spares + spares // 2 + 16)
                self.steps += len(shops) ** 2
            self.steps += _STEPS_PER_TRIAL
            if self.steps > _MAX_STEPS:
                raise QueueError(f"There are too many plans of nearly equal cost to compare: {_WAY_OUT}.")
            good = fleet.good_units(shops, spares)
            # Odds keep their digits at both ends, and a target that is met exactly counts as met.
            return all(good[n:].sum() * (1 - p) >= good[:n].sum() * p * (1 - 1e-12) for n, p in self.needs)

        found = first_whole(enough, least, _MAX_SPARES)
        return _MAX_SPARES + 1 if found is None else found

    def _can_suffice(self, servers: tuple[int, int]) -> bool:
        """With endless spares the slower shop never rests, and the good units are an M/M/m queue that it feeds."""
        fleet = self.fleet
        supply = min(c / work for c, work in zip(servers, fleet.repair_work, strict=True) if work)
        if not is_stable(supply, fleet.lam, fleet.m):
            return True
        good = MMC._of({"lam": supply, "mu": fleet.lam, "c": fleet.m})
        return all(good.PN_ATLEAST(n) >= p for n, p in self.needs)
