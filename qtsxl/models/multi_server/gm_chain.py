"""G/M/c seen at arrivals: the states with a server free, given those with all c busy.

An arrival finds j and the next finds j + 1 as often as the chain falls from above j to j or less. That gives each
state from those above it by sums of positive terms, where Takács's formulas alternate in sign.
"""

import math
from itertools import accumulate

import numpy as np

from qtsxl.distributions import Distribution, arrivals_during
from qtsxl.numerics.counts import Counts

MAX_SERVERS = 5000
_TINY = 1e-300
_FAR = 100_000  # terms of a geometric sum that are added one by one


def complete(arrival: Distribution, mu: float, c: int, full: Counts) -> tuple[np.ndarray, float, float]:
    """From weights for c or more present just after an arrival, return on one scale: the weights of finding
    0 … c − 2, the factor that brings `full` to that scale, and the weight of time spent empty per arrival.
    """
    # Column j of row 0 is the chance of at most j left by the next arrival; row 1 is the time until then with so few.
    rows, flows = _from_full(arrival, mu, c, full)
    none_leave = arrival.lst(mu * np.arange(c))
    found, scale = np.zeros(c - 1), 1.0
    for present in range(c - 1, 0, -1):
        flow, up = flows[0, present - 1], none_leave[present]
        weight = flow / up if flow < up else 1.0
        if flow >= up:  # Keep the largest weight near 1.
            shrink = up / flow if up else 0.0
            found, flows, scale = found * shrink, flows * shrink, scale * shrink
        found[present - 1] = weight
        # Leaving out one of the customers at random gives the law for one fewer.
        share = np.arange(1, present + 1) / (present + 1)
        rows = rows[:, :-1] * (1 - share) + rows[:, 1:] * share
        flows = flows[:, :present] + weight * rows
    return found, scale, flows[1, 0]


def _from_full(arrival: Distribution, mu: float, c: int, full: Counts) -> np.ndarray:
    """The two rows from exactly c present, and their sum over `full`.

    Potential departures come at rate c·mu, and each is a real one with chance (servers busy)/c.
    """
    steps = math.ceil(c * (math.log(c) + 42))  # by then everybody has left
    reach = min(42 / (full.gap or 1), _FAR) if full.ratio else len(full.probs)
    tails = _tails(arrival, c * mu, steps + math.ceil(reach))
    queued = _geometric(tails, full, arrival.mean, c * mu) if full.ratio else _listed(tails, full.probs)
    weights = np.vstack([tails, queued]).T[:steps, :, None]

    totals, busy, share = np.zeros((4, c)), np.eye(1, c, c - 1)[0], np.arange(1, c + 1) / c
    for weight in weights:
        leave = busy * share[: len(busy)]
        totals[:, : len(busy)] += weight * leave
        busy = busy - leave
        busy[:-1] += leave[1:]
        if busy[-1] < _TINY and len(busy) > 1:
            busy = busy[:-1]
    return totals.reshape(2, 2, c)


def _tails(arrival: Distribution, rate: float, most: int) -> np.ndarray:
    """For n = 0, 1, …: the chance of over n potential departures in a gap, and the time left after n + 1."""
    count = 256
    while (during := arrivals_during(arrival, rate, count)).sf[-1] > _TINY and count <= most:
        count = min(4 * count, most + 1)
    return np.array([during.sf[:-1], during.excess[1:] / rate])


def _listed(tails: np.ndarray, weights: np.ndarray) -> np.ndarray:
    weights = weights[: tails.shape[1]]
    return np.array([np.correlate(np.pad(tail, (0, len(weights) - 1)), weights) for tail in tails])


def _geometric(tails: np.ndarray, full: Counts, mean: float, rate: float) -> np.ndarray:
    """Σ ratioᵏ·tail[n + k] over all k, for each n, where the ratio is the root of the arrival equation."""
    ratio, gap, count = full.ratio, full.gap or 1 - full.ratio, tails.shape[1]
    beyond = np.zeros(2)
    if gap * count < 42:  # The terms past the last may matter. The root's equation gives the sums over all terms.
        powers = np.exp(np.arange(count + 1) * math.log1p(-gap))
        rest = np.array([1, (mean - 1 / rate) / gap]) - tails @ powers[:-1]
        beyond = np.clip(rest / powers[-1], 0, tails[:, -1] / gap)
    sums = [
        list(accumulate(tail[::-1].tolist(), lambda later, term: term + ratio * later, initial=end))
        for tail, end in zip(tails, beyond, strict=True)
    ]
    return full.probs[0] * np.array(sums)[:, :0:-1]
