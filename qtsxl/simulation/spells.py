"""What an event loop reports. A spell is a wait and the service that follows it.

A customer has one spell, or several if interrupted or passed from node to node. Customers are numbered from 0
as they arrive. A spell is the six numbers of `Spells`, in that order, which also sorts a heap of events.
"""

import struct
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

# How a spell ends. Events at one instant happen in this order, and before any arrival.
SERVED, GAVE_UP, BLOCKED, CONTINUED = 0.0, 1.0, 2.0, 3.0

# When the arrival after the last is due, where arrivals stop. The system empties while waiting for it.
FOREVER = 1e300


class Spells(NamedTuple):
    leave: np.ndarray
    outcome: np.ndarray
    customer: np.ndarray
    group: np.ndarray  # the class or the node, from 0
    arrive: np.ndarray
    start: np.ndarray  # of service; for someone never served, the same as `leave`

    @classmethod
    def of(cls, numbers: list[float]) -> "Spells":
        """From the six numbers of one spell after another."""
        packed = struct.pack(f"{len(numbers)}d", *numbers)  # several times as fast as np.array
        return cls(*np.frombuffer(packed).reshape(-1, 6).T)

    @classmethod
    def joined(cls, parts: Iterable["Spells"]) -> "Spells":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def where(self, chosen: np.ndarray) -> "Spells":
        return self if chosen.all() else Spells(*(column[chosen] for column in self))


class Step(NamedTuple):
    """A stretch of a run, which ends with an arrival."""

    entries: np.ndarray  # when each new customer arrived
    spells: Spells  # those whose course has become certain
    unfinished: Callable[[], Spells] | None = None  # the others that have begun; valid until the next step
