"""Abstract Micro's Erlang Library. Times are in seconds, and a number of servers that is solved for is not whole."""

from typing import Annotated

from qtsxl.core import like
from qtsxl.models.aliases import traffic
from qtsxl.models.aliases.traffic import Blocking, Calls, HandleTime, MeanWait, Seconds
from qtsxl.models.kinds import Load, Target
from qtsxl.models.multi_server.erlang import Lines
from qtsxl.numerics.erlang import erlang_b
from qtsxl.numerics.roots import find_crossing

Period = Annotated[float, like(HandleTime, "Length of the period")]


def ErlbBlockage(n: Lines, a: Load) -> float:
    """The share of calls lost on n lines."""
    return erlang_b(n, a)


def ErlbNsrvFromBlockage(b: Blocking, a: Load) -> float:
    """The number of lines that lose a share b of calls."""
    return a and find_crossing(lambda n: b - erlang_b(n, a), a)


def ErlbTrafFromBlockage(b: Blocking, n: Lines) -> float:
    """The load at which n lines lose a share b of calls."""
    return traffic.traffic_at_blocking(n, b)


def ErlcFractionDelayed(n: Lines, a: Load) -> float:
    """The share of calls that wait."""
    return traffic.delayed(n, a)


def ErlcFractionOk(n: Lines, a: Load, aht: HandleTime, t: Seconds) -> float:
    """The share of calls answered within t."""
    return 1 - traffic.late(n, a, aht, t)


def ErlcWait(n: Lines, a: Load, aht: HandleTime) -> float:
    """The mean wait."""
    return traffic.mean_wait(n, a, aht)


def ErlcWait4(n: Lines, period: Period, calls: Calls, aht: HandleTime) -> float:
    """The mean wait, from the calls in a period."""
    return traffic.mean_wait(n, calls * aht / period, aht)


def ErlcNwaiting(n: Lines, a: Load) -> float:
    """The mean number of calls waiting."""
    return traffic.mean_queue(n, a)


def ErlcNwaiting4(n: Lines, period: Period, calls: Calls, aht: HandleTime) -> float:
    """The mean number of calls waiting, from the calls in a period."""
    return traffic.mean_queue(n, calls * aht / period)


def ErlcNsrvFromWait(a: Load, aht: HandleTime, w: MeanWait) -> float:
    """The number of agents that gives a mean wait of w."""
    return traffic.agents_where(lambda n: traffic.wait_excess(n, a, aht, w), a)


def ErlcTrafFromWait(n: Lines, aht: HandleTime, w: MeanWait) -> float:
    """The load at which n agents give a mean wait of w."""
    return traffic.traffic_where(lambda a: traffic.wait_excess(n, a, aht, w), n)


def ErlcNsrvFromFractionOk(a: Load, aht: HandleTime, t: Seconds, p: Target) -> float:
    """The number of agents that answers a share p of calls within t."""
    return traffic.agents_where(lambda n: traffic.late_excess(n, a, aht, t, p), a)


def ErlcNsrvFromFractionOk5(period: Period, calls: Calls, aht: HandleTime, t: Seconds, p: Target) -> float:
    """The number of agents that answers a share p of calls within t, from the calls in a period."""
    return ErlcNsrvFromFractionOk(calls * aht / period, aht, t, p)


def ErlcTrafFromFractionOk(n: Lines, aht: HandleTime, t: Seconds, p: Target) -> float:
    """The load at which n agents answer a share p of calls within t."""
    return traffic.traffic_where(lambda a: traffic.late_excess(n, a, aht, t, p), n)
