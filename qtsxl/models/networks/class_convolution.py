"""Convolution over the populations of several classes, in logarithms and with no subtraction.

With s = Σ demand·z over the classes, a node of c servers has the generating function F(s) = N(s)/(1 − s/c), where
N(s) = Σ (1 − n/c)sⁿ/n! over n < c. The normalising constant G(m) is the coefficient of z^m in the product of all F.
"""

import math
from itertools import accumulate, pairwise

import numpy as np
import scipy

from qtsxl.core import require_size
from qtsxl.numerics.convolution import log_sum

MAX_POPULATIONS = 2_000_000
_MAX_STEPS = 6e8
_STEPS_PER_LEVEL = 2500  # what one round of a Python loop costs


def require_solvable(m: np.ndarray, c: np.ndarray) -> None:
    """`c` lists the servers of the nodes at which a queue can form."""
    way_out = "use fewer classes, customers or servers"
    size = math.prod(float(n + 1) for n in m)
    require_size(size, MAX_POPULATIONS, "combinations of class populations", way_out)
    sweeps, levels = np.sum(3 * c + 4) + 4, 3 * m.sum() * len(c)
    require_size(sweeps * size * len(m) + levels * _STEPS_PER_LEVEL, _MAX_STEPS, "steps of convolution", way_out)


class _Lattice:
    """Every population up to m, ordered by its total. A series is the logs of its coefficients, in that order."""

    def __init__(self, m: np.ndarray) -> None:
        grid = np.indices(tuple(m + 1), dtype=np.int32).reshape(len(m), -1)
        totals = grid.sum(axis=0)
        order = np.argsort(totals, kind="stable")  # so the reverse of a series runs over m − n
        self.points = grid[:, order]
        self.levels = [slice(*ends) for ends in pairwise(np.cumsum(np.bincount(totals)))]
        strides = np.append(np.cumprod(m[:0:-1] + 1)[::-1], 1)
        # The place of n with one fewer of each class, or −1 if there is none.
        self.fewer = np.where(self.points > 0, np.argsort(order)[order - strides[:, None]], -1)

    def shifted(self, series: np.ndarray) -> np.ndarray:
        """The series times each class's z."""
        return np.append(series, -np.inf)[self.fewer]

    def times(self, series: np.ndarray, polynomial: np.ndarray, log_demands: np.ndarray) -> np.ndarray:
        """Times a polynomial in s, by Horner's rule."""
        if not len(polynomial):
            return np.full_like(series, -np.inf)
        product = series + polynomial[-1]
        for coefficient in polynomial[-2::-1]:
            product = log_sum(np.vstack([self.shifted(product) + log_demands[:, None], series + coefficient]), axis=0)
        return product

    def divided(self, series: np.ndarray, log_demands: np.ndarray) -> np.ndarray:
        """Divided by 1 − s."""
        quotient = np.append(series, -np.inf)
        for level in self.levels:
            earlier = quotient[self.fewer[:, level]] + log_demands[:, None]
            quotient[level] = np.logaddexp(quotient[level], np.logaddexp.reduce(earlier))
        return quotient[:-1]


def solve_classes(
    m: np.ndarray, demands: np.ndarray, c: np.ndarray, delays: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each class's throughput, and by class and node the time per visit over the service time.

    `demands` has a row per class and a column per node that can queue; `delays` is each class's demand elsewhere.
    """
    lattice = _Lattice(m)
    units = np.maximum(delays / m, (demands / c).max(axis=1, initial=0))  # these keep the logarithms small
    logs = np.log(demands.T / units)
    numerators = [np.log1p(-n / len(n)) - scipy.special.gammaln(n + 1) for n in map(np.arange, c)]

    def joined(series: np.ndarray, i: int) -> np.ndarray:
        return lattice.times(lattice.divided(series, logs[i] - np.log(c[i])), numerators[i], logs[i])

    terms = scipy.special.xlogy(lattice.points, (delays / units)[:, None]) - scipy.special.gammaln(lattice.points + 1)
    so_far = terms.sum(axis=0)
    nobody = np.where(np.arange(len(so_far)) == 0, 0.0, -np.inf)
    later = list(accumulate(range(len(c) - 1, 0, -1), joined, initial=nobody))
    slopes = np.empty(demands.shape)
    for i, numerator in enumerate(numerators):
        # By the arrival theorem the stretch is G(m less one) with F′ for F, over G(m less one).
        per_server = logs[i] - np.log(c[i])
        quotient = lattice.divided(so_far, per_server)
        so_far = lattice.times(quotient, numerator, logs[i])
        derivative = np.logaddexp(
            lattice.times(quotient, numerator[1:] + np.log(np.arange(1, c[i])), logs[i]),
            lattice.divided(so_far, per_server) - np.log(c[i]),
        )
        slopes[:, i] = log_sum(lattice.shifted(derivative) + later.pop()[::-1])
    one_fewer = so_far[lattice.fewer[:, -1]]
    return np.exp(one_fewer - so_far[-1]) / units, np.exp(slopes - one_fewer[:, None])
