"""Erlang for Excel (ErlangXL). Calls are per hour, and times are in seconds."""

import math
from collections.abc import Callable
from typing import Annotated

from qtsxl.core import QueueError, like
from qtsxl.models import registry
from qtsxl.models.aliases import traffic
from qtsxl.models.aliases.traffic import Blocking, HandleTime, MeanWait, Seconds, fewest
from qtsxl.models.kinds import Load, Population, Target
from qtsxl.models.kinds import Servers as WholeLines
from qtsxl.models.multi_server.erlang import Lines
from qtsxl.numerics.erlang import erlang_b
from qtsxl.numerics.roots import first_whole

Hourly = Annotated[float, like(traffic.Calls, "Calls per hour", help="")]
SourceLoad = Annotated[float, like(Load, "Load per idle source", help="In erlangs.")]


def _erlangs(calls: float, aht: float) -> float:
    return calls * aht / 3600


def _rounded(number: float) -> int:
    """Halves go up, also where floating point leaves one a hair short."""
    return math.floor(number * (1 + 1e-14) + 0.5)


def ErlangB(n: Lines, a: Load) -> float:
    """The share of calls lost on n lines."""
    return erlang_b(n, a)


def ErlangC(n: Lines, a: Load) -> float:
    """The share of calls that wait for one of n agents."""
    return traffic.delayed(n, a)


def EngsetB(n: WholeLines, m: Population, a: SourceLoad) -> float:
    """The share of calls lost on n lines from m sources."""
    return registry.call("ENGSET_PBLOCK", a, 1, n, m)


def NBTrunks(a: Load, b: Blocking) -> float:
    """The fewest lines, not below the load, that lose at most a share b of calls."""
    return fewest(lambda n: erlang_b(n, a) <= b, at_least=a) if a else 0


def Servers(b: Blocking, a: Load) -> float:
    """The fewest lines that lose at most a share b of calls."""
    return fewest(lambda n: erlang_b(n, a) <= b)


def Traffic(n: Lines, b: Blocking) -> float:
    """The load at which n lines lose a share b of calls."""
    return traffic.traffic_at_blocking(n, b)


def Agents(p: Target, t: Seconds, calls: Hourly, aht: HandleTime) -> float:
    """The fewest agents who answer a share p of calls within t."""
    a = _erlangs(calls, aht)
    return fewest(lambda n: traffic.late_excess(n, a, aht, t, p) <= 0, at_least=a)


def AgentsASA(w: MeanWait, calls: Hourly, aht: HandleTime) -> float:
    """The fewest agents who keep the mean wait within w."""
    a = _erlangs(calls, aht)
    return fewest(lambda n: traffic.wait_excess(n, a, aht, w) <= 0, at_least=a)


def FractionalAgents(p: Target, t: Seconds, calls: Hourly, aht: HandleTime) -> float:
    """The agents who answer a share p of calls within t, on the straight line between whole numbers."""
    n = Agents(p, t, calls, aht)
    enough, too_few = (traffic.late_excess(agents, _erlangs(calls, aht), aht, t, p) for agents in (n, n - 1))
    return n + enough / (too_few - enough)


def SLA(n: Lines, t: Seconds, calls: Hourly, aht: HandleTime) -> float:
    """The share of calls answered within t."""
    return 1 - Abandon(n, t, calls, aht)


def Abandon(n: Lines, t: Seconds, calls: Hourly, aht: HandleTime) -> float:
    """The share of calls that wait more than t. For callers who really leave, use ERLANGA."""
    return traffic.late(n, _erlangs(calls, aht), aht, t)


def ASA(n: Lines, calls: Hourly, aht: HandleTime) -> float:
    """The mean wait, to the nearest second."""
    return _rounded(traffic.mean_wait(n, _erlangs(calls, aht), aht))


def Queued(n: Lines, calls: Hourly, aht: HandleTime) -> float:
    """The share of calls that wait."""
    return traffic.delayed(n, _erlangs(calls, aht))


def QueueSize(n: Lines, calls: Hourly, aht: HandleTime) -> float:
    """The mean number of calls waiting, to the nearest whole one."""
    return _rounded(traffic.mean_queue(n, _erlangs(calls, aht)))


def QueueTime(n: Lines, calls: Hourly, aht: HandleTime) -> float:
    """The mean wait of the calls that wait, to the nearest second."""
    Queued(n, calls, aht)  # refuses an overload
    return _rounded(aht / (n - _erlangs(calls, aht)))


def Utilisation(n: Lines, calls: Hourly, aht: HandleTime) -> float:
    """The fraction of time that an agent is busy."""
    Queued(n, calls, aht)  # refuses an overload
    return _erlangs(calls, aht) / n


def Trunks(n: Lines, calls: Hourly, aht: HandleTime) -> float:
    """The fewest lines, not below n, that lose under 0.1% of calls, which hold a line while they wait too."""
    a = _erlangs(calls, aht + ASA(n, calls, aht))
    return fewest(lambda lines: erlang_b(lines, a) < 0.001, at_least=n)


def CallCapacity(n: Lines, p: Target, t: Seconds, aht: HandleTime) -> float:
    """The most whole calls an hour that need no more than n agents."""
    return _most_calls(Agents, n, p, t, aht)


def FractionalCallCapacity(n: Lines, p: Target, t: Seconds, aht: HandleTime) -> float:
    """The most whole calls an hour that need no more than n fractional agents."""
    return _most_calls(FractionalAgents, n, p, t, aht)


def _most_calls(needed: Callable[..., float], n: float, p: float, t: float, aht: float) -> int:
    too_many = first_whole(lambda calls: needed(p, t, calls, aht) > n, 0, 1e15)
    if too_many is None:
        raise QueueError("These agents can take more calls than can be counted: check that aht is in seconds.")
    if too_many == 0:
        raise QueueError("So few agents miss the target even with no calls: give n of 1 or more.")
    return too_many - 1
