"""What follows from what in a queue, so that a model holds only its own mathematics."""

import math

from qtsxl.core import Model, QueueError, measure, show
from qtsxl.models.kinds import Count, Level, Time
from qtsxl.numerics.counts import Counts
from qtsxl.numerics.roots import quantile


def require_stable(
    lam: float, mu: float, c: int = 1, otherwise: str = "a model with limited room or abandonment"
) -> None:
    """Refuse a load under which the queue grows for ever. `lam` counts customers; `mu` is per server."""
    if is_stable(lam, mu, c):
        return
    verb = "exceed" if lam > c * mu * (1 + _ROUNDING) else "equal"
    servers = "1 server" if c == 1 else f"{c:,} servers"
    enough = lam / mu * (1 + 2 * _ROUNDING) + 1
    more = f"at least {math.floor(enough):,} servers" if enough < 1e15 else "more servers"
    raise QueueError(
        f"Arrivals ({show(lam)}) {verb} what {servers} can serve ({show(c * mu)}), so the queue grows "
        f"for ever: use {more}, faster service, or {otherwise}."
    )


# 0.3 arrivals at three servers of rate 0.1 is a full load, although 3 * 0.1 > 0.3 in floating point.
_ROUNDING = 1e-15


def is_stable(lam: float, mu: float, c: float = 1) -> bool:
    """Also for arrays."""
    return lam < c * mu * (1 - _ROUNDING)


class Queue(Model):
    """A single station. A model gives `WQ`, `mean_service` and whichever of `PN`, `WQ_SF` and `W_CDF` it can.

    `lam` and `c` may be inputs, constants or `cached` attributes. Any measure may be overridden. Times come
    first and numbers follow by Little's law, since that way round needs no limit at `lam` = 0.
    """

    lam: float
    c: int = 1

    @property
    def mean_service(self) -> float:
        raise NotImplementedError

    @measure
    def LAMEFF(self) -> float:
        return self.lam

    @measure
    def RHO(self) -> float:
        return self.LAMEFF * self.mean_service / self.c

    @measure
    def WQ(self) -> float:
        raise NotImplementedError

    @measure
    def W(self) -> float:
        return self.WQ + self.mean_service

    @measure
    def LQ(self) -> float:
        return self.LAMEFF * self.WQ

    @measure
    def L(self) -> float:
        return self.LAMEFF * self.W

    @measure
    def PN(self, n: Count) -> float:
        raise NotImplementedError

    @measure
    def P0(self) -> float:
        return self.PN(0)

    @measure
    def PWAIT(self) -> float:
        return self.WQ_SF(0)

    @measure
    def WQ_SF(self, t: Time) -> float:
        raise NotImplementedError

    @measure
    def WQ_CDF(self, t: Time) -> float:
        return 1 - self.WQ_SF(t)

    @measure
    def W_CDF(self, t: Time) -> float:
        raise NotImplementedError

    @measure
    def WQ_INV(self, p: Level) -> float:
        return quantile(self.WQ_SF, p, scale=self.mean_service)

    @measure
    def W_INV(self, p: Level) -> float:
        return quantile(lambda t: 1 - self.W_CDF(t), p, scale=self.mean_service)


class Counted(Model):
    """Measures of the number present, from `counts`. List it first among the bases: `class X(Counted, Queue)`."""

    @property
    def counts(self) -> Counts:
        raise NotImplementedError

    @measure
    def PN(self, n: Count) -> float:
        return self.counts.pmf(n)

    @measure
    def P0(self) -> float:
        return self.PN(0)

    @measure
    def PN_CDF(self, n: Count) -> float:
        return self.counts.at_most(n)

    @measure
    def PN_ATLEAST(self, n: Count) -> float:
        return self.counts.at_least(n)

    @measure
    def L_VAR(self) -> float:
        return self.counts.variance()
