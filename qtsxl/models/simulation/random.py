from typing import Annotated

from qtsxl.core import Beside, Column, Columns, Model, Number, QueueError, measure, model, require_size
from qtsxl.core.units import TIME, TIME_SQUARED, Axis
from qtsxl.distributions.kinds import AnyDistribution
from qtsxl.models.simulation.simulated import Seed
from qtsxl.simulation.streams import generator

DRAW = Axis("draw", room=100)
MOST_DRAWS = 2_000_000

Draws = Annotated[int, Number("Number of draws", "n", help="How many numbers to give.", low=1, whole=True, example=16)]


@model(
    "Random draws from a distribution",
    source="Shortle §9.3.2.4",
    rank=5,
    measures="MEAN, VAR, SAMPLE",
    example={"dist": "erlang(k=3, mean=2)", "n": 50},
    views=(
        Columns("The draws, one by one", "SAMPLE", style="bars"),
        Beside("MEAN", "Mean of the distribution", "DIST_MEAN({dist})"),
        Beside("VAR", "Variance of the distribution", "DIST_VAR({dist})"),
    ),
    limits=f"Up to {MOST_DRAWS:,} draws.",
)
class RANDOM(Model):
    """Draws independent random numbers from any distribution, to build a simulation by hand or to try out FIT.
    Unlike the spreadsheet's own RAND, they stay the same when the sheet recalculates: change the seed for new ones.
    """

    dist: AnyDistribution
    n: Draws
    seed: Seed = 1

    def check(self) -> None:
        require_size(self.n, MOST_DRAWS, "draws", "use a smaller n, and several seeds if you need more")

    @measure("Random draws", "", TIME, per=DRAW)
    def SAMPLE(self) -> Column:
        """The n draws, in one column."""
        return self.dist.sample(generator(self.seed), self.n)

    @measure("Mean of the draws", "", TIME)
    def MEAN(self) -> float:
        """The average of the n draws, which nears the distribution's mean as n grows."""
        return self.SAMPLE.mean()

    @measure("Variance of the draws", "", TIME_SQUARED)
    def VAR(self) -> float:
        """The sample variance of the draws, dividing by n − 1."""
        if self.n < 2:
            raise QueueError("One draw has no sample variance: make n at least 2.")
        return (self.SAMPLE - self.SAMPLE[0]).var(ddof=1)
