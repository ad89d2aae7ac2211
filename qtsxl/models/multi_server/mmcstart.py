import math
from dataclasses import replace
from typing import Annotated

import numpy as np

from qtsxl.core import STATES, WAITS, Number, WhatIf, cached, measure, model, require_size
from qtsxl.core.units import CUSTOMERS
from qtsxl.models.kinds import ArrivalRate, Level, Servers, ServiceRate
from qtsxl.models.multi_server.switched import MAX_SERVERS, NEVER_OFF, Switched
from qtsxl.models.queue import Counted
from qtsxl.models.waits import Delay, FromTail
from qtsxl.numerics import series
from qtsxl.numerics.counts import Counts
from qtsxl.numerics.erlang_mixture import ErlangMixture
from qtsxl.numerics.inversion import Inverse, Line

MAX_THRESHOLD = 100_000
_NEVER = 1e100  # services long: the gap between arrivals that stands for their limit at lam = 0

# fmt: off
Threshold = Annotated[int, Number("Jobs needed to start", "N", CUSTOMERS,
    "Once the system has emptied, service starts again when this many are present.", low=1, whole=True)]
# fmt: on


@model(
    "M/M/c that starts when enough jobs are present",
    source="Omahen §4.3",
    rank=17,
    measures="Means, POFF, CYCLE_MEAN, Waits, States",
    example={"lam": 6, "mu": 3, "c": 3, "threshold": 3, "t": 0.5},
    views=(
        STATES,
        WAITS,
        WhatIf("What if the threshold changes", "WQ; CYCLE_MEAN; POFF", vary="threshold", start="1", plots="WQ"),
        NEVER_OFF,
    ),
    limits=f"Up to {MAX_SERVERS:,} servers, and a threshold of {MAX_THRESHOLD:,}.",
)
class MMCSTART(Counted, Switched):
    """An M/M/c queue (random arrivals, c servers, exponential service times) that shuts down whenever it empties, and
    starts again only when a set number of jobs have gathered. A higher threshold means fewer start-ups, but longer
    waits. For one server with any service time, and the cheapest threshold, use MG1N.
    """

    lam: ArrivalRate
    mu: ServiceRate
    c: Servers
    threshold: Threshold

    def check(self) -> None:
        super().check()
        require_size(self.threshold, MAX_THRESHOLD, "jobs to start", "lower the threshold")

    @property
    def time_off(self) -> float:
        return self.threshold

    def times_off(self, count: int) -> np.ndarray:
        return (np.arange(count) < self.threshold).astype(float)

    @cached
    def _running(self) -> Counts:
        """The chances of being on, with n present."""
        rate = self.c * self.mu
        return Counts(self.on(max(self.c, self.threshold) + 1), 0, self.lam / rate, self.spare_rate / rate)

    @cached
    def counts(self) -> Counts:
        on = self._running
        return replace(on, probs=on.probs + self.share * self.times_off(len(on.probs)))

    @measure
    def LQ(self) -> float:
        return self.POFF * (self.threshold - 1) / 2 + self._running.mean(self.c)

    @measure
    def L(self) -> float:
        return self.LQ + self.lam / self.mu

    @cached
    def _mixtures(self) -> tuple[ErlangMixture, ErlangMixture]:
        """The wait as stages at the rate of arrivals, and as stages at the full rate of service.

        Whoever finds the servers off and c − 1 or more present waits for a arrivals and then b departures, with
        a + b = n fixed. Summed over a, that is a geometric series, which splits into terms of one rate each.
        Some of their weights are negative.
        """
        rate, n, on = self.c * self.mu, self.threshold - self.c, self._running
        arrivals, departures = np.full(self.threshold, self.share), on.probs[self.c - 1 :].copy()
        if n > 0:
            arrivals[:n] *= rate / self.spare_rate
            departures[:n] -= self.share * self.lam / self.spare_rate
            departures[n] += self.share
        arrivals[0] = departures[0] = 0
        gathering = ErlangMixture(Counts(arrivals), self.lam or self.mu / _NEVER)
        return gathering, ErlangMixture(Counts(departures, 0, on.ratio, on.gap), rate)

    @cached
    def wait(self) -> Delay:
        gathering, serving = self._mixtures
        found = np.arange(self.threshold)
        arrivals, departures = self.threshold - 1 - found, np.maximum(found - self.c + 1, 0)
        means = arrivals / gathering.rate + departures / serving.rate
        off_square = (means**2 + arrivals / gathering.rate**2 + departures / serving.rate**2).sum()
        # Those who find the servers on and n ≥ c present wait n − c + 1 stages.
        on, stages = self._running, self._running.mean(self.c - 1)
        on_square = on.variance(self.c - 1) + stages**2 * (2 - on.at_least(1)) + stages
        mean = self.share * means.sum() + stages / serving.rate
        square = self.share * off_square + on_square / serving.rate**2
        mean, variance = (mean, square - mean**2) if self.lam or self.threshold == 1 else (math.inf, math.inf)
        at_once = on.probs[: self.c].sum() + self.share * (self.threshold <= self.c)
        return FromTail(lambda t: gathering.sf(t) + serving.sf(t), mean, variance, at_once)

    @cached
    def stay(self) -> Delay:
        mixtures, mu, at_once = self._mixtures, self.mu, self.wait.cdf(0)

        def transform(line: Line) -> np.ndarray:
            waits = at_once + sum(_transform(mixture, line.s) for mixture in mixtures)
            return waits * mu / (mu + line.s) / line.s

        cdf = Inverse(transform)
        return FromTail(lambda t: 1 - (t and cdf.at(t).value), self.wait.mean + 1 / mu, self.wait.variance + mu**-2)

    @measure
    def WQ_INV(self, p: Level) -> float:
        return self._if_ever(self.wait.quantile(p))

    @measure
    def W_INV(self, p: Level) -> float:
        return self._if_ever(self.stay.quantile(p))

    def _if_ever(self, t: float) -> float:
        """With no arrivals, only the job that reaches the threshold has a finite wait."""
        return t if self.lam or t * self.mu < math.sqrt(_NEVER) else math.inf


def _transform(mixture: ErlangMixture, s: np.ndarray) -> np.ndarray:
    stages, stage = mixture.stages, mixture.rate / (mixture.rate + s)
    beyond = stages.probs[-1] * stage**stages.last * stages.ratio / ((stages.gap or 1) + s / mixture.rate)
    return series.evaluate(stages.probs, stage) + beyond
