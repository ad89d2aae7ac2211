import math
from typing import Annotated

import scipy

from qtsxl.core import Beside, Curve, Model, Number, QueueError, WhatIf, like, measure, model, show, units
from qtsxl.core.units import PLAIN, PROBABILITY
from qtsxl.models.kinds import Load, Target
from qtsxl.models.multi_server.mmc import MMC
from qtsxl.numerics.roots import find_crossing

# fmt: off
WaitingShare = Annotated[float, like(Target, "Share who may wait", "α",
    help="The largest fraction of customers who should find every server busy.")]
Staff = Annotated[float, Number("Servers", "c", units.SERVERS, "Need not be whole.")]
# fmt: on


def _log_odds_at_once(beta: float) -> float:
    """The logarithm of βΦ(β)/φ(β), the odds of finding a server free (Halfin and Whitt, 1981)."""
    return math.log(beta * math.sqrt(2 * math.pi)) + scipy.special.log_ndtr(beta) + beta * beta / 2


@model(
    "Square-root staffing rule",
    source="Shortle §3.4",
    rank=2,
    measures="SERVERS, BETA, SERVERS_EXACT, SERVERS_NORMAL, BETA_NORMAL, PWAIT",
    example={"load": 200, "pwait": 0.15, "c": 220},
    views=(
        WhatIf("What if the target changes", "SERVERS; SERVERS_EXACT; BETA", vary="pwait", start="0.05", stop="0.95"),
        Curve(
            "What each further server buys", "PWAIT", start="INT({load}) + 1", stop="INT({load} + 3*SQRT({load})) + 2"
        ),
        Beside("PWAIT", "By Erlang C, exact", "MMC_PWAIT({load}, 1, arg_PWAIT_c)"),
    ),
    approximate=True,
)
class SQRTSTAFF(Model):
    """A rule of thumb for M/M/c: staff the offered load plus β times its square root, where β depends only on the
    share of customers who may wait. So a larger centre needs a smaller margin for the same service. The rule is
    closest for large loads, and the exact answer is shown with it. For a target on the length of waits use MMC.
    """

    load: Load
    pwait: WaitingShare

    @measure("Safety factor", "β", PLAIN)
    def BETA(self) -> float:
        """How many square roots of the load to add, by the Halfin-Whitt formula."""
        wanted = math.log1p(-self.pwait) - math.log(self.pwait)
        return find_crossing(lambda beta: _log_odds_at_once(beta) - wanted, 1)

    @measure("Servers by the square-root rule", "c", units.SERVERS)
    def SERVERS(self) -> float:
        """The load plus β times its square root, not rounded."""
        return self.load + self.BETA * math.sqrt(self.load)

    @measure("Safety factor, normal approximation", "", PLAIN)
    def BETA_NORMAL(self) -> float:
        """The rougher β that treats the number present as if there were a server for everybody."""
        return -scipy.special.ndtri(self.pwait)

    @measure("Servers by the normal approximation", "", units.SERVERS)
    def SERVERS_NORMAL(self) -> float:
        """The load plus the rougher β times its square root, not rounded. It tends to understaff."""
        return self.load + self.BETA_NORMAL * math.sqrt(self.load)

    @measure("Servers by Erlang C, exact", "", units.SERVERS)
    def SERVERS_EXACT(self) -> int:
        """The fewest whole servers with which M/M/c meets the target."""
        return MMC(self.load, 1).SERVERS_PWAIT(self.pwait)

    @measure("Chance of waiting, by the rule", "", PROBABILITY, drops="pwait")
    def PWAIT(self, c: Staff) -> float:
        """The Halfin-Whitt approximation to the share of customers who wait."""
        if c <= self.load:
            raise QueueError(
                f"The load ({show(self.load)}) is not below the number of servers ({show(c)}), so the queue "
                f"grows for ever: make c above {show(self.load)}."
            )
        return self.load and scipy.special.expit(-_log_odds_at_once((c - self.load) / math.sqrt(self.load)))
