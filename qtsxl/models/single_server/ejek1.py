from typing import Annotated

import numpy as np

from qtsxl.core import STATES, WAITS, Block, QueueError, SpecialCase, WhatIf, cached, like, measure, model, require_size
from qtsxl.distributions import Erlang
from qtsxl.models.kinds import ArrivalRate, ServiceRate
from qtsxl.models.queue import Queue
from qtsxl.models.single_server.capacity import require_keeping_up
from qtsxl.models.single_server.erlang_stages import EKM1, MEK1, ArrivalStages, ServiceStages
from qtsxl.models.single_server.gph1 import GPH1, PART, ROOT
from qtsxl.models.single_server.phase_ladder import MAX_PHASES
from qtsxl.numerics.roots import find_crossing

_MAX_ROOTS = 10_000


@model(
    "Ej/Ek/1: Erlang arrival gaps and service times",
    source="Shortle §4.3.5",
    rank=7,
    like=GPH1,
    measures="Means, Waits, States, QN, ROOTS",
    example={"lam": 1.2, "mu": 1.5, "arrival_stages": 3, "service_stages": 2},
    views=(
        STATES,
        WAITS,
        WhatIf("What if arrivals are more regular", "WQ; PWAIT", vary="arrival_stages", start="1"),
        WhatIf("What if service is more regular", "WQ; PWAIT", vary="service_stages", start="1"),
    ),
    limits=f"Up to {MAX_PHASES} stages of service; with one arrival stage, as many as MEK1.",
    errata=("Where j and k share a factor, some of the other roots lie on the unit circle; Shortle says outside it.",),
)
class EJEK1(SpecialCase):
    """One server, where a gap between arrivals is j exponential stages in a row and a service is k of them. Both
    are then more regular than in MM1, and the more stages, the shorter the waits. The rates are of whole gaps and
    whole services, not of stages. For other arrivals or services use GPH1 or GG1.
    """

    lam: ArrivalRate
    mu: ServiceRate
    arrival_stages: Annotated[int, like(ArrivalStages, symbol="j", high=1e12)]
    service_stages: ServiceStages

    def check(self) -> None:
        require_keeping_up(self.lam, self.mu, "PHPHC", "QUEUE")
        if self.arrival_stages > 1:
            way_out = "use fewer, or GG1 with constant service"
            require_size(self.service_stages, MAX_PHASES, "stages of service", way_out)

    @cached
    def solver(self) -> Queue:
        if self.service_stages == 1:
            return EKM1(self.lam, self.mu, self.arrival_stages)
        if self.arrival_stages == 1 or not self.lam:
            return MEK1(self.lam, self.mu, self.service_stages)
        return GPH1(Erlang(self.arrival_stages, 1 / self.lam), Erlang(self.service_stages, 1 / self.mu))

    @measure("Roots inside the unit circle", "z", per=(ROOT, PART))
    def ROOTS(self) -> Block:
        """The k roots with |z| < 1 of kμ·z^(j+k) − (jλ + kμ)·z^k + jλ, a row each: real part, imaginary part."""
        j, k = self.arrival_stages, self.service_stages
        require_size(k, _MAX_ROOTS, "roots", "use fewer stages of service")
        if not self.lam:
            return np.zeros((k, 2))
        upper = _upper_roots(j, k, k * self.mu / (j * self.lam))
        real = 2 * np.arange(len(upper)) % k == 0
        roots = np.concatenate([upper[real].real, upper[~real], upper[~real].conj()])
        order = np.lexsort((-roots.imag, -np.round(roots.real / abs(roots).max(), 13)))
        return np.column_stack([roots.real, roots.imag])[order]


def _upper_roots(j: int, k: int, speed: float) -> np.ndarray:
    """Those on or above the real axis, of z⁻ᵏ = 1 + speed·(1 − zʲ): z = ω·exp(−x) for each kth root of unity ω."""
    turns = np.arange(k // 2 + 1)
    twists = np.exp(2j * np.pi * (turns * (j % k) % k) / k)  # ωʲ
    # Where ωʲ is 1, x = 0 is a root too, which is divided out. The others start from that real x.
    x = np.full(len(turns), find_crossing(lambda x: 1 - np.log1p(-speed * np.expm1(-j * x)) / (k * x), 1 / k), complex)
    twisted = twists != 1
    for trial in range(200):
        power = twists[twisted] * np.exp(-j * x[twisted])
        base = 1 + speed * (1 - power)
        slope = j * speed * power / base if trial > 3 else 0  # a few plain substitutions bring Newton within reach
        x[twisted] -= (step := (k * x[twisted] - np.log(base)) / (k - slope))
        if trial > 3 and np.all(abs(step) < 1e-13):
            return np.exp(2j * np.pi * turns / k - x)
    raise QueueError("The roots cannot be told apart with so many stages: use fewer, or the other measures.")
