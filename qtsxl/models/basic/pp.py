import math
from typing import Annotated

import numpy as np

from qtsxl.core import Curve, Model, Number, cached, default, like, measure, model, require_size, vector
from qtsxl.core.units import CUSTOMERS, INTERVAL, PLAIN, PROBABILITY, TIME
from qtsxl.distributions import Distribution
from qtsxl.distributions.counts import Count as CountingLaw
from qtsxl.distributions.kinds import Batch
from qtsxl.models.kinds import ArrivalRate, Level
from qtsxl.numerics import poisson
from qtsxl.numerics.compound_poisson import MAX_TOTAL, compound_poisson
from qtsxl.numerics.counts import Counts
from qtsxl.numerics.roots import first_whole

_WAY_OUT = "use a shorter time or smaller batches, or a normal distribution with this MEAN and VAR"

# fmt: off
Rates = Annotated[np.ndarray, vector(ArrivalRate, INTERVAL,
    help="Arrivals per unit time in each interval; a batch counts as one.")]
Durations = Annotated[np.ndarray, vector(Number("Duration", "", TIME, "How long each rate holds."), INTERVAL)]
BatchSize = Annotated[Distribution, like(Batch, positive=False)]
Count = Annotated[int, Number("Number of arrivals", "n", CUSTOMERS, low=-math.inf, whole=True, example=2)]
Chance = Annotated[float, like(Level, "Probability")]
# fmt: on


class _Multiples:
    """A Poisson count times a constant batch size."""

    def __init__(self, mean: float, size: int) -> None:
        self._mean, self._size = mean, size

    def pmf(self, n: int) -> float:
        return 0.0 if n % self._size else poisson.pmf(n // self._size, self._mean)

    def at_most(self, n: int) -> float:
        return poisson.below(n // self._size + 1, self._mean)

    def at_least(self, n: int) -> float:
        return poisson.at_least(-(-n // self._size), self._mean)


@model(
    "Poisson process: plain, time-varying or in batches",
    source="Shortle §2.1-2.2",
    rank=4,
    measures="MEAN, VAR, PN, Tails, PN_INV",
    example={"lam": [2, 5, 3], "dur": [1, 0.5, 1], "n": 10},
    views=(
        Curve(
            "Number of arrivals",
            "PN; PN_CDF",
            start="MAX(0, INT({MEAN} - 5*SQRT({VAR})))",
            stop="{MEAN} + 5*SQRT({VAR}) + 1",
            plots="PN",
        ),
    ),
    limits=f"With batches of varying size, totals of up to {MAX_TOTAL:,}; chances below 1e-30 may then come out as 0.",
)
class PP(Model):
    """Counts arrivals that come at random, independently of each other. Give one rate and a duration, or several
    for a rate that changes over time. Each arrival may be a batch, such as a busload, and the results then count
    the people. The first M in a name such as M/M/c stands for such arrivals.
    """

    lam: Rates
    dur: Durations
    batch: BatchSize = default("det(value=1)")

    @cached
    def _batches(self) -> float:
        return math.fsum(self.lam * self.dur)

    @cached
    def _total(self) -> Counts | _Multiples:
        sizes, probs = self._batch_sizes()
        if len(sizes) == 1:
            return _Multiples(self._batches * probs[0], int(sizes[0]))
        if not len(sizes) or not self._batches:
            return _Multiples(0.0, 1)
        return compound_poisson(self._batches, sizes, probs, _WAY_OUT)

    def _batch_sizes(self) -> tuple[np.ndarray, np.ndarray]:
        """Those above 0, with their chances."""
        assert self.batch.atoms is not None
        sizes, probs = self.batch.atoms
        if isinstance(self.batch, CountingLaw):  # its atoms leave out the rare sizes that a far tail is made of
            require_size(sizes[-1], MAX_TOTAL / 10, "batch sizes", _WAY_OUT)
            sizes = np.arange(16 * sizes[-1] + 200)
            probs = self.batch.pdf(sizes)
        kept = (sizes > 0) & (probs > 1e-300)
        return sizes[kept], probs[kept]

    @measure("Mean number of arrivals", "E[N]", CUSTOMERS)
    def MEAN(self) -> float:
        """The expected number who arrive over all the intervals together."""
        return self._batches * self.batch.mean

    @measure("Variance of the number of arrivals", "Var N", PLAIN)
    def VAR(self) -> float:
        """How widely the count spreads about its mean. Without batches it equals the mean."""
        return self._batches * self.batch.moment(2)

    @measure("Chance of exactly n arrivals", "pn", PROBABILITY)
    def PN(self, n: Count) -> float:
        """The probability that exactly n arrive over all the intervals together."""
        return self._total.pmf(n) if n >= 0 else 0.0

    @measure("Chance of at most n arrivals", "P(N ≤ n)", PROBABILITY)
    def PN_CDF(self, n: Count) -> float:
        """The probability that n or fewer arrive over all the intervals together."""
        return self._total.at_most(n) if n >= 0 else 0.0

    @measure("Chance of at least n arrivals", "P(N ≥ n)", PROBABILITY)
    def PN_ATLEAST(self, n: Count) -> float:
        """The probability that n or more arrive over all the intervals together."""
        return self._total.at_least(max(n, 0))

    @measure("Percentile p of the number of arrivals", "", CUSTOMERS)
    def PN_INV(self, p: Chance) -> int:
        """A percentile of the count: the smallest n such that n or fewer arrive with probability p or more."""
        total = self._total
        n = first_whole(lambda n: total.at_most(n) >= p if p < 0.5 else total.at_least(n + 1) <= 1 - p, 0, 1e15)
        require_size(math.inf if n is None else n, 1e15, "arrivals", _WAY_OUT)
        return n or 0
