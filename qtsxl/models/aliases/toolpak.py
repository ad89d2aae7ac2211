"""Queueing ToolPak. Its `q` counts waiting places, where our `k` counts those in service too."""

import math
from typing import Annotated

from qtsxl.core import QueueError, like, show
from qtsxl.models import registry
from qtsxl.models.kinds import ArrivalRate, Capacity, Count, Servers, ServiceRate, Target, Time
from qtsxl.numerics.roots import first_whole

Places = Annotated[float, like(Capacity, "Waiting places", "", help="Not counting those in service.", low=0)]
State = Annotated[int, like(Count, low=-math.inf)]


def _measure(name: str, *args: float, q: float) -> float:
    """The last of `args` is c."""
    return registry.call(f"MMC_{name}", *args) if q == math.inf else registry.call(f"MMCK_{name}", *args, args[-1] + q)


def QTPMMS_Util(lam: ArrivalRate, mu: ServiceRate, c: Servers, q: Places = math.inf) -> float:
    """The fraction of time that one server is busy."""
    return _measure("RHO", lam, mu, c, q=q)


def QTPMMS_TrafficIntensity(lam: ArrivalRate, mu: ServiceRate, c: Servers, q: Places = math.inf) -> float:
    """The mean number of busy servers."""
    return c * _measure("RHO", lam, mu, c, q=q)


def QTPMMS_PrEmpty(lam: ArrivalRate, mu: ServiceRate, c: Servers, q: Places = math.inf) -> float:
    """The fraction of time with nobody present."""
    return _measure("P0", lam, mu, c, q=q)


def QTPMMS_PrState(n: State, lam: ArrivalRate, mu: ServiceRate, c: Servers, q: Places = math.inf) -> float:
    """The fraction of time with exactly n present."""
    return _measure("PN", n, lam, mu, c, q=q)


def QTPMMS_PrWait(lam: ArrivalRate, mu: ServiceRate, c: Servers, q: Places = math.inf) -> float:
    """The fraction of customers who wait, with unlimited room."""
    if q < math.inf:
        raise QueueError(
            f"The ToolPak defines PrWait in two ways when q is finite ({show(q)}): use MMCK_PWAIT, with k = c + q."
        )
    return _measure("PWAIT", lam, mu, c, q=q)


def QTPMMS_ServiceLevel(t: Time, lam: ArrivalRate, mu: ServiceRate, c: Servers, q: Places = math.inf) -> float:
    """The fraction of admitted customers who wait t or less."""
    return _measure("WQ_CDF", t, lam, mu, c, q=q)


def QTPMMS_MinAgents(t: Time, p: Target, lam: ArrivalRate, mu: ServiceRate, k: Capacity) -> float:
    """The fewest servers with which a fraction p of admitted customers wait t or less, with room for k in all."""
    if k == math.inf:
        return registry.call("MMC_SERVERS_SL", p, t, lam, mu)
    # At c = k nobody waits, so there is always an answer.
    return first_whole(lambda c: _measure("WQ_CDF", t, lam, mu, c, q=k - c) >= p, 1, k) or k
