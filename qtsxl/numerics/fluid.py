"""A fluid queue, solved exactly: between events its level is a quadratic in time."""

import math
from bisect import bisect
from collections.abc import Iterable
from typing import NamedTuple

_ROUNDING = 1e-12


class Interval(NamedTuple):
    length: float
    capacity: float
    inflow: float
    inflow_end: float
    lump: float = 0.0


class Piece(NamedTuple):
    """A stretch in which the level only rises, only falls, or stays at 0."""

    start: float
    length: float
    level: float
    arrived: float
    capacity: float
    inflow: float
    slope: float  # of the inflow
    queued: bool

    def level_after(self, time: float) -> float:
        change = time * (self.inflow - self.capacity + self.slope * time / 2)
        return max(self.level + change, 0.0) if self.queued else 0.0

    def inflow_in(self, time: float) -> float:
        return time * (self.inflow + self.slope * time / 2)

    @property
    def area(self) -> float:
        return self.length * (self.level + 4 * self.level_after(self.length / 2) + self.level_after(self.length)) / 6


class Fluid:
    """After the intervals nothing arrives and the last capacity holds. If that is 0, `left` may never go."""

    def __init__(self, intervals: Iterable[Interval], level: float = 0.0) -> None:
        self.pieces: list[Piece] = []
        self.time, self.left, self.arrived, self.peak, self.clear_time = 0.0, level, level, level, 0.0
        self.delayed = level  # the arrivals that meet a queue
        for length, capacity, inflow, inflow_end, lump in intervals:
            self.left, self.arrived, self.delayed = self.left + lump, self.arrived + lump, self.delayed + lump
            slope = (inflow_end - inflow) / length
            if min(inflow, inflow_end) < capacity < max(inflow, inflow_end):
                balance = length * (capacity - inflow) / (inflow_end - inflow)
                self._flow(balance, capacity, inflow, slope)
                self._flow(length - balance, capacity, capacity, slope)
            else:
                self._flow(length, capacity, inflow, slope)
        self.duration, capacity = self.time, self.pieces[-1].capacity
        if self.left and capacity:
            self._flow(self.left / capacity, capacity, 0.0, 0.0)
        self.pieces.append(Piece(self.time, 0.0, 0.0, self.arrived, capacity, 0.0, 0.0, False))
        self.area = math.fsum(piece.area for piece in self.pieces)
        self._starts = [piece.start for piece in self.pieces]

    def _flow(self, length: float, capacity: float, inflow: float, slope: float) -> None:
        """A stretch in which the inflow stays on one side of the capacity."""
        piece = Piece(self.time, length, self.left, self.arrived, capacity, inflow, slope, True)
        end = piece.level_after(length)
        self.peak = max(self.peak, self.left, end)
        if end > _ROUNDING * self.left:
            busy = length
        else:
            end, fall = 0.0, capacity - inflow
            speeds = fall + math.sqrt(max(fall * fall - 2 * slope * self.left, 0))
            busy = min(2 * self.left / speeds, length) if self.left else 0.0
        if busy:
            self.pieces.append(piece._replace(length=busy))
            self.delayed += piece.inflow_in(busy)
            self.clear_time = self.time + busy
        if busy < length:
            arrived, inflow = self.arrived + piece.inflow_in(busy), inflow + slope * busy
            self.pieces.append(Piece(self.time + busy, length - busy, 0.0, arrived, capacity, inflow, slope, False))
        self.time, self.left, self.arrived = self.time + length, end, self.arrived + piece.inflow_in(length)

    def _place(self, t: float) -> tuple[int, float]:
        """The piece that holds t, and how far into it. A piece includes its start, however that was rounded."""
        index = bisect(self._starts, t * (1 + 1e-14)) - 1
        return index, max(t - self._starts[index], 0.0)

    def level_at(self, t: float) -> float:
        index, time = self._place(t)
        return self.pieces[index].level_after(time)

    def arrived_by(self, t: float) -> float:
        index, time = self._place(t)
        return self.pieces[index].arrived + self.pieces[index].inflow_in(time)

    def wait_at(self, t: float) -> float:
        """How long it takes to serve what is there at t."""
        index, used = self._place(t)
        level = work = self.level_at(t)
        wait = 0.0
        for piece in self.pieces[index:]:
            if work <= _ROUNDING * level:
                break
            time = min(piece.length - used, work / piece.capacity if piece.capacity else math.inf)
            wait, work, used = wait + time, work - time * piece.capacity, 0.0
        return wait
