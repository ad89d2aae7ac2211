from typing import Annotated

import numpy as np

from qtsxl.core import STATES, Number, QueueError, WhatIf, cached, measure, model, require_size, show
from qtsxl.core.units import CUSTOMERS, PROBABILITY, RATE
from qtsxl.models.birth_death import Occupied
from qtsxl.models.kinds import ArrivalRate
from qtsxl.models.multi_server.twospeed import FastRate, SlowRate, require_fast_enough
from qtsxl.numerics.birth_death import MAX_STATES
from qtsxl.numerics.counts import Counts

# fmt: off
Up = Annotated[int, Number("Speeds up when this many are present", "", CUSTOMERS,
    "The server turns fast when the number present rises to this.", low=1, whole=True)]
Down = Annotated[int, Number("Slows down when this many are left", "", CUSTOMERS,
    "The server turns slow when the number present falls to this.", whole=True)]
# fmt: on


@model(
    "One server with two speeds and hysteresis",
    source="Shortle §7.6.2",
    rank=4,
    measures="Means, PFAST, SWITCH_RATE, States",
    example={"lam": 5, "mu1": 4, "mu2": 10, "up": 6, "down": 2},
    views=(
        STATES,
        WhatIf("Stays, if it speeds up later", "W; PFAST", vary="up", start="{down} + 1"),
        WhatIf("Switches, if it speeds up later", "SWITCH_RATE", vary="up", start="{down} + 1"),
    ),
    limits=f"The upper level may be up to {MAX_STATES:,}.",
)
class MM1HYST(Occupied):
    """Customers arrive at random at one server with exponential service times. It turns fast when the number
    present rises to an upper level, and slow again only when it has fallen to a lower one. The gap between the
    levels saves switching, at the price of longer waits. For one threshold, or several servers, use TWOSPEED.
    """

    lam: ArrivalRate
    mu1: SlowRate
    mu2: FastRate
    up: Up
    down: Down

    def check(self) -> None:
        if self.down >= self.up:
            raise QueueError(
                f"The level down ({show(self.down)}) must be below the level up ({show(self.up)}): "
                "for a single threshold, make it one less."
            )
        require_fast_enough(self.lam, self.mu2)
        require_size(self.up, MAX_STATES, "states", "use a lower level up")

    @cached
    def _speeds(self) -> tuple[np.ndarray, Counts]:
        """The chances of n = 0…up while slow, and while fast, from the flow across each level.

        Between the two levels the slow states carry a net flow upwards, and the fast ones carry it back.
        """
        n, span = np.arange(self.up + 1), self.up - self.down
        # Written in powers of a ratio of at most 1, so that nothing overflows.
        if self.lam < self.mu1:
            ratio, powers = self.lam / self.mu1, n
        else:
            ratio, powers = self.mu1 / self.lam, np.maximum(self.down - n, 0)
        slow = ratio**powers * _geometric_sums(ratio, span)[self.up - np.maximum(n, self.down)]
        rho, gap = self.lam / self.mu2, (self.mu2 - self.lam) / self.mu2
        fast = slow[-2] * rho * _geometric_sums(rho, span)[np.maximum(n - self.down, 0)]
        total = slow.sum() + fast.sum() + fast[-1] * rho / gap
        return slow / total, Counts(fast / total, 0, rho, gap)

    @cached
    def counts(self) -> Counts:
        slow, fast = self._speeds
        return Counts(slow + fast.probs, 0, fast.ratio, fast.gap)

    @measure
    def W(self) -> float:
        return self.L / self.lam if self.lam else 1 / (self.mu1 if self.up > 1 else self.mu2)

    @measure
    def WQ(self) -> float:
        return self.lam and self.LQ / self.lam

    @measure("Share of time working fast", "", PROBABILITY)
    def PFAST(self) -> float:
        """The fraction of time that the server works at the fast rate."""
        return self._speeds[1].at_least(1)

    @measure("Rate of switching to fast", "", RATE)
    def SWITCH_RATE(self) -> float:
        """How often the server speeds up, per unit time. It slows down just as often."""
        return self.lam * self._speeds[0][-2]


def _geometric_sums(ratio: float, count: int) -> np.ndarray:
    """0, 1, 1 + ratio, …, up to `count` terms."""
    return np.append(0, np.cumsum(ratio ** np.arange(count)))
