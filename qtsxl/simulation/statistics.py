"""The value of each measure in one window. It is NaN where the window holds nothing to average."""

import math
from typing import Any, NamedTuple

import numpy as np

from qtsxl.simulation.network import Network
from qtsxl.simulation.observe import Presence, Window
from qtsxl.simulation.spells import BLOCKED, CONTINUED, GAVE_UP, Spells
from qtsxl.simulation.station import Station

Values = dict[str, Any]


def station_values(station: Station, window: Window, tick: float) -> Values:
    admitted, present, length = _admitted(window), window.present, window.end - window.begin
    count = len(admitted.leave)
    waits, stays = (admitted.start - admitted.arrive) * tick, (admitted.leave - admitted.arrive) * tick
    # The system is empty from the nth departure to the next arrival, if that comes later.
    comings, goings = np.sort(present.arrive), np.sort(present.leave)
    empty = (np.append(comings, window.end) - np.append(window.begin, goings)).clip(0).sum()
    values = {
        "RHO": (present.leave - present.start).sum() / length / station.c,
        "L": (present.leave - present.arrive).sum() / length,
        "LQ": (present.start - present.arrive).sum() / length,
        "P0": empty / length,
        "LAMEFF": count / length / tick if length else math.nan,
        "PBLOCK": 1 - count / len(window.entries),
        "PWAIT": np.float64(np.count_nonzero(waits)) / count,
        "PABANDON": np.float64(np.count_nonzero(admitted.outcome == GAVE_UP)) / count,
    }
    for name, times in ("WQ", waits), ("W", stays):
        mean = times.sum() / count
        values[name], values[f"{name}_VAR"] = mean, np.square(times - mean).sum() / count
        values[f"{name}_MAX"] = times.max() if count else math.nan
    return values


def class_values(station: Station, window: Window, tick: float) -> Values:
    own, present, length = window.observed, window.present, window.end - window.begin
    by_class, over_time = _Totals(own, len(station.service)), _Totals(present, len(station.service))
    arrived, blocked = by_class(own.outcome != CONTINUED), by_class(own.outcome == BLOCKED)
    admitted = arrived - blocked
    on_arrival = own.arrive == window.entries[own.customer.astype(int) - window.first]
    waits, stays = by_class(own.start - own.arrive) * tick, by_class(own.leave - own.arrive) * tick
    queued, there = over_time(present.start - present.arrive), over_time(present.leave - present.arrive)
    lasting = present.leave > present.arrive
    growth = over_time(lasting & (present.leave == window.end)) - over_time(lasting & (present.arrive == window.begin))
    return {
        "RHO": (present.leave - present.start).sum() / length / station.c,
        "L": there.sum() / length,
        "LQ": queued.sum() / length,
        "W": stays.sum() / admitted.sum(),
        "WQ": waits.sum() / admitted.sum(),
        "CLASS_L": there / length,
        "CLASS_LQ": queued / length,
        "CLASS_W": stays / admitted,
        "CLASS_WQ": waits / admitted,
        "CLASS_PWAIT": by_class(on_arrival & (own.start > own.arrive)) / admitted,
        "CLASS_PBLOCK": blocked / arrived,
        "CLASS_PABANDON": by_class(own.outcome == GAVE_UP) / admitted,
        # The rise in each class's number present, in units of what chance alone could cause.
        "drift": growth / np.sqrt(arrived + 1),
    }


def network_values(network: Network, window: Window, tick: float) -> Values:
    own, present, length = window.observed, window.present, window.end - window.begin
    by_node, over_time = _Totals(own, len(network.service)), _Totals(present, len(network.service))
    visits, stays = by_node(None), by_node(own.leave - own.arrive) * tick
    there = over_time(present.leave - present.arrive) / length
    return {
        "L": there.sum(),
        "W": stays.sum() / len(window.entries),
        "NODE_LAM": visits / length / tick if length else visits * math.nan,
        "NODE_RHO": over_time(present.leave - present.start) / length / network.c,
        "NODE_L": there,
        "NODE_LQ": over_time(present.start - present.arrive) / length,
        "NODE_W": stays / visits,
        "NODE_WQ": by_node(own.start - own.arrive) * tick / visits,
    }


class _Totals:
    """Adds up a quantity of the spells by class or node."""

    def __init__(self, spells: Spells | Presence, groups: int) -> None:
        self.group, self.groups = spells.group.astype(int), groups

    def __call__(self, quantity: np.ndarray | None) -> np.ndarray:
        return np.bincount(self.group, quantity, self.groups)


class Detail(NamedTuple):
    """A station's window in full, for the measures that take an argument. Its times are sorted."""

    waits: np.ndarray
    stays: np.ndarray
    given_up: np.ndarray  # the waits of those who left unserved
    occupancy: np.ndarray  # the share of time with n present
    blur: float  # how far rounding on the clock can have moved a time

    @classmethod
    def of(cls, window: Window, tick: float) -> "Detail":
        occupancy, admitted = _occupancy(window), _admitted(window)
        waits, stays = (admitted.start - admitted.arrive) * tick, (admitted.leave - admitted.arrive) * tick
        blur = 4 * np.spacing(admitted.leave.max(initial=0)) * tick
        given_up = waits[admitted.outcome == GAVE_UP]
        return cls(np.sort(waits), np.sort(stays), np.sort(given_up), occupancy, blur)

    def PN(self, n: int) -> float:
        return self.occupancy[n] if n < len(self.occupancy) else 0 * self.occupancy[0]

    def WQ_CDF(self, t: float) -> float:
        return self._share(self._within(self.waits, t))

    def WQ_SF(self, t: float) -> float:
        return self._share(len(self.waits) - self._within(self.waits, t))

    def W_CDF(self, t: float) -> float:
        return self._share(self._within(self.stays, t))

    def SL(self, t: float) -> float:
        return self._share(self._within(self.waits, t) - self._within(self.given_up, t))

    def WQ_INV(self, p: float) -> float:
        return _percentile(self.waits, p)

    def W_INV(self, p: float) -> float:
        return _percentile(self.stays, p)

    def _within(self, times: np.ndarray, t: float) -> int:
        return int(times.searchsorted(t and t * (1 + 1e-12) + self.blur, "right"))

    def _share(self, count: int) -> float:
        return count / len(self.waits) if len(self.waits) else math.nan


def _admitted(window: Window) -> Spells:
    return window.observed.where(window.observed.outcome != BLOCKED)


def _occupancy(window: Window) -> np.ndarray:
    present = window.present
    changes = np.concatenate([np.sort(present.arrive), np.sort(present.leave)])
    comings = changes.argsort(kind="stable") < len(present.arrive)
    changes.sort(kind="stable")
    held = np.diff(changes, prepend=window.begin, append=window.end)
    lasting = held > 0
    number = np.append(0, np.where(comings, 1, -1)).cumsum()[lasting]
    time_with = np.bincount(number, held[lasting], 1)
    return time_with / time_with.sum()


def _percentile(times: np.ndarray, p: float) -> float:
    if not len(times):
        return math.nan
    return times[math.ceil(p * len(times) * (1 - 1e-14)) - 1] if p else 0.0
