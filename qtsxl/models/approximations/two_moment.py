"""Two-moment formulas for one G/G/c station, for numbers or arrays. GGAPPROX and QNA share them."""

from typing import Any

import numpy as np


def allen_cunneen(scv_a: Any, scv_s: Any) -> Any:
    """The mean wait, as a multiple of that in M/M/c."""
    return (scv_a + scv_s) / 2


def klb(rho: Any, scv_a: Any, scv_s: Any) -> Any:
    """The same with Krämer and Langenbach-Belz's correction for arrivals that are more regular than Poisson."""
    exponent = np.divide(-2 * (1 - rho) * (1 - scv_a) ** 2, 3 * rho * (scv_a + scv_s))
    return allen_cunneen(scv_a, scv_s) * np.where(scv_a < 1, np.exp(exponent), 1.0)


def departure_line(rho: Any, scv_s: Any, c: Any) -> tuple[Any, Any]:
    """The slope and intercept of Whitt's line, which gives the departures' SCV from the arrivals'."""
    return (1 - rho) * (1 + rho), rho**2 * (1 - 1 / np.sqrt(c) + scv_s / np.sqrt(c))
