"""Roughly how many arrivals a system takes to forget its past, which sets how long a run must be.

These are the relaxation times of Brownian approximations. They need only be right to a small factor.
"""

import math

import numpy as np

from qtsxl.distributions import Distribution
from qtsxl.simulation.station import Station

_LEAST_VARIABILITY = 0.05
_MOST_VARIABILITY = 100.0  # stands in for an infinite variance


def variability(law: Distribution) -> float:
    return min(max(law.scv, _LEAST_VARIABILITY), _MOST_VARIABILITY)


def of_line(load: float, c: float, noise: float) -> float:
    """An unlimited line. `noise` is the variability of the arrivals plus that of service."""
    rho = load / c
    return load * noise + (noise * rho / (1 - rho) ** 2 if rho != 1 else math.inf)


def of_station(station: Station) -> float:
    rates = np.array([1 / gap.mean for gap in station.arrival])
    load = float(rates @ [law.mean for law in station.service])
    noise = max(map(variability, station.arrival)) + max(map(variability, station.service))
    if station.m:
        # Units that start together drift apart slowly if their times away hardly vary.
        present = station.m * (load if station.k < station.m else min(load, 1))
        return station.m * (1 + 1 / variability(station.arrival[0])) + present * noise
    rho, room = load / station.c, station.k - station.c
    reach = height = room  # how far the queue wanders at full load, and how high an overload drives it
    if patience := station.patience[0]:
        rare = (1 + rates.sum() * patience.quantile(0.5)) ** -0.5
        reach = min(room, rates.sum() * patience.quantile(min(rare, 0.5)))
        height = min(room, rates.sum() * patience.quantile(min(max(1 - 1 / rho, 0), 0.99)))
    filling = height * rho / (rho - 1) if rho > 1 else 0
    wandering = load * noise + (max(reach, height) if rho > 1 else reach) ** 2 / noise
    return min(of_line(load, station.c, noise) + filling, wandering)


def of_closed(m: int, demands: np.ndarray) -> float:
    """Everybody starts at one node, and must drain to the bottleneck. `demands` is each node's work per server."""
    *_, second, first = 0, *np.sort(demands)
    return m + min(m * m / 10, m * first / (first - second) if first > second else math.inf)
