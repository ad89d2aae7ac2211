from typing import Annotated

from qtsxl.core import WhatIf, like, measure, model
from qtsxl.core.units import RATE, SERVERS
from qtsxl.models.birth_death import likely_states
from qtsxl.models.kinds import ArrivalRate, Servers, ServiceRate, Target
from qtsxl.models.multi_server.mmck import MMCK
from qtsxl.models.targets import TIE, fewest_servers
from qtsxl.models.wording import ADMITTED, reworded
from qtsxl.numerics.erlang import admitted_share, erlang_b
from qtsxl.numerics.poisson import odds_below
from qtsxl.numerics.roots import find_crossing

ShareLost = Annotated[float, like(Target, "Target: share turned away")]


@reworded(ADMITTED)
@model(
    "M/M/c/c: several servers, no waiting (Erlang B)",
    source="Shortle §3.6; Kleinrock §3.7",
    rank=3,
    measures="PBLOCK, LAMEFF, Means, States, Tails, QN, SERVERS_PBLOCK, MAXLAM_PBLOCK",
    vectorised="PBLOCK, LAMEFF, Means",
    example={"lam": 6, "mu": 3, "c": 4, "p": 0.01},
    views=(
        likely_states("Number of busy servers", most="{c}"),
        WhatIf("What if the number of servers changes", "PBLOCK; RHO", vary="c"),
        WhatIf("What if arrivals change", "PBLOCK; RHO", vary="lam"),
    ),
    limits="Up to a billion servers; the means and PBLOCK take constant time.",
)
class MMCC(MMCK):
    """Customers arrive at random at c servers with nowhere to wait, so whoever finds them all busy is lost: phone
    lines, hospital beds, parking spaces. The results hold for any distribution of service times with mean 1/μ.
    If some can wait use MMCK, and if the callers are few use ENGSET.
    """

    lam: ArrivalRate
    mu: ServiceRate
    c: Servers

    def check(self) -> None:
        """Any load has a steady state."""

    @property
    def k(self) -> int:  # type: ignore[override]
        return self.c

    @property
    def load(self) -> float:
        return self.lam / self.mu

    @measure
    def PBLOCK(self) -> float:
        return erlang_b(self.c, self.load)

    @measure
    def LAMEFF(self) -> float:
        return self.lam * admitted_share(self.c, self.load)

    @measure
    def L(self) -> float:
        return self.LAMEFF / self.mu

    @measure
    def RHO(self) -> float:
        return self.L / self.c

    @measure
    def W(self) -> float:
        return self.mean_service

    @measure
    def LQ(self) -> float:
        return 0.0

    @measure
    def WQ(self) -> float:
        return 0.0

    @measure("Servers needed to lose only a share p", "", SERVERS, drops="c")
    def SERVERS_PBLOCK(self, p: ShareLost) -> int:
        """The fewest servers with which at most a fraction p of arrivals are turned away."""
        return fewest_servers(lambda c: erlang_b(c, self.load) <= p * TIE, self.load)

    @measure("Highest arrival rate that loses only a share p", "", RATE, drops="lam")
    def MAXLAM_PBLOCK(self, p: ShareLost) -> float:
        """The largest arrival rate at which at most a fraction p of arrivals are turned away."""
        return self.mu * find_crossing(lambda load: 1 / odds_below(self.c, load) - p / (1 - p), self.c)
