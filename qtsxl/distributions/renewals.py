"""The renewal function: the mean number of events in (0, t], after one at 0."""

from functools import lru_cache
from math import ceil, floor, inf, sqrt

import numpy as np

from qtsxl.core.errors import QueueError
from qtsxl.distributions import atom_sums
from qtsxl.distributions.base import Distribution, Rule
from qtsxl.distributions.gamma import Gamma
from qtsxl.distributions.inverted import resolvable, trusted
from qtsxl.numerics import poisson
from qtsxl.numerics.inversion import Inverse
from qtsxl.numerics.lattice import common_step, shared_out

_POINTS = 2**18
"""Of the longest lattice that is solved."""
_ON_TIME = 1e-12
"""An event this little after t, in proportion, is at t."""


def renewals(gap: Distribution, t: float) -> float:
    """For gaps that are never negative, and not always 0. Further events at time 0 itself are left out."""
    if gap.atoms is not None:
        at_zero = gap.cdf(0)
        values, probs = gap.atoms
        # Gaps of 0 only repeat an event.
        return _discrete((values[values > 0], probs[values > 0] / (1 - at_zero)), t) / (1 - at_zero)
    first = gap.cdf(t)
    if gap.cdf(t / 2) < 1e-10 * gap.sf(t):  # A second event by t needs a gap of at most t/2.
        return first
    if isinstance(gap, Gamma) and (exact := _gamma(gap, t)) is not None:
        return exact

    return first + trusted(_later_events(gap).at(t, size=first), first)


@lru_cache(maxsize=8)
def _later_events(gap: Distribution) -> Inverse:
    """Without the first event, whose density may jump."""

    def grain(t: float) -> float:
        """Regular gaps leave a ripple, which fades like exp(−2π²·scv·events)."""
        events = t / gap.mean
        if gap.var == inf or gap.scv * events > 2:
            return inf
        return resolvable(t, min(gap.mean, 2 * gap.sd * sqrt(max(events, 1))))

    return Inverse(lambda line: (gap.lst(line.s) / line.s) ** 2 / gap.sf_lst(line.s), grain=grain)


def _gamma(gap: Gamma, t: float) -> float | None:
    """The sum over n of P(n gaps end by t), where the terms that are neither 0 nor 1 are few enough."""
    x = t / gap.scale
    reach = 10 * sqrt(x) + 50
    if reach / gap.shape > 50_000 or x > 1e15:
        return None
    certain = max(floor((x - reach) / gap.shape), 0)
    n = np.arange(certain + 1.0, ceil((x + reach) / gap.shape) + 1)
    return certain + poisson.at_least(n * gap.shape, x).sum()


def _discrete(gaps: Rule, t: float) -> float:
    values, probs = gaps
    t *= 1 + _ON_TIME
    if len(values) == 1:
        return floor(t / values[0])
    if t < values[0]:
        return 0.0
    within = values[values <= t], probs[values <= t]
    if step := common_step(within[0], _POINTS, atom_sums.SAME):
        last = floor(t / step)
        events = _on_lattice(np.bincount(np.rint(within[0] / step).astype(int), within[1]), min(last, _POINTS))
        if last <= _POINTS:
            return events.sum()
        limit = step / (values @ probs)
        if np.allclose(events[_POINTS // 2 :], limit, rtol=1e-6, atol=0):
            return events.sum() + (last - _POINTS) * limit
    try:
        return _listed(within, t)
    except atom_sums.TooManySums:
        coarse, fine = (within[1].sum() + _rounded(within, t, points) for points in (_POINTS // 2, _POINTS))
    if abs(fine - coarse) > 1e-6 * fine:
        raise QueueError("The events by this time are too many and too regular to count exactly: round the values.")
    return fine


def _on_lattice(probs: np.ndarray, last: int) -> np.ndarray:
    """The mean number of events at each point up to `last`: the power series of P/(1 − P), by a damped FFT."""
    size = 4 << last.bit_length()
    damping = 1e-13 ** (np.arange(last + 1) / size)
    p = np.fft.rfft(probs[: last + 1] * damping[: len(probs)], size)
    return np.fft.irfft(p / (1 - p))[: last + 1] / damping


def _listed(gaps: Rule, t: float) -> float:
    """From the possible times of each event in turn."""
    times, total, work = gaps, 0.0, 0
    while len(times[0]):
        total += times[1].sum()
        work += len(times[0]) * len(gaps[0]) + 1000
        if work > atom_sums.MOST_SUMS:
            raise atom_sums.TooManySums
        values, probs = atom_sums.add(times, gaps)
        times = values[values <= t], probs[values <= t]
    return total


def _rounded(gaps: Rule, t: float, points: int) -> float:
    """The events after the first, with each gap shared between two lattice points so as to keep its mean."""
    probs = shared_out(gaps[0] / t * (points - 0.5), gaps[1])
    return _on_lattice(probs, points - 1).sum() - probs[:points].sum()
