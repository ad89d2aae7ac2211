"""The phase types with names: exponential stages side by side, or in a row."""

from typing import ClassVar

import numpy as np

from qtsxl.core.errors import QueueError, require_size
from qtsxl.distributions.parameters import Parameter, normalized, require_pairs
from qtsxl.distributions.phase_type import PhaseType
from qtsxl.distributions.special import in_blocks

MOST_STAGES = 1000


def _stage_rates(family: str, means: np.ndarray) -> np.ndarray:
    if not len(means):
        raise QueueError(f"In {family}(…), means must hold at least one number.")
    require_size(len(means), MOST_STAGES, "stages", "use fewer, or gamma(…)")
    return 1 / means


STAGE_MEANS = Parameter("means", "Mean of each stage", [1, 2], time=1, rank=1)


class Hyperexponential(PhaseType):
    family = "hyperexp"
    title = "Hyperexponential"
    parameters = (
        Parameter("probs", "Probability of each branch", [0.3, 0.7], rank=1, low=0, high=1),
        Parameter("means", "Mean of each branch", [1, 4], time=1, rank=1),
    )
    probs: np.ndarray
    means: np.ndarray

    def _layout(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        require_pairs(self.family, probs=self.probs, means=self.means)
        rates = _stage_rates(self.family, self.means)
        return normalized(self.family, "probs", self.probs), np.zeros((len(rates), len(rates))), rates

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        start, _, rates = self._chain
        return rng.standard_exponential(size) / rng.choice(rates, size, p=start)

    def _observe(
        self, x: np.ndarray, reward: np.ndarray, finished: float = 0.0, start: np.ndarray | None = None
    ) -> np.ndarray:
        first = self.phase_type[0] if start is None else start

        def block(x: np.ndarray) -> np.ndarray:
            decay = np.outer(-np.maximum(x, 0), self.exit_rates)
            return np.exp(decay) @ (first * reward) - finished * (np.expm1(decay) @ first)

        return in_blocks(block, x, self.phases)


class Coxian(PhaseType):
    family = "coxian"
    title = "Coxian"
    parameters: ClassVar[tuple[Parameter, ...]] = (
        STAGE_MEANS,
        Parameter("cont", "Probability of going on after each stage", [0.4], rank=1, low=0, high=1),
    )
    means: np.ndarray
    cont: np.ndarray

    def _layout(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        rates = _stage_rates(self.family, self.means)
        cont = self._going_on()
        return np.eye(1, len(rates))[0], np.diag(rates[:-1] * cont, k=1), rates * np.append(1 - cont, 1.0)

    def _going_on(self) -> np.ndarray:
        size = len(self.means)
        # A last entry of 0 only repeats that the time ends there.
        cont = self.cont[:-1] if len(self.cont) == size and not self.cont[-1] else self.cont
        if len(cont) != size - 1:
            raise QueueError(
                f"In coxian(…), cont needs a number for each stage but the last: {size - 1}, not {len(cont)}."
            )
        return cont


class Hypoexponential(Coxian):
    family = "hypoexp"
    title = "Hypoexponential"
    parameters = (STAGE_MEANS,)

    def _going_on(self) -> np.ndarray:
        return np.ones(len(self.means) - 1)
