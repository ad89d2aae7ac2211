"""Poisson terms and tails in constant time, with small relative error at any size.

Every function takes numbers or arrays, and any real n >= 0.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

# Beyond this many standard deviations, continued fractions of this depth reach full precision.
_FAR, _DEPTH = 4, 40
# SciPy cuts its series for the upper tail short from about this size on.
_LARGE = 10_000


def piecewise(condition: Any, if_true: Callable[..., Any], if_false: Callable[..., Any], *args: Any) -> Any:
    """Like `np.where`, but each function sees only its own entries, and plain numbers stay quick."""
    if not isinstance(condition, np.ndarray) or not condition.ndim:
        return if_true(*args) if condition else if_false(*args)
    condition, *arrays = np.broadcast_arrays(condition, *args)
    result = np.empty(condition.shape)
    for part, function in ((condition, if_true), (~condition, if_false)):
        if part.all():
            result[...] = function(*arrays)
        elif part.any():
            result[part] = function(*(array[part] for array in arrays))
    return result


def pmf(n: Any, mean: Any) -> Any:
    return np.exp(log_pmf(n, mean))


def log_pmf(n: Any, mean: Any) -> Any:
    return piecewise((n < 15) | (mean == 0), _log_pmf_direct, _log_pmf_saddle, n, mean)


def _log_pmf_direct(n: Any, mean: Any) -> Any:
    return scipy.special.xlogy(n, mean) - mean - scipy.special.gammaln(n + 1.0)


def _log_pmf_saddle(n: Any, mean: Any) -> Any:
    """Loader's (2000) form: n·log(mean) and log(n!) are huge and nearly equal, so cancel them on paper."""
    r = 1 / (1.0 * n * n)
    stirling = (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r * (1 / 1680 - r / 1188)))) / n
    deviance = n * np.log1p(np.maximum((n - mean) / mean, -1 + 1e-16)) - (n - mean)
    return -stirling - deviance - 0.5 * np.log(2 * math.pi * n)


def below(n: Any, mean: Any) -> Any:
    """P(N < n), which is the regularised upper incomplete gamma function Q(n, mean)."""
    return piecewise(_far_above(n, mean), lambda n, a: 1 - _far_tail(n, a), _gamma_q, n, mean)


def at_least(n: Any, mean: Any) -> Any:
    """P(N >= n), which is also the chance that n stages of rate 1 are done by time `mean`."""
    return piecewise(_far_above(n, mean), _far_tail, _gamma_p, n, mean)


def odds_below(n: Any, mean: Any) -> Any:
    """P(N < n) / P(N = n), which stays finite where both underflow."""
    return piecewise(mean > n + _FAR * n**0.5 + 10, _far_odds, _near_odds, n, mean)


def _gamma_q(n: Any, mean: Any) -> Any:
    return piecewise(n == 0, lambda n, a: 0.0, scipy.special.gammaincc, 1.0 * n, mean)


def _gamma_p(n: Any, mean: Any) -> Any:
    return piecewise(n == 0, lambda n, a: 1.0, scipy.special.gammainc, 1.0 * n, mean)


def _far_above(n: Any, mean: Any) -> Any:
    return (n > _LARGE) & (n > mean + _FAR * n**0.5)


def _far_tail(n: Any, mean: Any) -> Any:
    gap, rest = n - mean, 0.0
    for k in range(_DEPTH, 0, -1):
        rest = k * mean / (gap + k + rest)
    return pmf(n, mean) * n / (gap + rest)


def _near_odds(n: Any, mean: Any) -> Any:
    return below(n, mean) / pmf(n, mean)


def _far_odds(n: Any, mean: Any) -> Any:
    """Legendre's continued fraction for the incomplete gamma function."""
    gap, rest = mean - n, 0.0
    for k in range(_DEPTH, 0, -1):
        rest = k * (n - k) / (gap + (2 * k + 1) + rest)
    return n / (gap + 1 + rest)
