"""Customers in order of arrival, drawn in blocks. Service and patience are drawn with the arrival."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qtsxl.distributions import Distribution
from qtsxl.simulation.plan import Plan
from qtsxl.simulation.spells import FOREVER
from qtsxl.simulation.streams import Purpose, Streams


class Customers(NamedTuple):
    due: np.ndarray  # infinite from a finite source, where the event loop decides
    group: np.ndarray
    work: np.ndarray
    patience: np.ndarray


class Source(NamedTuple):
    """One class, or one node's outside stream."""

    group: int
    gap: Distribution | None
    service: Distribution | None = None
    patience: Distribution | None = None


def arrivals(sources: Sequence[Source], streams: Streams, plan: Plan) -> Iterator[Customers]:
    if len(sources) == 1:
        blocks = _renewals(sources[0], streams, plan.block)
    else:
        gaps = np.array([source.gap.mean for source in sources if source.gap])
        shares = gaps.min() / gaps / (gaps.min() / gaps).sum()
        sizes = np.ceil(plan.block * shares).astype(int) + 16
        blocks = _merged([_renewals(source, streams, size) for source, size in zip(sources, sizes, strict=True)])
    for block in _stopped(blocks, plan.customers) if plan.terminating else blocks:
        yield Customers(*block)


def _renewals(source: Source, streams: Streams, size: int) -> Iterator[np.ndarray]:
    """Blocks whose rows are the fields of `Customers`."""
    laws = {Purpose.ARRIVALS: source.gap, Purpose.SERVICE: source.service, Purpose.PATIENCE: source.patience}
    gaps, work, patience = (law and streams.times(law, purpose, source.group) for purpose, law in laws.items())
    clock = 0.0
    while True:
        block = np.full((4, size), math.inf)
        block[1] = source.group
        if gaps:
            times = np.concatenate([[clock], gaps.take(size)]).cumsum()
            block[0], clock = times[:-1], times[-1]
        if work:
            block[2] = work.take(size)
        if patience:
            block[3] = patience.take(size)
        yield block


def _merged(sources: list[Iterator[np.ndarray]]) -> Iterator[np.ndarray]:
    """By time, and at a tie by group. Only what comes before the end of every source's last block is settled."""
    pending = np.empty((4, 0))
    reached = np.zeros(len(sources))
    while True:
        behind = reached.argmin()
        block = next(sources[behind])
        reached[behind] = block[0, -1]
        pending = np.concatenate([pending, block], axis=1)
        settled = pending[0] < reached.min()
        if settled.any():
            ready, pending = pending[:, settled], pending[:, ~settled]
            yield ready[:, np.lexsort(ready[1::-1])]


def _stopped(blocks: Iterator[np.ndarray], count: int) -> Iterator[np.ndarray]:
    """The first `count` customers, and one more who never comes."""
    while (block := next(blocks)).shape[1] < count:
        count -= block.shape[1]
        yield block
    yield np.concatenate([block[:, :count], [[FOREVER], [block[1, 0]], [0.0], [math.inf]]], axis=1)
