"""Westbay's Erlang add-in. In extended Erlang B, a percentage of the blocked callers try again."""

from typing import Annotated

from qtsxl.core import Number, QueueError, show
from qtsxl.models.aliases.traffic import Blocking, fewest, traffic_at_blocking
from qtsxl.models.kinds import Load
from qtsxl.models.multi_server.erlang import Lines
from qtsxl.models.queue import is_stable
from qtsxl.numerics.erlang import admitted_share, erlang_b
from qtsxl.numerics.roots import find_crossing

Retry = Annotated[float, Number("Callers who try again", help="A percentage, such as 20.", high=100)]


def ErlBTraffic(b: Blocking, n: Lines) -> float:
    """The load at which n lines lose a share b of calls."""
    return traffic_at_blocking(n, b)


def ExtErlBBlocking(a: Load, n: Lines, retry: Retry) -> float:
    """The share of attempts that are blocked, repeated ones included."""
    r = retry / 100
    if r == 1 and not is_stable(a, 1, n):
        raise QueueError(
            f"If every caller tries again, a load of {show(a)} overwhelms {show(n)} lines: "
            "use more lines than erlangs, or a retry below 100."
        )
    # The load of all attempts, less those that are repeats, is the load of first attempts.
    total = a and find_crossing(lambda total: total * (1 - r + r * admitted_share(n, total)) - a, a)
    return erlang_b(n, total)


def ExtErlBLines(a: Load, b: Blocking, retry: Retry) -> float:
    """The fewest lines that block at most a share b of attempts."""
    # The blocking is at most b exactly when it is so at the total load that a blocking of b would cause.
    return fewest(lambda n: erlang_b(n, a / (1 - b * retry / 100)) <= b)


def ExtErlBTraffic(b: Blocking, n: Lines, retry: Retry) -> float:
    """The load of first attempts at which n lines block a share b of all attempts."""
    return (1 - b * retry / 100) * traffic_at_blocking(n, b)
