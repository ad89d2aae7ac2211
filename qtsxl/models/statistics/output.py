"""Confidence intervals for a simulation's output."""

import math
from typing import Annotated

import numpy as np
import scipy

from qtsxl.core import (
    Columns,
    Compare,
    Curve,
    Model,
    Number,
    QueueError,
    WhatIf,
    cached,
    like,
    measure,
    model,
    show,
    vector,
)
from qtsxl.core.units import PLAIN, PROBABILITY, Axis
from qtsxl.models.kinds import Confidence
from qtsxl.models.statistics.kinds import OBSERVATION
from qtsxl.numerics.intervals import halfwidth, t_quantile
from qtsxl.numerics.roots import first_whole

RUN = Axis("run", room=100)
_RESULT = Number(
    "Results", "x", PLAIN, "One for each run, or the successive values of one run.", low=-1e100, high=1e100
)

# fmt: off
Results = Annotated[np.ndarray, vector(_RESULT, OBSERVATION, aligned=False, sample=True)]
Dropped = Annotated[int, Number("Values to drop as warm-up", "d", PLAIN, "WARMUP helps to choose it.", whole=True)]
Batches = Annotated[int, Number("Number of batches", "m", PLAIN,
    "For one long run: 10 to 30 batch means are nearly independent, though its values are not.", low=2, whole=True)]
Claim = Annotated[float, like(_RESULT, "Mean to test", "μ0", help="", example=5)]
Precision = Annotated[float, Number("Half-width wanted", "h", PLAIN, above=True, example=0.25)]
Lag = Annotated[int, Number("Lag", "k", PLAIN, "How many places apart.", whole=True, example=1)]
DesignA = Annotated[np.ndarray, vector(_RESULT, RUN, repeats=False, label="Results of design A", symbol="a",
    help="One for each run.")]
DesignB = Annotated[np.ndarray, like(DesignA, "Results of design B", "b", help="For the same runs, in the same order.")]
Comparisons = Annotated[int, Number("Comparisons made in all", "k", PLAIN,
    "With several, each interval is widened so that all of them hold together.", low=1, high=1e6, whole=True)]
_MEAN_WAITS = [  # made up
    7.2, 3.1, 5.8, 4.9, 5.0, 5.2, 3.6, 5.2, 4.6, 8.4, 5.6, 5.1, 5.1, 4.8, 4.5,
    5.0, 5.8, 5.2, 6.3, 5.2, 5.4, 6.8, 5.9, 4.9, 5.2, 5.9, 7.1, 5.2, 5.2, 6.3,
]
# fmt: on

_NARROW = "ROUND({HALFWIDTH}/4, -INT(LOG10({HALFWIDTH}/4)))"  # a quarter of it, to one digit


def _p_value(values: np.ndarray, claim: float) -> float:
    """Of the two-sided t test that the true mean is `claim`."""
    error, gap = _sd(values) / math.sqrt(len(values)), abs((values - claim).mean())
    if not (error or gap):
        raise QueueError(f"Every value is exactly {show(claim)}, so there is nothing to test: give values that vary.")
    return 2 * scipy.special.stdtr(len(values) - 1, -gap / error) if error else 0.0


def _sd(values: np.ndarray) -> float:
    """Measured from the first, equal values give exactly 0."""
    return float((values - values[0]).std(ddof=1))


@model(
    "Confidence interval from runs or batch means",
    source="Shortle §9.3.4",
    rank=2,
    measures="MEAN, HALFWIDTH, LOW, HIGH, SD, SE, REPS_NEEDED, PVALUE, AUTOCORR",
    example={"data": _MEAN_WAITS},
    views=(
        WhatIf("What if the confidence level changes", "LOW; HIGH", vary="conf", start="0.5", stop="0.99"),
        Curve("Runs needed for a narrower interval", "REPS_NEEDED", start=_NARROW, stop="{HALFWIDTH}"),
        Curve("Independent? Bars near 0", "AUTOCORR", start="1", stop="MIN(20, MAX(1, ({SD}/{SE})^2/4))"),
    ),
)
class OUTPUT(Model):
    """One simulation run is one random draw. Paste the results of several independent runs to get an interval for the
    true mean, and the number of runs that a narrower one needs. For the successive values of a single long run, set a
    warm-up and a number of batches, or the interval will be far too narrow.
    """

    data: Results
    conf: Confidence = 0.95
    warmup: Dropped = 0
    batches: Batches | None = None

    def check(self) -> None:
        left, needed = max(len(self.data) - self.warmup, 0), self.batches or 2
        if left < needed:
            raise QueueError(
                f"After the warm-up, data has {left:,} of the {needed:,} or more values needed: "
                f"give more data, or a smaller warmup{' or fewer batches' if self.batches else ''}."
            )

    @cached
    def _values(self) -> np.ndarray:
        values = self.data[self.warmup :]
        if self.batches:
            return values[: len(values) - len(values) % self.batches].reshape(self.batches, -1).mean(axis=1)
        return values

    @measure("Mean", "x̄")
    def MEAN(self) -> float:
        """The average of the values, or of the batch means: the best estimate of the true mean."""
        return self._values.mean()

    @measure("Standard deviation", "s")
    def SD(self) -> float:
        """The spread of the values, or of the batch means, dividing by n − 1."""
        return _sd(self._values)

    @measure("Standard error of the mean", "s/√n")
    def SE(self) -> float:
        """The typical distance between the estimate and the true mean."""
        return self.SD / math.sqrt(len(self._values))

    @measure("Half-width of the interval", "±")
    def HALFWIDTH(self) -> float:
        """The interval is the mean plus or minus this, by Student's t."""
        return halfwidth(self._values, self.conf)

    @measure("Lower confidence limit")
    def LOW(self) -> float:
        """The mean less the half-width."""
        return self.MEAN - self.HALFWIDTH

    @measure("Upper confidence limit")
    def HIGH(self) -> float:
        """The mean plus the half-width."""
        return self.MEAN + self.HALFWIDTH

    @measure("p-value for a claimed mean", "p", PROBABILITY)
    def PVALUE(self, mean: Claim) -> float:
        """How often the estimate would fall this far from the claimed mean, either way, if the claim were true."""
        return _p_value(self._values, mean)

    @measure("Runs needed for a half-width of h", "n")
    def REPS_NEEDED(self, h: Precision) -> int:
        """The fewest runs or batches, in all, that would give this half-width if the spread stayed as it is."""
        runs = first_whole(lambda n: t_quantile(self.conf, n - 1.0) * self.SD / math.sqrt(n) <= h, 2, 10**15)
        if runs is None:
            raise QueueError(f"No practical number of runs gives a half-width of {show(h)}: use a larger h.")
        return runs

    @measure("Correlation of values k places apart", "r")
    def AUTOCORR(self, lag: Lag) -> float:
        """The correlation of values this many places apart. The interval assumes that it is near 0."""
        count = len(self._values)
        if lag >= count:
            raise QueueError(f"With {count:,} values the lag can be at most {count - 1:,}, not {lag:,}.")
        if not self.SD:
            raise QueueError("The values are all equal, so they have no autocorrelation: give values that vary.")
        scores = (self._values - self.MEAN) / self.SD
        return scores[: count - lag] @ scores[lag:] / (scores @ scores)


@model(
    "Paired comparison of two designs",
    source="Shortle §9.3.4",
    rank=3,
    measures="DIFF, HALFWIDTH, LOW, HIGH, PVALUE, SD",
    example={"a": [8.4, 10.1, 7.6, 9.3, 11.2, 8.8, 9.9, 7.9], "b": [7.9, 9.2, 7.7, 8.5, 10.1, 8.5, 9.0, 7.6]},
    views=(
        Columns("The two designs, run by run", "a; b", style="bars"),
        Compare("The difference and its confidence limits", "LOW; DIFF; HIGH"),
    ),
)
class PAIRED(Model):
    """Is design A really better than design B, or was it luck? Give their results run by run, each pair from the same
    random numbers or the same day. Pairing cancels the luck that they share. If the interval for the difference
    excludes 0, the designs differ. SIMCOMPARE makes such runs for you.
    """

    a: DesignA
    b: DesignB
    conf: Confidence = 0.95
    comparisons: Comparisons = 1

    def check(self) -> None:
        if len(self.a) < 2:
            raise QueueError("There is only one pair in a and b: an interval needs two or more.")

    @cached
    def _differences(self) -> np.ndarray:
        return self.a - self.b

    @measure("Mean difference, A less B", "d̄")
    def DIFF(self) -> float:
        """The average of the run-by-run differences."""
        return self._differences.mean()

    @measure("Standard deviation of the differences", "s")
    def SD(self) -> float:
        """The spread of the run-by-run differences, dividing by n − 1."""
        return _sd(self._differences)

    @measure("Half-width of the interval", "±")
    def HALFWIDTH(self) -> float:
        """The interval is the mean difference plus or minus this, widened by Bonferroni's rule."""
        return halfwidth(self._differences, 1 - (1 - self.conf) / self.comparisons)

    @measure("Lower confidence limit")
    def LOW(self) -> float:
        """The mean difference less the half-width. Above 0, A's results are the larger."""
        return self.DIFF - self.HALFWIDTH

    @measure("Upper confidence limit")
    def HIGH(self) -> float:
        """The mean difference plus the half-width. Below 0, B's results are the larger."""
        return self.DIFF + self.HALFWIDTH

    @measure("p-value for no difference", "p", PROBABILITY)
    def PVALUE(self) -> float:
        """How often two equal designs would seem to differ this much, times the number of comparisons."""
        return min(self.comparisons * _p_value(self._differences, 0), 1.0)
