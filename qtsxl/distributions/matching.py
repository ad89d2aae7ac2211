"""Distributions with a given mean and squared coefficient of variation (Bolch, Table 1.3)."""

from collections.abc import Callable
from math import ceil, gamma, sqrt
from typing import Any

import numpy as np

from qtsxl.core.errors import QueueError, require_size, show
from qtsxl.distributions.base import Distribution
from qtsxl.distributions.discrete import Constant
from qtsxl.distributions.gamma import Erlang, Exponential, Gamma
from qtsxl.distributions.skewed import Lognormal, Pareto, Weibull, weibull_scv
from qtsxl.distributions.stages import MOST_STAGES, Coxian, Hyperexponential, Hypoexponential


def match(mean: float, scv: float, family: str = "auto", p: float | None = None) -> Distribution:
    """The member of a family in `MATCHES` with these moments. `p` is a hyperexp's first probability."""
    if p is None:
        return MATCHES[family](mean, scv)
    if family != "hyperexp" and not (family == "auto" and scv > 1):
        raise QueueError("p is the first probability of a hyperexp: leave it out for any other family.")
    return _hyperexp(mean, scv, p)


def _require(holds: bool, family: str, domain: str, scv: float) -> None:
    if not holds:
        raise QueueError(f'For {family}, scv must be {domain}, not {show(scv)}: the family "auto" fits any.')


def _stages(scv: float) -> int:
    return max(ceil(1 / max(scv, 1e-300) - 1e-9), 1)


def _auto(mean: float, scv: float) -> Distribution:
    if scv == 0:
        return Constant(mean)
    if scv == 1:
        return Exponential(mean)
    return _coxian(mean, scv) if scv < 1 else _hyperexp(mean, scv)


def _erlang(mean: float, scv: float) -> Distribution:
    _require(0 < scv <= 1, "erlang", "above 0 and at most 1", scv)
    return Erlang(_stages(scv), mean)


def _hypoexp(mean: float, scv: float) -> Distribution:
    _require(0.5 <= scv < 1, "hypoexp", "at least 0.5 and below 1", scv)
    r = sqrt(2 * scv - 1)
    return Hypoexponential([mean * (1 - scv) / (1 + r), mean * (1 + r) / 2])


def balanced_shares(scv: Any) -> tuple[Any, Any]:
    """The probabilities of two exponential branches that each contribute half of the mean."""
    likely = (1 + ((scv - 1) / (scv + 1)) ** 0.5) / 2
    return likely, 1 / (2 * (scv + 1) * likely)


def _hyperexp(mean: float, scv: float, p: float | None = None) -> Distribution:
    _require(scv > 1, "hyperexp", "above 1", scv)
    if p is None:
        likely, rare = balanced_shares(scv)
        return Hyperexponential([likely, rare], [mean / (2 * likely), mean / (2 * rare)])
    h = (scv - 1) / 2
    if not h / (1 + h) < p < 1:
        raise QueueError(f"At scv = {show(scv)}, p must be above {show(h / (1 + h))} and below 1, not {show(p)}.")
    return Hyperexponential([p, 1 - p], [mean * (1 - sqrt(h * (1 - p) / p)), mean * (1 + sqrt(h * p / (1 - p)))])


def _coxian(mean: float, scv: float) -> Distribution:
    _require(scv > 0, "coxian", "above 0", scv)
    if scv >= 1:
        likely, rare = balanced_shares(scv)
        return Coxian([mean / (2 * likely), mean / (2 * rare)], [rare * (2 * likely - 1) / likely])
    k = _stages(scv)
    require_size(k, MOST_STAGES, "stages", 'use the family "gamma"')
    if k == 1:
        return Coxian([mean], [])
    # The smaller root of the book's quadratic, in the form that is exactly 0 at scv = 1/k.
    b = max(2 * k * (k * scv - 1) / ((k - 1) * (2 * k * scv + k - 2 + sqrt(k * k + 4 - 4 * k * scv))), 0.0)
    return Coxian([mean / (k - b * (k - 1))] * k, [1 - b] + [1.0] * (k - 2))


def _gamma(mean: float, scv: float) -> Distribution:
    _require(scv > 0, "gamma", "above 0", scv)
    return Gamma(mean, scv)


def _lognormal(mean: float, scv: float) -> Distribution:
    _require(scv > 0, "lognormal", "above 0", scv)
    return Lognormal(mean, mean * sqrt(scv))


def weibull_shape(scv: Any) -> np.ndarray:
    """The shapes with these scvs, by bisection in the logarithm."""
    low, high = np.full_like(scv, 0.01, dtype=float), np.full_like(scv, 1e9, dtype=float)
    for _ in range(58):
        middle = np.sqrt(low * high)
        too_wide = weibull_scv(middle) > scv
        low, high = np.where(too_wide, middle, low), np.where(too_wide, high, middle)
    return high


def _weibull(mean: float, scv: float) -> Distribution:
    _require(1e-11 <= scv <= 1e11, "weibull", "from 1e-11 to 1e+11", scv)
    shape = 1.0 if scv == 1 else float(weibull_shape(scv))
    return Weibull(shape, mean / gamma(1 + 1 / shape))


def _pareto(mean: float, scv: float) -> Distribution:
    _require(scv > 1, "pareto", "above 1", scv)
    shape = 2 * scv / (scv - 1)
    return Pareto(shape, mean * (shape - 1))


MATCHES: dict[str, Callable[[float, float], Distribution]] = {
    "auto": _auto,
    "erlang": _erlang,
    "hypoexp": _hypoexp,
    "hyperexp": _hyperexp,
    "coxian": _coxian,
    "gamma": _gamma,
    "lognormal": _lognormal,
    "weibull": _weibull,
    "pareto": _pareto,
}
