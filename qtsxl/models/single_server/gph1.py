from typing import Annotated

import numpy as np

from qtsxl.core import WAITS, Block, Number, QueueError, WhatIf, cached, like, measure, model, require_size
from qtsxl.core.units import PLAIN, Axis
from qtsxl.distributions import Distribution, Erlang
from qtsxl.distributions.kinds import Interarrival, PhaseServiceTime
from qtsxl.models.kinds import Count, ServiceRate
from qtsxl.models.renewal import FOUND, Renewal, require_longer_gaps
from qtsxl.models.single_server.phase_ladder import MAX_PHASES, PhaseLadder
from qtsxl.numerics.matrix_exponential import MatrixExponential
from qtsxl.numerics.qbd import MatrixGeometric

_MEASURES = "Means, Waits, States, QN, L_ARRIVAL"
_LIMITS = f"Up to {MAX_PHASES} stages of service. The relative error is about 1e-15/(1 − ρ)."
ROOT = Axis("root")
PART = Axis("real, imaginary", room=2)


@model(
    "G/PH/1: any arrivals, service in phases",
    source="Shortle §7.1.1",
    rank=25,
    measures=_MEASURES,
    example={"arrival": "uniform(low=0.5, high=2.5)", "service": "hyperexp(probs=[0.8, 0.2], means=[0.5, 3])", "t": 3},
    views=(FOUND, WAITS),
    limits=_LIMITS,
)
class GPH1(Renewal):
    """Customers arrive at independent gaps of any distribution at one server, whose service is made of exponential
    stages: Erlang, hyperexponential, Coxian or any phase type. Such a service can match any mean and variance
    (DIST_MATCH), and the results are exact. For other service times use GG1.
    """

    arrival: Interarrival
    service: Annotated[Distribution, like(PhaseServiceTime, hint="GG1 takes any family")]

    def check(self) -> None:
        require_longer_gaps(self.arrival.mean, self.mean_service)
        require_size(self.service.phases, MAX_PHASES, "stages of service", "use fewer, or GG1")

    @property
    def mean_service(self) -> float:
        return self.service.mean

    @cached
    def ladder(self) -> PhaseLadder:
        return PhaseLadder(self.arrival, self.service)

    @property
    def wait(self) -> MatrixExponential:
        return self.ladder.wait

    @property
    def stay(self) -> MatrixExponential:
        return self.ladder.stay

    @cached
    def found(self) -> MatrixGeometric:
        """An arrival finds n or more if the customer n before it is still there."""
        over_gap = self.ladder.over_gap()
        return MatrixGeometric(np.zeros(0), self.stay.start, over_gap, 1 - over_gap.sum(axis=1))

    @cached
    def counts(self) -> MatrixGeometric:
        found = self.found
        staying = self.lam * np.linalg.solve(-self.wait.generator, found.end)
        return MatrixGeometric(np.array([1 - self.RHO]), found.start, found.R, staying - found.R @ staying)

    @measure
    def P0(self) -> float:
        return 1 - self.RHO

    @measure
    def PN(self, n: Count) -> float:
        return self.counts.pmf(n)

    @measure
    def L_VAR(self) -> float:
        return self.counts.variance()


# fmt: off
Stages = Annotated[int, Number("Stages of service", "k", PLAIN,
    "A service is this many exponential stages in a row; its variance is the mean squared over this.",
    low=1, whole=True)]
# fmt: on


@model(
    "G/Ek/1: any arrivals, Erlang service",
    source="Shortle §7.1",
    rank=26,
    measures=f"{_MEASURES}, ROOTS",
    example={"arrival": "uniform(low=1, high=4)", "mu": 0.5, "stages": 3},
    views=(FOUND, WAITS, WhatIf("What if service gets more regular", "WQ; PWAIT", vary="stages", start="1")),
    limits=_LIMITS,
    errata=("The wait decays at the rates stages·mu·(1 − root); Shortle's Example 7.1 leaves out the stages.",),
)
class GEK1(GPH1):
    """Customers arrive at independent gaps of any distribution at one server, whose service is Erlang: several
    exponential stages in a row, with mean 1/μ in all. More stages make service more regular and waits shorter. The
    numbers count customers, not stages. For other services use GPH1 or GG1.
    """

    arrival: Interarrival
    mu: ServiceRate
    stages: Stages

    def check(self) -> None:
        require_longer_gaps(self.arrival.mean, 1 / self.mu)
        require_size(self.stages, MAX_PHASES, "stages", "use fewer, or GG1 with the constant service that they near")

    @cached
    def service(self) -> Distribution:  # type: ignore[override]
        return Erlang(self.stages, 1 / self.mu)

    @measure("Roots inside the unit circle", "z", per=(ROOT, PART))
    def ROOTS(self) -> Block:
        """The roots of zᵏ = A*(kμ(1 − z)), a row each: real part, imaginary part. Each gives a term of the wait."""
        roots = self._polished(np.linalg.eigvals(self.wait.propagator.jump).astype(complex))
        return np.column_stack([roots.real, roots.imag])[np.lexsort((-roots.imag, -roots.real))]

    def _polished(self, roots: np.ndarray) -> np.ndarray:
        """The eigenvalues are the roots, but lose digits with many stages. Aberth's method restores them."""
        k, rate = self.stages, self.stages * self.mu
        if k == 1:
            return self.wait.start.astype(complex)

        def miss(z: np.ndarray) -> np.ndarray:
            return self.arrival.lst(rate * (1 - z)) - z**k

        for _ in range(150):
            nudge = 1e-6 * np.minimum(np.abs(roots), 1 - np.abs(roots))
            newton = miss(roots) * 2 * nudge / (miss(roots + nudge) - miss(roots - nudge))
            apart = roots[:, None] - roots + np.diag(np.full(k, np.inf))
            step = newton / (1 - newton * ((1 / apart).sum(axis=1) + 1 / (roots - 1)))
            roots = roots - step
            if not np.isfinite(roots).all():
                break
            roots = np.where(np.abs(roots) < 1, roots, 0.95 * roots / np.abs(roots))
            if (np.abs(step) < 1e-10 * np.abs(roots)).all():
                real, upper = (
                    roots[np.abs(roots.imag) <= 1e-9 * np.abs(roots)],
                    roots[roots.imag > 1e-9 * np.abs(roots)],
                )
                return np.concatenate([real.real, upper, upper.conj()])
        raise QueueError(
            f"The {k} roots are too small or too close together to be told apart: use fewer stages, or the other "
            "measures, which do not need them."
        )
