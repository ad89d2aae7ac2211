import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
import scipy

from qtsxl.core import (
    Choice,
    Column,
    Model,
    Number,
    QueueError,
    Unreadable,
    cached,
    measure,
    model,
    require_size,
    show,
    vector,
)
from qtsxl.core.cells import only_cell
from qtsxl.core.units import MIXED, PLAIN, PROBABILITY, TIME, Axis
from qtsxl.core.views import Histogram
from qtsxl.distributions import Distribution, parse
from qtsxl.distributions.estimation import ESTIMATORS
from qtsxl.distributions.goodness import LARGEST_RESAMPLE, anderson_darling, bootstrap, kolmogorov_smirnov
from qtsxl.models.statistics.kinds import OBSERVATION

MOST_CLASSES = 10_000
CLASS = Axis("chi-square class", room=20)
EDGE = Axis("edge", room=19)
PARAMETER = Axis("parameter", room=4)


@dataclass(frozen=True, eq=False, kw_only=True)
class Family(Choice):
    """A family's name, or the text of one distribution."""

    @property
    def domain(self) -> str:
        return f"{super().domain}, or a distribution such as exp(mean=2)"

    def read(self, raw: object, where: str) -> str:
        cell = only_cell(raw, where)
        if isinstance(cell, Distribution):
            return cell.text
        return parse(cell).text if isinstance(cell, str) and "(" in cell else super().read(cell, where)


# fmt: off
Data = Annotated[np.ndarray, vector(
    Number("Observed values", "x", TIME, "Paste the times here, in the order observed.", low=-math.inf),
    OBSERVATION, aligned=False, sample=True)]
FamilyName = Annotated[str, Family("Family to fit", options=("best", *ESTIMATORS),
    help="The word best picks the family by AIC. A distribution's text is tested as it stands.")]
Method = Annotated[str, Choice("Method of fitting", options=("mle", "moments"),
    help="Maximum likelihood, or matching the mean and the variance.")]
Bins = Annotated[np.ndarray, vector(
    Number("Chi-square classes", "", MIXED, "One number for that many equally likely classes, or the inner edges.",
        low=-math.inf),
    EDGE, aligned=False)]

_CALL_MINUTES = [  # made up
    2.5, 1.9, 3.4, 4.9, 7.2, 4.1, 2.8, 2.5, 5.8, 9.5, 4.5, 2.0, 2.3, 9.3, 4.3, 1.5, 3.7, 2.0, 2.7, 2.9,
    2.6, 5.2, 3.7, 2.8, 4.8, 6.1, 1.6, 3.3, 2.2, 3.5, 1.9, 3.9, 3.8, 3.3, 2.2, 3.1, 2.1, 1.8, 4.4, 2.1,
    7.3, 5.7, 1.3, 4.5, 2.1, 3.9, 4.0, 1.3, 3.4, 3.4, 6.5, 2.0, 5.8, 2.1, 3.2, 2.4, 8.6, 5.3, 14.7, 5.5,
]
# fmt: on


@model(
    "Fit a distribution to data, and test the fit",
    source="Shortle §9.3.2",
    rank=1,
    measures="""BEST, DIST, PARAMS, KS_P, AD_P, CHISQ_P, N, MEAN, SD, CV, LOGLIK, AIC, KS, KS_MODIFIED, AD, CHISQ,
        CHISQ_DF, OBSERVED, EXPECTED, F, F_P""",
    example={"data": _CALL_MINUTES, "family": "best"},
    views=(Histogram("The data and the fit", "DIST", data="data", style="fit"),),
    limits=(
        "KS_P and AD_P come from 2,000 refitted resamples with a fixed seed, so they are good to about 0.02, and "
        f"never below 1/2001. For more than {LARGEST_RESAMPLE:,} values (five times that for erlang) the resamples "
        "have that size, and the statistics are compared on their large-sample scale."
    ),
    errata=(
        "Shortle's example gives 0.415 for the modified Kolmogorov-Smirnov statistic; its own formula gives 0.586.",
    ),
)
class FIT(Model):
    """Paste observed times, such as call lengths or gaps between arrivals, to find a distribution that describes
    them. Its text goes straight into any model that takes a distribution. A p-value below 5% is evidence against
    the fit; a larger one does not prove it right. The values should be independent, and from a period when
    conditions were steady.
    """

    data: Data
    family: FamilyName = "exp"
    method: Method = "mle"
    bins: Bins | None = None

    def check(self) -> None:
        if len(self.data) < 2:
            raise QueueError("There is only one value in data: a fit needs two or more.")
        if self.family in ESTIMATORS and self.family != "normal":
            self._require_positive(self.family)
        if self.fitted.atoms is not None:
            raise QueueError(f"These tests are for continuous distributions, and {self.fitted.family} is not one.")
        if self.fitted.support[0] >= 0:
            self._require_positive(self.fitted.family)
        if self.bins is not None:
            _ = self._edges

    def _require_positive(self, family: str) -> None:
        if (least := self.data.min()) <= 0:
            raise QueueError(
                f"The data include {show(least)}, but {family} needs values above 0: "
                "correct or remove such values (only a normal fit allows them)."
            )

    @property
    def _estimated(self) -> str | None:
        """The family whose parameters come from the data."""
        name = self.BEST if self.family == "best" else self.family
        return name if name in ESTIMATORS else None

    @property
    def _free(self) -> int:
        return ESTIMATORS[self._estimated].free if self._estimated else 0

    @cached
    def fitted(self) -> Distribution:
        return self._fit(self._estimated, self.method) if self._estimated else parse(self.family)

    def _fit(self, family: str, method: str) -> Distribution:
        if family != "exp" and 1e-6 * abs(self.MEAN) >= self.SD:
            raise QueueError(f"The data hardly vary, so {family} cannot be fitted: use det(value={self.MEAN:.6g}).")
        if family == "hyperexp" and method == "mle":
            raise QueueError('The family hyperexp is fitted by moments only: set method to "moments".')
        if family == "hyperexp" and self.CV <= 1:
            raise QueueError(f"The family hyperexp needs data with a CV above 1, not {show(self.CV)}: try gamma.")
        try:
            return ESTIMATORS[family].fit(self.data, method)
        except QueueError:
            raise QueueError(f"The data span too many orders of magnitude for {family}: try another family.") from None

    def _log_likelihood(self, law: Distribution) -> float:
        return float(law.log_pdf(self.data).sum())

    @measure("Number of values", "n")
    def N(self) -> int:
        """How many values there are in the data."""
        return len(self.data)

    @measure("Mean of the data", "x̄", TIME)
    def MEAN(self) -> float:
        """The average of the data."""
        return self.data.mean()

    @measure("Standard deviation of the data", "s", TIME)
    def SD(self) -> float:
        """The sample standard deviation, which divides by n − 1."""
        return self.data.std(ddof=1)

    @measure("Coefficient of variation of the data", "CV")
    def CV(self) -> float:
        """The standard deviation over the mean: near 1 for exponential times, and less for more regular ones."""
        return self.SD / self.MEAN if self.MEAN else math.inf

    @measure("Best family")
    def BEST(self) -> str:
        """The family with the least AIC when each is fitted by maximum likelihood."""
        best, least = "", math.inf
        for family, estimator in ESTIMATORS.items():
            if family == "normal" or self.data.min() > 0:
                try:
                    score = 2 * estimator.free - 2 * self._log_likelihood(self._fit(family, "mle"))
                except QueueError:
                    continue
                if score < least - 1e-9:
                    best, least = family, score
        if not best:
            raise QueueError("No family fits these data: give values above 0 that are not all alike.")
        return best

    @measure("Fitted distribution")
    def DIST(self) -> str:
        """The text of the fit, ready to be used as the input of another model."""
        return self.fitted.text

    @measure("Fitted values, in the text's order", "", MIXED, per=PARAMETER)
    def PARAMS(self) -> Column:
        """The numbers in the fitted distribution's text, in order."""
        return self.fitted.numbers

    @measure("Log-likelihood", "ln L", MIXED)
    def LOGLIK(self) -> float:
        """The sum of the logs of the fitted density at the data; larger is better."""
        return self._log_likelihood(self.fitted)

    @measure("Akaike's information criterion", "AIC", MIXED)
    def AIC(self) -> float:
        """Twice the parameters estimated less twice the log-likelihood; of two fits, the smaller is better."""
        return 2 * self._free - 2 * self.LOGLIK

    @cached
    def _ordered(self) -> np.ndarray:
        return np.sort(self.data)

    @measure("Kolmogorov-Smirnov distance", "D")
    def KS(self) -> float:
        """The largest gap between the data's cumulative distribution and the fit's."""
        return kolmogorov_smirnov(self.fitted.cdf(self._ordered)).item()

    @measure("Modified distance, for an exponential fit", "D*")
    def KS_MODIFIED(self) -> float:
        """Stephens's form of the distance. Above 1.094 it rejects a fitted exponential at the 5% level."""
        root = math.sqrt(self.N)
        return (self.KS - 0.2 / self.N) * (root + 0.26 + 0.5 / root)

    @measure("Anderson-Darling statistic", "A²")
    def AD(self) -> float:
        """A distance between the data and the fit that gives extra weight to the tails."""
        return anderson_darling(self.fitted.cdf(self._ordered), self.fitted.sf(self._ordered)).item()

    @cached
    def _p_values(self) -> tuple[float, float]:
        if self._free >= self.N:
            raise QueueError("Two values always fit a family with two parameters equally well: give more data.")
        return bootstrap(self._ordered, self.fitted, self._estimated, self.method)

    @measure("Kolmogorov-Smirnov p-value", "p", PROBABILITY)
    def KS_P(self) -> float:
        """How often data truly from the fit would be this far from it; under 5% casts doubt on the fit."""
        return self._p_values[0]

    @measure("Anderson-Darling p-value", "p", PROBABILITY)
    def AD_P(self) -> float:
        """Like the Kolmogorov-Smirnov p-value, but quicker to notice a poor fit in the tails."""
        return self._p_values[1]

    @cached
    def _edges(self) -> np.ndarray:
        """The inner edges of the chi-square classes."""
        if self.bins is not None and len(self.bins) > 1:
            if (np.diff(self.bins) <= 0).any():
                raise Unreadable("The edges in bins must rise: sort them, and remove any that repeat.")
            return self.bins
        count = min(max(self.N // 5, 5), 20) if self.bins is None else self.bins[0]
        if count < 2 or count % 1:
            raise QueueError(
                f"One number in bins counts the classes, so it must be whole and at least 2, not {show(count)}."
            )
        require_size(count, MOST_CLASSES, "classes", "give fewer in bins")
        return self.fitted.quantile(np.arange(1, count) / count)

    @measure("Observed in the class", "O", PLAIN, per=CLASS)
    def OBSERVED(self) -> Column:
        """How many of the data fall in each class; a value on an edge belongs to the class below."""
        return np.bincount(np.searchsorted(self._edges, self.data), minlength=len(self._edges) + 1)

    @measure("Expected in the class", "E", PLAIN, per=CLASS)
    def EXPECTED(self) -> Column:
        """How many values the fit expects in each class. The chi-square test wants about five or more."""
        classes = len(self._edges) + 1
        if self.bins is None or len(self.bins) == 1:
            return np.full(classes, self.N / classes)
        edges = np.r_[-math.inf, self._edges, math.inf]
        below, above = self.fitted.cdf(edges), self.fitted.sf(edges)
        return self.N * np.where(below[1:] < 0.5, np.diff(below), -np.diff(above))

    @measure("Chi-square statistic", "χ²")
    def CHISQ(self) -> float:
        """The sum over the classes of (observed − expected)² / expected."""
        if not self.EXPECTED.all():
            raise QueueError(
                f"The fit expects nothing in class {self.EXPECTED.argmin() + 1}: remove an edge from bins."
            )
        return ((self.OBSERVED - self.EXPECTED) ** 2 / self.EXPECTED).sum()

    @measure("Degrees of freedom of the chi-square", "df")
    def CHISQ_DF(self) -> int:
        """The number of classes, less one, less the parameters estimated."""
        if len(self._edges) <= self._free:
            raise QueueError(f"This chi-square test needs {self._free + 2} classes or more: give more in bins.")
        return len(self._edges) - self._free

    @measure("Chi-square p-value", "p", PROBABILITY)
    def CHISQ_P(self) -> float:
        """How often data truly from the fit would stray this far from the expected counts."""
        return scipy.special.chdtrc(self.CHISQ_DF, self.CHISQ)

    @property
    def _halves(self) -> tuple[int, int]:
        return (self.N + 1) // 2, self.N // 2

    @measure("Mean of the first half over the second", "F")
    def F(self) -> float:
        """The mean of the first half of the data over that of the rest; near 1 for steady exponential times."""
        self._require_positive("the F test")
        first, _ = self._halves
        return self.data[:first].mean() / self.data[first:].mean()

    @measure("p-value of that, for exponential data", "p", PROBABILITY)
    def F_P(self) -> float:
        """How often the two halves of steady exponential data would differ this much, either way."""
        arguments = 2 * self._halves[0], 2 * self._halves[1], self.F
        return 2 * min(scipy.special.fdtr(*arguments), scipy.special.fdtrc(*arguments))
