"""A network of first come first served nodes with unlimited room."""

import math
from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from heapq import heappop, heappush, heapreplace

import numpy as np

from qtsxl.distributions import Distribution
from qtsxl.simulation.plan import Plan
from qtsxl.simulation.sources import Source, arrivals
from qtsxl.simulation.spells import CONTINUED, FOREVER, SERVED, Spells, Step
from qtsxl.simulation.streams import Purpose, Streams


@dataclass(frozen=True, eq=False)
class Network:
    """With a population `m` it is closed, and each trip from the first node back to it counts as a customer."""

    arrival: tuple[Distribution | None, ...]
    service: tuple[Distribution, ...]
    routing: np.ndarray
    c: np.ndarray
    m: int | None = None

    @property
    def laws(self) -> tuple[Distribution | None, ...]:
        return self.arrival + self.service

    def steps(self, streams: Streams, plan: Plan) -> Iterator[Step]:
        """Nobody overtakes at a node, so a visit is settled on arrival, and the only events are arrivals."""
        nodes, inf, closed = len(self.service), math.inf, bool(self.m)
        sources = [Source(0, None)] if closed else [Source(i, gap) for i, gap in enumerate(self.arrival) if gap]
        works = [iter(streams.times(law, Purpose.SERVICE, i)) for i, law in enumerate(self.service)]
        picks = [streams.uniforms(Purpose.ROUTING, i) for i in range(nodes)]
        ladders = self._ladders()
        servers = self.c.tolist()
        free = [[0.0] for _ in range(nodes)]  # when each server that has been needed so far falls free
        moves = [(inf, 0.0, 0)]  # (time, customer, node); in a closed network node 0 starts a new trip
        population, newcomer = self.m or 0, 0.0
        for block in arrivals(sources, streams, plan):
            log: list[float] = []
            entries = []
            for due, entrance in zip(block.due.tolist(), block.group.astype(int).tolist(), strict=True):
                if newcomer < population and due == inf:
                    due = 0.0
                customer = -1.0
                while customer != newcomer:
                    if moves[0][0] > due:
                        now, customer, node = due, newcomer, entrance
                    else:
                        now, customer, node = heappop(moves)
                        if closed and not node:
                            if due == FOREVER:
                                continue
                            population += due < inf  # a trip that took no time goes ahead of those yet to start
                            customer = newcomer
                    heap = free[node]
                    if heap[0] > now and len(heap) < servers[node]:
                        heappush(heap, now)
                    start = heap[0] if heap[0] > now else now
                    leave = start + next(works[node])
                    heapreplace(heap, leave)
                    onward = bisect(ladders[node], next(picks[node]))
                    if onward < nodes:
                        heappush(moves, (leave, customer, onward))
                    ends = not onward if closed else onward == nodes
                    log += (leave, SERVED if ends else CONTINUED, customer, node, now, start)
                entries.append(now)
                newcomer += 1
            yield Step(np.array(entries), Spells.of(log))

    def _ladders(self) -> list[list[float]]:
        """Each row's cumulative chances. One that misses 1 only by rounding lets nobody out."""
        ladders = self.routing.cumsum(axis=1)
        totals = ladders[:, -1:]
        return (ladders / np.where(totals > 1 - 1e-9, totals, 1)).tolist()
