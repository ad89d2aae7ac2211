"""What the models share whose arrivals come at independent gaps of any distribution."""

from qtsxl.core import STATES, Curve, QueueError, cached, measure, show
from qtsxl.distributions import Distribution
from qtsxl.models.kinds import Count
from qtsxl.models.queue import is_stable
from qtsxl.models.waits import Waiting
from qtsxl.numerics.counts import Counts
from qtsxl.numerics.qbd import MatrixGeometric
from qtsxl.numerics.roots import find_crossing

FOUND = Curve("Number in the system: over time, and as arrivals find it", "PN; QN", stop=STATES.stop)


class Renewal(Waiting):
    arrival: Distribution

    @cached
    def lam(self) -> float:  # type: ignore[override]
        return 1 / self.arrival.mean

    @property
    def found(self) -> Counts | MatrixGeometric:
        """The number that an arrival finds, which differs from the time average."""
        raise NotImplementedError

    @measure
    def QN(self, n: Count) -> float:
        return self.found.pmf(n)

    @measure
    def L_ARRIVAL(self) -> float:
        return self.found.mean()


def require_longer_gaps(gap: float, work: float, what: str = "service time") -> None:
    """Refuse a load of 1 or more on one server."""
    if not is_stable(work, gap):
        raise QueueError(
            f"The mean {what} ({show(work)}) is not below the mean gap between arrivals ({show(gap)}), so the "
            "queue grows for ever: make service faster, or arrivals rarer."
        )


def arrival_root(arrival: Distribution, rate: float) -> tuple[float, float]:
    """The z in [0, 1) with z = A*(rate·(1 − z)), and 1 − z, each to full precision. Needs rate·mean > 1."""
    # Written with the transform of the survival function, the equation loses its other root, at 1.
    decay = min(find_crossing(lambda s: 1 - rate * arrival.sf_lst(s), rate / 2), rate)
    gap = decay / rate
    return (arrival.lst(decay) if gap > 0.5 else 1 - gap), gap
