"""The Markov chain of single servers in series, where a finished customer with no room ahead holds its server."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy


def count_states(rooms: Sequence[float]) -> float:
    states = full = 1.0
    for position, room in enumerate(reversed(rooms)):
        held = full if position else 0
        states, full = (room + 1) * states + room * held, states + held
    return states


class Line:
    """A state is a row of `counts`, the number at each station, and of `held`, whether its server is blocked.

    States are in order of the count at station 1, and alike within each such count from 1 on.
    """

    def __init__(self, rooms: Sequence[int]) -> None:
        self.rooms = np.array(rooms)
        codes = np.arange(0, 2 * rooms[-1] + 1, 2)[:, None]  # for each station, twice its count, plus 1 if held
        for room, ahead in zip(rooms[-2::-1], rooms[:0:-1], strict=True):
            own, rest = np.divmod(np.arange((2 * room + 2) * len(codes)), len(codes))
            possible = (own % 2 == 0) | ((own > 1) & (codes[rest, 0] // 2 == ahead))
            codes = np.column_stack([own[possible], codes[rest[possible]]])
        self.counts, self.held = codes // 2, codes % 2 == 1
        self._keys = self._key(self.counts, self.held)

    def rates(self, lam: float, mu: np.ndarray) -> Any:
        """The sparse matrix of rates from state to state."""
        open_door = np.flatnonzero(self.counts[:, 0] < self.rooms[0])
        entered = self.counts[open_door] + (np.arange(len(mu)) == 0)
        moves = [(open_door, self._key(entered, self.held[open_door])), *map(self._finishes, range(len(mu)))]
        values = np.repeat([lam, *mu], [len(sources) for sources, _ in moves])
        sources, keys = map(np.concatenate, zip(*moves, strict=True))
        return scipy.sparse.csr_array((values, (sources, np.searchsorted(self._keys, keys))), (len(self._keys),) * 2)

    def _finishes(self, station: int) -> tuple[np.ndarray, np.ndarray]:
        """The states in which a station is serving, and the keys of those that follow when it finishes."""
        sources = np.flatnonzero((self.counts[:, station] > 0) & ~self.held[:, station])
        counts, held = np.pad(self.counts[sources], ((0, 0), (0, 1))), self.held[sources]
        moving = counts[:, station + 1] < np.append(self.rooms, 1)[station + 1]
        held[:, station] = True
        for i in range(station, -1, -1):  # each place that is freed lets in whoever was held behind it
            moving = moving & held[:, i]
            counts[:, i] -= moving
            counts[:, i + 1] += moving
            held[:, i] &= ~moving
        return sources, self._key(counts[:, :-1], held)

    def _key(self, counts: np.ndarray, held: np.ndarray) -> np.ndarray:
        return np.ravel_multi_index(tuple((2 * counts + held).T), tuple(2 * self.rooms + 2))
