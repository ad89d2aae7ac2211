"""Point masses on the positive axis: where a distribution, or its density, jumps."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qtsxl.numerics.lattice import lattice_sum

SAME_PLACE = 1e-10
"""Places this close, in proportion, are one: 0.1 + 0.2 is 0.3."""
_MOST_PAIRS = 2_000_000
_MOST_DRAWS, _MOST_WORK = 200_000, 40_000_000


@dataclass(frozen=True, eq=False)
class Spikes:
    """Rising `places` with signed `sizes`. `missed` is the largest size that was left out to save work."""

    places: np.ndarray = field(default_factory=lambda: np.empty(0))
    sizes: np.ndarray = field(default_factory=lambda: np.empty(0))
    missed: float = 0.0

    @classmethod
    def merged(cls, places: np.ndarray, sizes: np.ndarray, missed: float = 0.0) -> "Spikes":
        """From places in any order, perhaps repeated."""
        order = np.flatnonzero(sizes)
        if not len(order):
            return cls(missed=missed)
        order = order[np.argsort(places[order], kind="stable")]
        places = places[order]
        starts = np.flatnonzero(np.append(True, np.diff(places) > SAME_PLACE / 10 * places[1:]))
        return cls(places[starts], np.add.reduceat(sizes[order], starts), missed)

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, chosen: np.ndarray | slice) -> "Spikes":
        return Spikes(self.places[chosen], self.sizes[chosen], self.missed)

    def __add__(self, other: "Spikes") -> "Spikes":
        places, sizes = np.append(self.places, other.places), np.append(self.sizes, other.sizes)
        return Spikes.merged(places, sizes, max(self.missed, other.missed))

    def __mul__(self, factor: float) -> "Spikes":
        return Spikes(self.places, self.sizes * factor, self.missed * abs(factor)) if factor else Spikes()

    @property
    def largest(self) -> float:
        return float(np.abs(self.sizes).max(initial=0))

    def between(self, low: float, high: float) -> "Spikes":
        return self[slice(*np.searchsorted(self.places, [low, high]))]

    def tilted(self, rate: float, missed_at: float = 0.0) -> "Spikes":
        """Each size times exp(rate·place)."""
        return Spikes(self.places, self.sizes * np.exp(rate * self.places), self.missed * np.exp(rate * missed_at))

    def convolved(self, other: "Spikes", horizon: float) -> "Spikes":
        """The masses of the sum, below `horizon`. Of too many pairs, those of two light masses are left out."""
        a, b = self.between(0, horizon), other.between(0, horizon)
        missed = max(a.missed * b.largest, b.missed * a.largest)
        pairs = len(a) * len(b)
        total = _on_lattice(a, b, min(4 * pairs, _MOST_PAIRS)) if pairs > 5000 else None
        if total is None and pairs <= _MOST_PAIRS:
            total = _all_pairs(a, b)
        elif total is None:
            (heavy_a, light_a), (heavy_b, light_b) = _split(a, len(b)), _split(b, len(a))
            total = _all_pairs(heavy_a, b) + _all_pairs(light_a, heavy_b)
            missed = max(missed, 2 * light_a.largest * light_b.largest)
        return Spikes(total.places, total.sizes, missed).between(0, horizon)


def _all_pairs(a: Spikes, b: Spikes) -> Spikes:
    return Spikes.merged(np.add.outer(a.places, b.places).ravel(), np.outer(a.sizes, b.sizes).ravel())


def _split(spikes: Spikes, partners: int) -> tuple[Spikes, Spikes]:
    """The heavy masses that there is room to pair off, and the rest."""
    sizes, room = np.abs(spikes.sizes), _MOST_PAIRS // 2 // partners
    heavy = sizes > 1.5 * np.partition(sizes, -room - 1)[-room - 1]
    return spikes[heavy], spikes[~heavy]


def _on_lattice(a: Spikes, b: Spikes, most_points: int) -> Spikes | None:
    """The sum, if both are evenly spaced but for gaps, as rounded observations are."""
    offsets = [a.places - a.places[0], b.places - b.places[0]]
    span = max(offset[-1] for offset in offsets)
    points = np.round(span / min(np.diff(offset).min(initial=np.inf) for offset in offsets))
    if points > most_points:
        return None
    step = span / points
    if any(np.abs(np.rint(offset / step) * step - offset).max() > 1e-12 * span for offset in offsets):
        return None
    return Spikes(*lattice_sum((a.places, a.sizes), (b.places, b.sizes), step, most_products=0))


def sums_of_draws(
    draw: Spikes, horizon: float, weight: Callable[[Any, np.ndarray], Any], peak: float = 0
) -> tuple[np.ndarray, Spikes]:
    """The masses of the sums of n = 0, 1, … draws: each one's n, and all of them in that order, unmerged.

    The list ends at the horizon, or where the masses times `weight(n, places)` have become too faint to be
    worth more work. That weight must not rise with n beyond `peak`. The masses come back without it.
    """
    if len(draw) == 1 and draw.places[0] > 0:
        n = np.arange(int(min(horizon / draw.places[0], _MOST_DRAWS)) + 1)
        places, sizes = n * draw.places[0], draw.sizes[0] ** n
        missed = float((weight(n, places) * sizes)[-1]) if n[-1] >= _MOST_DRAWS else 0.0
        return n, Spikes(places, sizes, missed)
    sums, work, missed = [Spikes(np.zeros(1), np.ones(1))], 0, 0.0
    while len(latest := sums[-1].convolved(draw, horizon)) or latest.missed:
        count = len(sums)
        sums.append(latest)
        weights = weight(count, latest.places if len(latest) else np.array([count * draw.places @ draw.sizes]))
        missed = max(missed, latest.missed * np.max(weights))
        strongest = np.max(weights * latest.sizes, initial=0) if count >= peak else latest.largest
        work += 3000 + min(len(latest) * len(draw), 20 * len(latest))
        if strongest <= 1e-6 * min(work / _MOST_WORK, 1) ** 3 or work > _MOST_WORK:
            missed = max(missed, strongest)
            break
    counts = np.repeat(np.arange(len(sums), dtype=float), list(map(len, sums)))
    places, sizes = np.concatenate([part.places for part in sums]), np.concatenate([part.sizes for part in sums])
    return counts, Spikes(places, sizes, missed)
