from typing import Annotated

import numpy as np

from qtsxl.core import Column, Columns, Model, Number, QueueError, like, measure, model, require_size
from qtsxl.models.simulation.random import DRAW, MOST_DRAWS, Draws
from qtsxl.models.simulation.simulated import Seed

_LARGEST_SEARCHED = 10**7


@model(
    "Linear congruential generator",
    source="Shortle §9.3.2.4",
    rank=6,
    measures="PERIOD, INTEGERS, UNIFORMS",
    example={"mult": 5, "add": 3, "modulus": 16, "seed": 7, "n": 40},
    views=(Columns("The numbers drawn: does the pattern repeat?", "UNIFORMS", style="bars"),),
    limits=f"Up to {MOST_DRAWS:,} numbers, from inputs up to 1e15. PERIOD needs a modulus up to {_LARGEST_SEARCHED:,}.",
)
class LCG(Model):
    """The classic recipe for numbers that look random: multiply the last one, add a constant, and keep the
    remainder after dividing by the modulus. Sooner or later they repeat. It is here to learn from; for random
    numbers to use, take RANDOM.
    """

    mult: Annotated[int, Number("Multiplier", "k", help="The last number is multiplied by this.", whole=True)]
    add: Annotated[int, Number("Increment", "a", help="This is added to the product.", whole=True)]
    modulus: Annotated[int, Number("Modulus", "m", help="The remainder on dividing by it is next.", low=1, whole=True)]
    seed: Annotated[int, like(Seed, symbol="r0", help="The number to start from, below the modulus.")]

    def check(self) -> None:
        if self.seed >= self.modulus:
            raise QueueError(
                f"The seed ({self.seed:,}) is a remainder: make it less than the modulus ({self.modulus:,})."
            )

    @measure("Whole numbers drawn", "r", per=DRAW)
    def INTEGERS(self, n: Draws) -> Column:
        """The first n numbers after the seed."""
        require_size(n, MOST_DRAWS, "numbers", "use a smaller n")
        mult, add, modulus, last = self.mult, self.add, self.modulus, self.seed
        return np.array([last := (mult * last + add) % modulus for _ in range(n)])

    @measure("Fractions drawn", "u", per=DRAW)
    def UNIFORMS(self, n: Draws) -> Column:
        """The first n numbers after the seed, each divided by the modulus so that it lies between 0 and 1."""
        return self.INTEGERS(n) / self.modulus

    @measure("Length of the cycle")
    def PERIOD(self) -> int:
        """How many numbers the generator gives before it repeats itself: at best, the modulus."""
        if self.modulus > _LARGEST_SEARCHED:
            raise QueueError(f"PERIOD follows the whole cycle, so it needs a modulus of at most {_LARGEST_SEARCHED:,}.")
        modulus = self.modulus
        mult, add = self.mult % modulus, self.add % modulus
        # The way into the cycle is no longer than the highest power of a prime in the modulus.
        start = int(self.INTEGERS(modulus.bit_length())[-1])
        last, period = (mult * start + add) % modulus, 1
        while last != start:
            last, period = (mult * last + add) % modulus, period + 1
        return period
