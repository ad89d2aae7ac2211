"""What the telephone add-ins share: their arguments, and Erlang's formulas turned every way for real n."""

import math
from collections.abc import Callable
from typing import Annotated

from qtsxl.core import Number, QueueError, like
from qtsxl.core.units import PLAIN, TIME
from qtsxl.models.kinds import MAX_SERVERS, Target
from qtsxl.models.multi_server.erlang import ERLANG
from qtsxl.models.queue import is_stable
from qtsxl.numerics.erlang import erlang_b, erlang_c
from qtsxl.numerics.roots import find_crossing, find_root, first_whole

Blocking = Annotated[float, like(Target, "Share of calls lost", help="A fraction, such as 0.01 for 1%.")]
HandleTime = Annotated[float, Number("Mean handle time", "", TIME, "In seconds.", above=True)]
Seconds = Annotated[float, Number("Time to answer", "", TIME, "In seconds.")]
MeanWait = Annotated[float, Number("Mean wait allowed", "", TIME, "In seconds.", above=True)]
Calls = Annotated[float, Number("Calls", "", PLAIN, "The number of calls in the period.")]


def delayed(n: float, a: float) -> float:
    return ERLANG(n, a).C


def late(n: float, a: float, aht: float, t: float) -> float:
    """The share of calls that wait more than t."""
    return delayed(n, a) * math.exp(-(n - a) * t / aht)


def mean_wait(n: float, a: float, aht: float) -> float:
    return delayed(n, a) * aht / (n - a)


def mean_queue(n: float, a: float) -> float:
    return delayed(n, a) * a / (n - a)


def late_excess(n: float, a: float, aht: float, t: float, p: float) -> float:
    """For searches, which may reach overload, where everybody is late. At 0 or less, the target is met."""
    return late(n, a, aht, t) - (1 - p) if is_stable(a, 1, n) else p


def wait_excess(n: float, a: float, aht: float, w: float) -> float:
    """The same for a mean wait of w, multiplied through by n − a so that it stays finite."""
    return erlang_c(n, a) * aht - w * (n - a) if is_stable(a, 1, n) else aht


def fewest(enough: Callable[[int], bool], at_least: float = 1) -> int:
    n = first_whole(enough, max(1, math.ceil(at_least)), MAX_SERVERS)
    if n is None:
        raise QueueError(f"This needs more than {MAX_SERVERS:,} agents or lines: check the units of the traffic.")
    return n


def agents_where(excess: Callable[[float], float], a: float) -> float:
    """The real n above a at which a target is just met."""
    return a + find_crossing(lambda spare: -excess(a + spare), math.sqrt(a)) if a else 0.0


def traffic_where(excess: Callable[[float], float], n: float) -> float:
    """The a below n at which a target is just met."""
    _require_some(n)
    return find_root(excess, 0, n)


def traffic_at_blocking(n: float, b: float) -> float:
    _require_some(n)
    return find_crossing(lambda a: erlang_b(n, a) - b, n)


def _require_some(n: float) -> None:
    if n == 0:
        raise QueueError("With no agents or lines, no traffic meets the target: give n above 0.")
