"""The number A of Poisson arrivals during a random time."""

from functools import lru_cache
from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from qtsxl.core.arrays import frozen
from qtsxl.core.errors import require_size
from qtsxl.distributions.base import UNDERFLOW, Distribution
from qtsxl.distributions.phase_type import PhaseType
from qtsxl.distributions.special import sums_from
from qtsxl.numerics import poisson

MOST_TERMS = 1_000_000
_ROWS = 64
"""Terms that are computed together."""
_REACH = 27
"""A Poisson term underflows once √n and √mean are further apart than this."""


class Arrivals(NamedTuple):
    """Read-only arrays over n = 0, 1, …, each entry with its own relative accuracy."""

    pmf: np.ndarray
    """P(A = n)."""
    sf: np.ndarray
    """P(A > n)."""
    excess: np.ndarray
    """E[max(A − n, 0)], which is the sum of `sf` from n on; inf where the time's mean is."""


def arrivals_during(time: Distribution, rate: float, count: int) -> Arrivals:
    """The first `count` terms for arrivals at `rate` ≥ 0. Only positive numbers are ever added."""
    require_size(count, MOST_TERMS, "terms for the number of arrivals", "ask about a smaller number")
    # Rounding the count up lets a table of rising n share a few solutions.
    pmf, sf, excess = _solve(time.as_time(), float(rate), _ROWS << (max(int(count) - 1, 0) // _ROWS).bit_length())
    return Arrivals(pmf[:count], sf[:count], excess[:count])


@lru_cache(maxsize=32)
def _solve(time: Distribution, rate: float, count: int) -> Arrivals:
    with np.errstate(all="ignore"):
        if rate == 0:
            pmf, beyond, overshoot = np.eye(1, count)[0], 0.0, 0.0
        elif isinstance(time, PhaseType):
            pmf, beyond, overshoot = _through_phases(time, rate, count)
        else:
            pmf, beyond, overshoot = _by_quadrature(time, rate, count)
    sf = np.minimum(sums_from(pmf[1:]) + beyond, 1.0)
    return Arrivals(frozen(pmf), frozen(sf), frozen(sums_from(sf)[:-1] + overshoot))


def _through_phases(time: PhaseType, rate: float, count: int) -> tuple[np.ndarray, float, float]:
    """The terms, P(A ≥ count) and E[max(A − count, 0)], from the phase at each arrival."""
    phase, sojourns = time.phase_type[0], time.sojourns(rate)
    step, finish = rate * sojourns, sojourns @ time.exit_rates
    pmf = np.zeros(count)
    for n in range(count):
        pmf[n] = phase @ finish
        phase = phase @ step
        if n % _ROWS == 0 and phase.sum() < UNDERFLOW:
            return pmf, 0.0, 0.0
    return pmf, float(phase.sum()), float(rate * phase @ time.sojourns(0.0).sum(axis=1))


def _by_quadrature(time: Distribution, rate: float, count: int) -> tuple[np.ndarray, float, float]:
    """The same, as a mixture of Poisson distributions."""
    nodes, weights = time.quadrature(rate, count, negligible=UNDERFLOW)
    means = np.minimum(rate * nodes, 1e300)
    roots, log_weights = np.sqrt(means), np.log(weights)
    pmf = np.zeros(count)
    for start in range(0, count, _ROWS):
        near = slice(*np.searchsorted(roots, [sqrt(start) - _REACH, sqrt(start + _ROWS) + _REACH]))
        pmf[start : start + _ROWS] = _mixed_terms(start, means[near], log_weights[near])
    last, beyond = np.exp(poisson.log_pmf(count - 1, means)), poisson.at_least(count, means)
    overshoot = weights @ np.maximum((means - count) * beyond + means * last, 0.0)
    return pmf, float(weights @ beyond), inf if time.mean == inf else float(overshoot)


def _mixed_terms(start: int, means: np.ndarray, log_weights: np.ndarray) -> np.ndarray:
    """Σ weight·P(Poisson(mean) = n) for a block of n, each term from the one before it."""
    lift = 2.0**500  # A term too small to hold at the block's start may matter by its end.
    logs = poisson.log_pmf(start, means) + log_weights
    terms = np.where(logs > -700, np.exp(logs) * lift, np.exp(logs + np.log(lift)))
    sums = np.empty(_ROWS)
    for row in range(_ROWS):
        sums[row] = terms.sum()
        terms *= means
        terms /= start + row + 1
    return sums / lift
