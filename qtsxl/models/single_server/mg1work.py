import math
from typing import Annotated, Any

import numpy as np
import scipy

from qtsxl.core import Curve, Model, Number, QueueError, cached, measure, model, show
from qtsxl.core.units import MIXED, PLAIN, PROBABILITY, RATE, TIME
from qtsxl.distributions.compound import Plain
from qtsxl.distributions.kinds import ServiceTime
from qtsxl.distributions.tails import ACCURACY, trusted
from qtsxl.models.kinds import ArrivalRate, MomentOrder, Time
from qtsxl.models.queue import is_stable
from qtsxl.models.single_server.busy_period import BusyPeriod
from qtsxl.models.single_server.general_service import require_spare_time
from qtsxl.models.single_server.mg1 import MG1
from qtsxl.numerics import poisson
from qtsxl.numerics.inversion import Edges, Estimate, Inverse, Line, at_saddle, sharper
from qtsxl.numerics.spikes import SAME_PLACE, Spikes, sums_of_draws

# fmt: off
Backlog = Annotated[float, Number("Work at time 0", "w0", TIME,
    "The time needed to serve everybody who is present at the start. Only MEAN_AT and P0_AT use it.")]
Exponent = Annotated[float, Number("Transform variable", "s", RATE,
    "A rate of discounting; below 0, the rate at which a cost of waiting grows.", low=-math.inf, example=0.5)]
# fmt: on

_HORIZON = "3*{w0} + 40/MAX({lam}, 0.000001)"


@model(
    "M/G/1 unfinished work, steady and over time",
    source="Kleinrock §5.7, §5.12",
    rank=20,
    measures="MEAN, MEAN_AT, P0_AT, MOMENT, L_MOMENT, LST",
    example={"lam": 0.7, "service": "erlang(k=2, mean=1)", "w0": 5, "t": 10},
    views=(
        Curve("Mean work over time", "MEAN_AT", stop=_HORIZON),
        Curve("Chance of an idle server over time", "P0_AT", stop=_HORIZON),
    ),
    limits="MEAN_AT is good to six digits, and P0_AT to 1e-6 or better; these two allow any load.",
    errata=("Kleinrock's (5.126) holds only for exponential service, and is not used.",),
)
class MG1WORK(Model):
    """The unfinished work in an M/G/1 queue is the time that the server would need to finish everybody now present,
    and so the wait of a customer who arrived now. This gives its long-run moments, and shows how a backlog at time
    0 drains away, or grows under overload. For the distribution of waits use MG1.
    """

    lam: ArrivalRate
    service: ServiceTime
    w0: Backlog = 0

    @property
    def _load(self) -> float:
        return self.lam * self.service.mean

    @cached
    def _steady(self) -> MG1:
        require_spare_time(self.lam, self.service.mean, "MEAN_AT and P0_AT, which hold at any load")
        return MG1._of({"lam": self.lam, "service": self.service})

    @measure("Mean work in the long run", "", TIME)
    def MEAN(self) -> float:
        """The average unfinished work once the start is forgotten. It equals the mean wait in the queue."""
        return self._steady.WQ

    @measure("Moment n of the work", "", MIXED)
    def MOMENT(self, n: MomentOrder) -> float:
        """The long-run average of the nth power of the unfinished work."""
        return self._steady.WQ_MOMENT(n)

    @measure("Moment n of the number present", "E[Nⁿ]", PLAIN)
    def L_MOMENT(self, n: MomentOrder) -> float:
        """The long-run average of the nth power of the number in the system."""
        if not self._steady.lam or not n:
            return float(not n)
        # With the mean gap as the unit of time, the moments of the stay are the number's factorial moments.
        stirling = scipy.special.stirling2(n, np.arange(1, n + 1), exact=True).astype(float)
        return stirling @ [self._steady.stay_moment(k, per=self.lam) for k in range(1, n + 1)]

    @measure("Transform of the work at s", "W*(s)", PLAIN)
    def LST(self, s: Exponent) -> float:
        """The long-run average of exp(−s·work). A negative s gives the mean of a cost that grows exponentially."""
        spare, room = self._steady.P0, 1 - (self.lam and self.lam * self.service.sf_lst(s))
        if not room > 0:
            raise QueueError(f"The transform is infinite at s = {show(s)}: use an s of 0 or more, or nearer to 0.")
        return spare / room

    @measure("Chance that the server is idle at time t", "p0(t)", PROBABILITY)
    def P0_AT(self, t: Time) -> float:
        """The chance that there is no work at time t, starting with w0 at time 0."""
        if t * (1 + SAME_PLACE) < self.w0:
            return 0.0
        if t <= self.w0 or not self.lam:
            return math.exp(-self.lam * self.w0 * self.service.sf(0.0))
        later = t - self.w0
        best = self._idle.at(later, enough=self._period.enough).of_rising_chance()
        if best.value < 1e-4 and best.is_rough and not self._period.enough:
            edges = self._idle_edges(1.5 * later)
            best = sharper(best, at_saddle(self._idle_transform, later, edges, self._period.leftmost))
        return trusted(best, t) if best.value > best.error else trusted(Estimate(0.0, best.error), t)

    @measure("Mean work at time t", "", TIME)
    def MEAN_AT(self, t: Time) -> float:
        """The average unfinished work at time t, starting with w0 at time 0."""
        if t <= self.w0 or not self.lam:
            return max(self.w0 - t, 0) + self._load * t
        # Rounding errors grow with t, but once the mean has reached its limit it stays there.
        if is_stable(self._load, 1.0) and self.service.var < math.inf:
            late = self.w0 + 1e6 * self.MEAN / self._load
            if t > late and abs(self.MEAN_AT(late) / self.MEAN - 1) < ACCURACY / 3:
                return self.MEAN
        size = self._load * (self.w0 + min(t, self.service.mean))
        change, error = self._change.at(t - self.w0, size)
        mean = self._load * self.w0 + change
        return trusted(Estimate(mean, error + 1e-13 * self._load * t), t, ACCURACY * mean)

    # The server cannot rest before w0, so the two functions below run on a clock that starts then.

    @cached
    def _period(self) -> BusyPeriod:
        return BusyPeriod(self.lam, self.service)

    def _idle_transform(self, line: Line) -> np.ndarray:
        added = self.lam * self._period.complement(line)
        return np.exp(-added * self.w0) / (line.s + added)

    @cached
    def _idle(self) -> Inverse:
        return Inverse(self._idle_transform, self._idle_edges, self._period.grain)

    @cached
    def _change(self) -> Inverse:
        """The mean work changes at the rate P0 − (1 − load)."""

        def transform(line: Line) -> np.ndarray:
            added = self.lam * self._period.complement(line)
            eta = line.s + added
            return (np.expm1(-added * self.w0) / eta + (self._load - added / eta) / line.s) / line.s

        return Inverse(transform, lambda horizon: Edges(kinks=self._idle_edges(horizon).jumps), self._period.grain)

    def _idle_edges(self, horizon: float) -> Edges:
        """P0(t) sums P(n arrivals by t)·(1 − y/t) over their total work y ≤ t − w0. Each term starts with an edge."""
        lam, w0, service = self.lam, self.w0, Plain(self.service).edges(horizon)
        if not len(service.jumps):
            t = w0 + service.kinks.places
            return Edges(kinks=Spikes(service.kinks.places, -service.kinks.sizes * w0 * lam * np.exp(-lam * t)))

        def weight(n: Any, y: np.ndarray) -> np.ndarray:
            return poisson.pmf(n, lam * (w0 + y)) * (w0 + self.service.mean) / (w0 + np.maximum(y, self.service.mean))

        peak = lam * w0 * (1 + min(lam * w0, 1 / (abs(1 - self._load) + 1e-9)))
        n, sums = sums_of_draws(service.jumps, horizon, weight, peak)
        y, t = sums.places, w0 + sums.places
        chance = np.where(y > 0, sums.sizes * poisson.pmf(n, lam * t), 0.0)
        jumps, slopes = np.nan_to_num([chance * w0 / t, chance * ((n / t - lam) * w0 / t + y / t / t)])
        return Edges(Spikes.merged(y, -jumps, sums.missed if w0 else 0.0), Spikes.merged(y, -slopes))
