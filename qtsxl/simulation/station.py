"""One station: any servers, room, discipline, classes, patience and source."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from heapq import heapify, heappop, heappush, heapreplace
from typing import Any

import numpy as np

from qtsxl.distributions import Distribution
from qtsxl.simulation.plan import Plan
from qtsxl.simulation.sources import Customers, Source, arrivals
from qtsxl.simulation.spells import BLOCKED, CONTINUED, GAVE_UP, SERVED, Spells, Step
from qtsxl.simulation.streams import Purpose, Streams

_RETURN = 4.0  # of a unit to the station, after every other event at that instant
_RETURNING = (_RETURN, 0, 0, 0.0, 0.0)
_SLACK = 1024  # cancelled entries that may lie in a heap

Spell = tuple[Any, ...]


@dataclass(frozen=True)
class Station:
    """The three tuples have an entry for each class. With a population `m`, `arrival` is the time away."""

    arrival: tuple[Distribution, ...]
    service: tuple[Distribution, ...]
    patience: tuple[Distribution | None, ...]
    c: int
    k: float = math.inf
    discipline: str = "FCFS"
    m: int | None = None

    @property
    def laws(self) -> tuple[Distribution | None, ...]:
        return self.arrival + self.service + self.patience

    def steps(self, streams: Streams, plan: Plan) -> Iterator[Step]:
        classes = enumerate(zip(self.arrival, self.service, self.patience, strict=True))
        sources = [Source(i, None if self.m else gap, service, patience) for i, (gap, service, patience) in classes]
        customers = arrivals(sources, streams, plan)
        if self.discipline == "FCFS" and self.k == math.inf and not self.m:
            return in_order(self, customers)
        return by_events(self, customers, streams)


def in_order(station: Station, customers: Iterator[Customers]) -> Iterator[Step]:
    """First come first served with unlimited room. Nobody overtakes, so a heap of the times at which the
    servers fall free settles each customer's fate on arrival.
    """
    free: list[float] = []
    arrived = 0
    for due, group, work, patience in customers:
        if len(free) < station.c:
            free += [0.0] * min(station.c - len(free), len(due))
            heapify(free)
        offers = []
        if any(station.patience):
            deadline = due + patience
            for now, length, limit in zip(due.tolist(), work.tolist(), deadline.tolist(), strict=True):
                offer = free[0]
                offers.append(offer)
                if offer <= limit:
                    heapreplace(free, (offer if offer > now else now) + length)
        else:
            deadline = patience
            offers = [
                heapreplace(free, (free[0] if free[0] > now else now) + length)
                for now, length in zip(due.tolist(), work.tolist(), strict=True)
            ]
        start = np.maximum(np.fromiter(offers, float, len(offers)), due)
        served = start <= deadline
        leave, outcome = np.where(served, start + work, deadline), np.where(served, SERVED, GAVE_UP)
        numbers = np.arange(arrived, arrived := arrived + len(due), dtype=float)
        yield Step(due.copy(), Spells(leave, outcome, numbers, group, due, np.minimum(start, deadline)))


def by_events(station: Station, customers: Iterator[Customers], streams: Streams) -> Iterator[Step]:
    """The general loop. It is one function because local variables are what makes it fast.

    An event is the spell that it would end. One that is overtaken stays in the heap, and is known for stale
    because `serving` or `waiting` no longer holds it. The same goes for a place in the line.
    """
    c, k, inf, preemptive = station.c, station.k, math.inf, station.discipline == "PREEMPTIVE"
    picks = streams.uniforms(Purpose.SELECTION) if station.discipline == "RANDOM" else None
    away = iter(streams.times(station.arrival[0], Purpose.ARRIVALS)) if station.m else None
    events: list[Spell] = [(inf, inf)]
    if away:
        events += [(next(away), *_RETURNING) for _ in range(station.m or 0)]
        heapify(events)
    line: list[tuple[float, int, float]] = []  # (rank, customer, work)
    waiting: dict[int, Spell] = {}
    # A class is served in order of arrival, so the last entry in its dictionary is the one to displace.
    serving: list[dict[int, Spell]] = [{} for _ in station.service]
    busy, arrived, last_class = 0, 0, len(serving) - 1

    def unfinished() -> Spells:
        return Spells.of([number for held in (waiting, *serving) for spell in held.values() for number in spell])

    for block in customers:
        log: list[float] = []
        returns = []
        numbers = range(arrived, arrived := arrived + len(block.due))
        groups, works = block.group.astype(int).tolist(), block.work.tolist()
        by = {"LCFS": range(-numbers.start, -numbers.stop, -1), "SJF": works, "PRIORITY": groups, "PREEMPTIVE": groups}
        ranks = by.get(station.discipline, numbers)  # the lowest is served next, and among equals the earliest
        for customer, due, group, work, patience, rank in zip(
            numbers, block.due.tolist(), groups, works, block.patience.tolist(), ranks, strict=True
        ):
            while events[0][0] <= due:
                now, outcome, who, its_group, _, _ = event = heappop(events)
                if outcome == _RETURN:
                    if due < inf:  # arrivals have stopped
                        continue
                    due = now
                    break
                holder = waiting if outcome else serving[its_group]
                if holder.get(who) is not event:
                    continue
                del holder[who]
                log += event
                if away:
                    heappush(events, (now + next(away), *_RETURNING))
                if outcome:
                    continue
                while waiting:
                    if picks:
                        place = int(next(picks) * len(line))
                        line[place], line[-1] = line[-1], line[place]
                    _, who, length = line.pop() if picks else heappop(line)
                    if wait := waiting.pop(who, None):
                        serving[wait[3]][who] = spell = (now + length, SERVED, who, wait[3], wait[4], now)
                        heappush(events, spell)
                        break
                else:
                    busy -= 1

            if away:
                returns.append(due)
            if busy < c:
                busy += 1
            elif c + len(waiting) >= k:
                log += (due, BLOCKED, customer, group, due, due)
                if away:
                    heappush(events, (due + next(away), *_RETURNING))
                continue
            else:
                lowest = last_class if preemptive else group
                while lowest > group and not serving[lowest]:
                    lowest -= 1
                if lowest == group:
                    waiting[customer] = spell = (due + patience, GAVE_UP, customer, group, due, due + patience)
                    heappush(line, (rank, customer, work))
                    if patience < inf:
                        heappush(events, spell)
                    continue
                who, (end, _, _, _, since, start) = serving[lowest].popitem()
                log += (due, CONTINUED, who, lowest, since, start)
                waiting[who] = (inf, GAVE_UP, who, lowest, due, inf)
                heappush(line, (lowest, who, end - due))
            serving[group][customer] = spell = (due + work, SERVED, customer, group, due, due)
            heappush(events, spell)

        if len(line) + len(events) > 4 * (len(waiting) + busy + (station.m or 0)) + _SLACK:
            line = sorted(place for place in line if place[1] in waiting)
            events = sorted(event for event in events if event[1] != GAVE_UP or event[2] in waiting)
        yield Step(np.array(returns) if away else block.due.copy(), Spells.of(log), unfinished)
