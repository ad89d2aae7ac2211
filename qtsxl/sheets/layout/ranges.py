"""The first column of a table that chooses its own range: evenly spaced between its ends, and blank past its end."""

import math

from qtsxl.core.kinds import Number
from qtsxl.sheets.layout.grid import Formula, Layout, Ref


def add_range(layout: Layout, column: Ref, name: str, kind: Number, start: str, stop: str, through: str = "") -> None:
    """From `start` to `stop`, within the kind's bounds, in round steps. It is empty if either is an error.

    The steps land on `through`, if that is a round number.
    """
    if kind.low > -math.inf:
        start = f"MAX({kind.low:.15g},{start})"
    if kind.high < math.inf:
        stop = f"MIN({kind.high:.15g},{stop})"
    if kind.whole:
        start, stop = f"INT({start})", f"-INT(-({stop})+1E-9)"

    def work_out(part: str, formula: str, otherwise: str = '""') -> str:
        return layout.work_out(f"{name}_{part}", f"{name}: {part}", f"IFERROR({formula},{otherwise})")

    start, stop = work_out("start", start), work_out("stop", stop)
    least = f"({stop}-{start})/{column.height - 1}"
    if kind.whole:
        step = work_out("step", f"MAX(1,ROUNDUP({least},0))", "1")
        anchor = work_out("anchor", f"INT({through})", start) if through else start
    else:
        decade = work_out("decade", f"10^INT(LOG10({least}))", "1")
        ratio = f"{least}/{decade}"
        step = work_out(
            "step", f"{decade}*IF({ratio}<=1,1,IF({ratio}<=2,2,IF({ratio}<=2.5,2.5,IF({ratio}<=5,5,10))))", "1"
        )
        stop = work_out("end", f"MIN({stop},INT({stop}/{decade}*10+1E-9)*{decade}/10)")
        is_round = f"ABS({through}*10/{decade}-ROUND({through}*10/{decade},0))<1E-9"
        anchor = work_out("anchor", f"IF({is_round},{through},0)", "0") if through else "0"
    first = work_out("first", f"INT(({start}-{anchor})/{step}+1E-9)")
    steps = f"MAX(0,-INT(({anchor}-{stop})/{step}+1E-9)-{first})"
    count = work_out("count", f"IF(COUNT({start},{stop})=2,IF({stop}>{start},1+{steps},1),0)", "0")
    between = [f"MIN({anchor}+({first}+{i})*{step},{stop})" for i in range(1, column.height - 1)]
    rows = [[Formula(f'IF({count}>{i},{value},"")')] for i, value in enumerate([start, *between, stop])]
    layout.name_computed(name, layout.fill(column, rows, "index"))


def around(kind: Number, value: str, start: str, stop: str) -> tuple[str, str]:
    """A what-if's range, where its model gives one end or neither."""
    value = f"N({value})"  # an input that is left out, or unlimited, counts as 0
    if not kind.whole:
        return start or f"{value}-ABS({value})/2", stop or f"IF({value}=0,1,{value}+ABS({value})/2)"
    reach = f"MAX(4,ROUND({value}/10,0))"
    start = start or f"MAX({max(kind.low, -1e15):.15g},{value}-{reach})"
    return start, stop or f"MAX(({start})+8,{value}+{reach})"
