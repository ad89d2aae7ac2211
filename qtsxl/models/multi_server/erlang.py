import math
from typing import Annotated

from qtsxl.core import Model, Number, QueueError, WhatIf, measure, model, show
from qtsxl.core.units import ERLANGS, PROBABILITY, SERVERS
from qtsxl.models.kinds import MAX_SERVERS, Load
from qtsxl.models.queue import is_stable
from qtsxl.numerics.erlang import admitted_share, erlang_b, erlang_c
from qtsxl.numerics.poisson import piecewise

Lines = Annotated[float, Number("Servers", "c", SERVERS, "Lines or agents; need not be whole.", high=MAX_SERVERS)]


@model(
    "Erlang B and C for any real number of servers",
    source="Shortle §3.6.1; Kleinrock §3.5, §3.7",
    rank=4,
    measures="B, C, CARRIED",
    vectorised="B, C, CARRIED",
    example={"c": 10, "load": 7},
    views=(
        WhatIf("What if the number of servers changes", "B; C", vary="c"),
        WhatIf("What if the load changes", "B; C", vary="load", start="0", stop="0.99*{c}"),
    ),
    limits="Constant time and 10 significant digits from 1 to a million servers, at any load.",
)
class ERLANG(Model):
    """The two classic telephone formulas, from the servers and the offered load alone. The load, in erlangs, is the
    arrival rate times the mean length of a call. B applies when a call that finds every server busy is lost, and C
    when it waits. For times and queue lengths use MMCC or MMC.
    """

    c: Lines
    load: Load

    @measure("Erlang B: share of calls lost", "B", PROBABILITY)
    def B(self) -> float:
        """The fraction of calls that find every server busy, when such calls are lost."""
        return erlang_b(self.c, self.load)

    @measure("Erlang C: share of calls that wait", "C", PROBABILITY)
    def C(self) -> float:
        """The fraction of calls that find every server busy, when such calls wait. Needs load below c."""
        return piecewise(is_stable(self.load, 1, self.c), erlang_c, self._overloaded, self.c, self.load)

    def _overloaded(self, c: float, load: float) -> float:
        if self._spread:
            return math.nan
        raise QueueError(
            f"The load ({show(load)}) is not below the number of servers ({show(c)}), so the queue grows "
            f"for ever: use more than {show(load)} servers, or ERLANG_B if blocked calls are lost."
        )

    @measure("Carried load", "", ERLANGS)
    def CARRIED(self) -> float:
        """The mean number of busy servers when blocked calls are lost: load × (1 − B)."""
        return self.load * admitted_share(self.c, self.load)
