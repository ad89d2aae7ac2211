"""G/PH/1: the phase in which a service runs as the work first passes its earlier peak.

With service (α, T) and exit rates t, that vector is the least η with η = α·E[exp((T + t·η)·gap)], and the wait
is of phase type (η, T + t·η). Substitution crawls at high load, so each step is scaled to give the wait its true
rate of decay, which one equation in the transforms supplies, and the steps are then extrapolated (Anderson).
"""

import math
from itertools import accumulate

import numpy as np

from qtsxl.core import QueueError
from qtsxl.distributions import Distribution, Erlang
from qtsxl.numerics.matrix_exponential import MatrixExponential
from qtsxl.numerics.roots import find_root

MAX_PHASES = 200
_MOST_STEPS = 300
_MEMORY = 25  # steps that the extrapolation draws on
_STIFFEST = 1e9  # the fastest stage's rate over the wait's rate of decay; rounding errors grow with it


class PhaseLadder:
    """`wait` is the time in the queue, and `stay` the time in the system."""

    def __init__(self, arrival: Distribution, service: Distribution) -> None:
        assert service.phase_type is not None
        self._alpha, self._t = service.phase_type
        self._erlang = isinstance(service, Erlang)
        self._exits = np.maximum(-self._t.sum(axis=1), 0)
        fastest = -np.diag(self._t).min()
        # A cycle through m stages stops ringing after about 2m² of them, and is smooth over a few.
        gaps, weights = arrival.quadrature(fastest / 4, len(self._t) ** 2 // 2, negligible=1e-300)
        matter = _until_negligible(weights)
        self._gaps, self._weights = gaps[matter], weights[matter]

        decay = _decay_rate(arrival, service)
        if not fastest < _STIFFEST * (decay or service.decay_rate):
            raise _out_of_reach()
        # η times this is 1 exactly when the wait decays at that rate.
        self._gauge = decay and np.linalg.solve(-self._t - decay * np.eye(len(self._t)), self._exits)
        self.wait = self._wait(self._fixed_point())
        self.stay = MatrixExponential(self._alpha, self.wait.generator)

    def over_gap(self) -> np.ndarray:
        """E[exp(U·gap)], where U is the generator of the wait."""
        propagator, size = self.wait.propagator, len(self._t)
        if self._erlang and size > 1:  # To start a stage later is to make one more jump.
            rows = accumulate(range(1, size), lambda row, _: row @ propagator.jump, initial=self.wait.start)
            return np.array(list(rows))
        matter = _until_negligible(self._weights * propagator.path(np.ones(size))(self._gaps).sum(axis=1))
        return propagator.average(np.eye(size), self._gaps[matter], self._weights[matter])

    def _wait(self, eta: np.ndarray) -> MatrixExponential:
        return MatrixExponential(eta, self._t + np.outer(self._exits, eta))

    def _step(self, eta: np.ndarray) -> np.ndarray:
        image = self._wait(eta).propagator.average(self._alpha[None], self._gaps, self._weights)[0]
        return image / (np.sum(image * self._gauge) or 1)

    def _fixed_point(self) -> np.ndarray:
        eta = np.zeros_like(self._alpha)
        images: list[np.ndarray] = []
        misses: list[np.ndarray] = []
        best, least, since = eta, math.inf, 0
        for _ in range(_MOST_STEPS):
            image = self._step(eta)
            images, misses = [*images[-_MEMORY:], image], [*misses[-_MEMORY:], image - eta]
            error = np.abs(misses[-1]).sum() / (image.sum() or 1)
            best, least, since = (image, error, 0) if error < least else (best, least, since + 1)
            if least < 1e-15 or (least < 1e-11 and since > 2) or not math.isfinite(error):
                break
            changes = np.diff(misses, axis=0)
            sizes = np.abs(changes).sum(axis=1) + 1e-300
            mix = np.linalg.lstsq(changes.T / sizes, misses[-1], rcond=1e-10)[0] / sizes
            eta = np.maximum(image - mix @ np.diff(images, axis=0), 0)
            if not eta.sum() < 1:
                eta, images, misses = image, [], []
        if not (least < 1e-10 and best.sum() < 1 - 1e-10):
            raise _out_of_reach()
        return best


def _until_negligible(terms: np.ndarray) -> slice:
    return slice(max(np.count_nonzero(np.cumsum(terms[::-1]) > 1e-20 * terms.sum()), 1))


def _decay_rate(arrival: Distribution, service: Distribution) -> float:
    """The γ > 0 with A*(γ)·B*(−γ) = 1, or 0 where it is too close to the pole of B* to be of use."""

    def excess(rate: float) -> float:  # with the root at 0 divided out
        return service.sf_lst(-rate) * arrival.lst(rate) - arrival.sf_lst(rate)

    for share in (0.01, 0.1, 0.5, 0.9, 0.99, 0.9999):
        if 0 < excess(high := share * service.decay_rate) < math.inf:
            return find_root(excess, 0, high)
    return 0.0


def _out_of_reach() -> QueueError:
    return QueueError(
        "The longest waits are over a billion times the shortest stage of service, too far apart to compute "
        "reliably: lower the load, or bring the stages closer in length."
    )
