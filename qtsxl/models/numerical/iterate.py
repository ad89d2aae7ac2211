import math
from typing import Annotated

import numpy as np
import scipy

from qtsxl.core import Choice, Column, Columns, Number, QueueError, cached, matrix, measure, model, require_size, show
from qtsxl.core.units import MIXED, PLAIN, STATE, Unit
from qtsxl.models.basic.chain import TOLERANCE, Chain, Start, off_diagonal
from qtsxl.numerics.uniformization import uniformized

MOST_STATES = 1000
MOST_SWEEPS = 100_000

# fmt: off
Transitions = Annotated[np.ndarray, matrix(Number("Transition matrix", "P", MIXED,
    "Probabilities whose rows add up to 1, or rates whose rows add up to 0.", low=-1e100, high=1e100), STATE, STATE)]
Method = Annotated[str, Choice("Method", options=("power", "stepping", "jacobi", "seidel"),
    help="The methods stepping and seidel use each new entry at once, where power and jacobi wait for the next sweep.")]
Sweeps = Annotated[int, Number("Number of sweeps", "n", PLAIN, high=1_000_000, whole=True, example=5)]
Movement = Annotated[float, Number("Change that counts as settled", "ε", PLAIN, above=True, example=1e-6)]
# fmt: on


@model(
    "Iterating towards a stationary vector",
    source="Shortle §9.1.1",
    rank=2,
    measures="PI, ITERATIONS",
    example={"matrix": [[0.43, 0.36, 0.21], [0.43, 0.36, 0.21], [0, 0.43, 0.57]], "start": [1, 0, 0]},
    views=(Columns("The estimate settles, sweep by sweep", "PI(1); PI(2); PI(5); PI(20)"),),
    limits=f"Up to {MOST_STATES:,} states. ITERATIONS gives up after {MOST_SWEEPS:,} sweeps; sooner above 250 states.",
    errata=("Shortle rounds the coefficients and each iterate to two decimals, so its figures differ a little.",),
)
class ITERATE(Chain):
    """Large Markov chains are solved by improving a guess again and again. Watch four classic methods close in on the
    long-run probabilities, and count the sweeps that each needs. Jacobi and Gauss-Seidel can pass through negative
    values, or never settle. If you only want the answer, use DTMC or CTMC.
    """

    matrix: Transitions
    start: Start
    method: Method = "power"

    def check(self) -> None:
        require_size(len(self.matrix), MOST_STATES, "states", "use DTMC or CTMC")
        _ = self._sweep, self._guess

    @cached
    def moves(self) -> np.ndarray:
        return off_diagonal(self.matrix)

    @cached
    def _is_generator(self) -> bool:
        sums, rates = self.matrix.sum(axis=1), self.matrix.min() < 0 or not self.matrix.any()
        misses = np.abs(sums) > TOLERANCE * self.outflow if rates else np.abs(sums - 1) > TOLERANCE
        for row in np.flatnonzero(misses):
            raise QueueError(
                f"Row {row + 1} of matrix adds up to {show(sums[row])}: "
                "give probabilities whose rows all add up to 1, or rates whose rows all add up to 0."
            )
        if self.moves.min() < 0:
            raise QueueError(
                f"There is an entry of {show(self.moves.min())} in matrix: only the diagonal may be negative."
            )
        return rates

    @cached
    def _guess(self) -> np.ndarray:
        """Only the power method needs to start from a distribution."""
        return self.start if self.method != "power" and len(self.start) == self.size > 1 else self.initial

    @cached
    def _sweep(self) -> tuple[np.ndarray, np.ndarray]:
        """M and c, for which one sweep takes x to xM + c."""
        eye = np.eye(self.size)
        p = uniformized(self.moves)[0] if self._is_generator else self.matrix
        if self.method == "power":
            return p, np.zeros(self.size)
        # Split the equations xA = b into the part that uses new entries and the part that uses old ones.
        if self.method == "stepping":
            a, b, new = eye - p, np.zeros(self.size), eye - np.triu(p, 1)
        else:
            a, b = np.c_[(self.moves - np.diag(self.outflow))[:, :-1], np.ones(self.size)], eye[-1]
            new = np.triu(a) if self.method == "seidel" else np.diag(a.diagonal())
        for state in np.flatnonzero(new.diagonal() == 0):
            raise QueueError(f"State {state} is never left, so {self.method} would divide by 0: use the method power.")
        inverse = scipy.linalg.solve_triangular(new, eye)
        return (new - a) @ inverse, b @ inverse

    def _reported(self, x: np.ndarray) -> np.ndarray:
        x = x / x.sum() if self.method == "stepping" else x
        if not math.isfinite(x.sum()):
            raise QueueError(f"The method {self.method} breaks down on this chain: use another start, or power.")
        return x

    @measure("Estimate after n sweeps", "π", Unit("probability"), per=STATE)
    def PI(self, n: Sweeps) -> Column:
        """The method's estimate of each state's long-run probability after n sweeps."""
        (step, shift), x = self._sweep, self._guess
        while n:
            if n % 2 or n <= self.size:
                x, n = x @ step + shift, n - 1
            else:
                step, shift, n = step @ step, shift @ step + shift, n // 2
        return self._reported(x)

    @measure("Sweeps until it settles")
    def ITERATIONS(self, eps: Movement) -> int:
        """The first sweep in which every entry moves by less than eps."""
        (step, shift), x = self._sweep, self._guess
        most, before = int(min(MOST_SWEEPS, MOST_SWEEPS * 250**2 / self.size**2)), self._reported(x)
        for n in range(1, most + 1):
            x = x @ step + shift
            after = self._reported(x)
            if np.abs(after - before).max() < eps:
                return n
            before = after
        raise QueueError(f"The vector still moves after {most:,} sweeps: use a larger eps, or another method.")
