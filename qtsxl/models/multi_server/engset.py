from typing import Annotated

from qtsxl.core import WhatIf, like, measure, model
from qtsxl.core.units import SERVERS
from qtsxl.models.birth_death import STATE_LIMIT, likely_states
from qtsxl.models.kinds import ArrivalRate, Population, Servers, ServiceRate
from qtsxl.models.multi_server.mmcc import ShareLost
from qtsxl.models.multi_server.repair import REPAIR
from qtsxl.models.targets import TIE, fewest_servers
from qtsxl.models.wording import ADMITTED, reworded

# fmt: off
CallRate = Annotated[float, like(ArrivalRate, "Call rate, one idle caller",
    help="Calls per unit time from one caller who is not in a call: 1 over the mean idle time.")]
Callers = Annotated[int, like(Population, "Callers", help="The number of callers that there are in all.")]
# fmt: on


@reworded(ADMITTED)
@model(
    "Engset: few callers, no waiting",
    source="Kleinrock §3.10",
    rank=8,
    measures="PBLOCK, PBUSY, LAMEFF, Means, States, QN, SERVERS_PBLOCK",
    example={"lam": 0.25, "mu": 1, "c": 4, "m": 12, "p": 0.01},
    views=(
        likely_states("Number of busy servers", "PN; QN", most="{c}"),
        WhatIf("What if the number of servers changes", "PBLOCK; PBUSY; RHO", vary="c", plots="PBLOCK; PBUSY"),
    ),
    limits=STATE_LIMIT,
)
class ENGSET(REPAIR):
    """A fixed group of callers share c lines (the servers), and a call that finds them all busy is lost. Somebody who
    is in a call cannot place another, so fewer calls are lost than Erlang B predicts, and fewer than the share of
    time that all the lines are busy. For very many callers use MMCC, and if calls wait use REPAIR.
    """

    lam: CallRate
    mu: ServiceRate
    c: Servers
    m: Callers
    spares = 0

    @property
    def k(self) -> int:  # type: ignore[override]
        return self.c

    @measure
    def PBUSY(self) -> float:
        return self.counts.at_least(self.c)

    @measure("Servers needed to lose only a share p", "", SERVERS, drops="c")
    def SERVERS_PBLOCK(self, p: ShareLost) -> int:
        """The fewest servers with which at most a fraction p of calls are lost."""
        load = self.m * self.lam / (self.lam + self.mu)
        return fewest_servers(lambda c: p * TIE >= ENGSET(self.lam, self.mu, c, self.m).PBLOCK, load)
