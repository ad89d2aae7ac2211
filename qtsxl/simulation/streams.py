"""Random streams: one for each run, purpose, and class or node, so that designs share random numbers."""

import enum
from collections.abc import Iterable, Iterator
from itertools import chain, repeat

import numpy as np

from qtsxl.distributions import Distribution
from qtsxl.numerics.lattice import common_step

_FIRST_BLOCK, _LARGEST_BLOCK = 256, 4096


class Purpose(enum.IntEnum):
    ARRIVALS = 0
    SERVICE = 1
    PATIENCE = 2
    ROUTING = 3
    SELECTION = 4


def generator(seed: int, *key: int) -> np.random.Generator:
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=key)))


class Stream:
    """Draws of one distribution, in ticks. They are made in fixed blocks, so it does not matter how they are taken."""

    def __init__(self, law: Distribution, rng: np.random.Generator, tick: float | None) -> None:
        self._law, self._rng, self._tick = law, rng, tick
        self._ready = np.empty(0)
        self._size = _FIRST_BLOCK

    def take(self, count: int) -> np.ndarray:
        while len(self._ready) < count:
            self._ready = np.concatenate([self._ready, self._block()])
        taken, self._ready = self._ready[:count], self._ready[count:]
        return taken

    def __iter__(self) -> Iterator[float]:
        return chain.from_iterable(self.take(_FIRST_BLOCK).tolist() for _ in repeat(None))

    def _block(self) -> np.ndarray:
        draws = self._law.sample(self._rng, self._size)
        self._size = min(4 * self._size, _LARGEST_BLOCK)
        if self._tick is None:
            return draws
        return draws / self._tick if self._law.atoms is None else np.rint(draws / self._tick)


class Streams:
    """Those of one run."""

    def __init__(self, seed: int, run: int, tick: float | None) -> None:
        self._seed, self._run, self._tick = seed, run, tick

    def times(self, law: Distribution, purpose: Purpose, group: int = 0) -> Stream:
        return Stream(law, generator(self._seed, self._run, purpose, group), self._tick)

    def uniforms(self, purpose: Purpose, group: int = 0) -> Iterator[float]:
        rng = generator(self._seed, self._run, purpose, group)
        return chain.from_iterable(rng.random(_FIRST_BLOCK).tolist() for _ in repeat(None))


def common_tick(laws: Iterable[Distribution | None]) -> float | None:
    """A time of which every value of the discrete laws is a whole multiple, if there is one.

    The clock counts in it, because events that coincide on paper must coincide here, and 0.1 + 0.2 is not 0.3.
    """
    values = np.concatenate([[], *(law.atoms[0] for law in laws if law and law.atoms)])
    tick = common_step(values)
    # Beside a vastly longer time a short one passes for 0, which it must not become.
    return tick if tick and values[values > 0].min() > tick / 2 else None
