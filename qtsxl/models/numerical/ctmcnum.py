import math
from typing import Annotated

import numpy as np

from qtsxl.core import Block, Column, Columns, Number, QueueError, cached, like, measure, model, require_size, show
from qtsxl.core.units import PLAIN, PROBABILITY, STATE, TIME, Unit
from qtsxl.models.basic.chain import SQUARE, Start
from qtsxl.models.basic.ctmc import CTMC, Generator
from qtsxl.models.kinds import Time
from qtsxl.numerics import poisson, uniformization
from qtsxl.numerics.roots import first_whole

MOST_STATES = 1000
MOST_STEPS = 1e12
_DECIMAL = Unit("probability")  # not held to [0, 1], since a scheme may stray
_SCHEMES = "EXACT; EULER({t}/5); TAYLOR2({t}/5); RK4({t}/5)"

# fmt: off
End = Annotated[float, like(Time, "Time to reach")]
Step = Annotated[float, Number("Length of a step", "Δt", TIME, "It must go into t a whole number of times.",
    above=True, example=0.1)]
Allowed = Annotated[float, Number("Error allowed", "ε", PLAIN, "The Poisson probability that may be left out.",
    high=1, above=True, below=True, example=0.001)]
# fmt: on


@model(
    "Numerical schemes for a chain in continuous time",
    source="Shortle §9.1.2",
    rank=3,
    measures="EXACT, EULER, TAYLOR2, RK4, UNIFORMIZED, TERMS, PTILDE",
    example={"q": [[-2, 2, 0], [3, -5, 2], [0, 6, -6]], "start": [1, 0, 0], "t": 0.5},
    views=(Columns("Each scheme reaching t in five steps", _SCHEMES, plots=_SCHEMES),),
    limits=f"Up to {MOST_STATES:,} states and a trillion steps. Only EXACT is free of a scheme's error.",
    errata=("Shortle's second-order results at t = 0.02 and 0.03 are 0.0001 too high, from rounding at each step.",),
)
class CTMCNUM(CTMC):
    """The probabilities of a Markov chain change by the equation p′ = pQ. Compare the classic ways of solving it step
    by step, and uniformization, with the exact answer. Steps that are too long give nonsense, even negative
    probabilities, which is the lesson. If you only want the answer, use CTMC.
    """

    q: Generator
    start: Start
    t: End

    def check(self) -> None:
        require_size(len(self.q), MOST_STATES, "states", "use CTMC")
        super().check()

    @measure("Exact probabilities at t", "p(t)", _DECIMAL, per=STATE)
    def EXACT(self) -> Column:
        """The chance of each state at time t, from the matrix exponential."""
        return self.PROBS(self.t)

    @measure("By Euler's method", "", _DECIMAL, per=STATE)
    def EULER(self, dt: Step) -> Column:
        """Each step follows the slope at its start. Halving the step halves the error."""
        return self._stepped(dt, order=1)

    @measure("By the second-order Taylor method", "", _DECIMAL, per=STATE)
    def TAYLOR2(self, dt: Step) -> Column:
        """Each step also allows for the curvature. Halving the step quarters the error."""
        return self._stepped(dt, order=2)

    @measure("By the Runge-Kutta method", "", _DECIMAL, per=STATE)
    def RK4(self, dt: Step) -> Column:
        """The classic fourth-order method. Halving the step divides the error by 16."""
        return self._stepped(dt, order=4)

    def _stepped(self, dt: float, order: int) -> np.ndarray:
        """On a linear equation each of these methods multiplies by the Taylor series of exp(Q·dt), to its order."""
        require_size(self.t / dt, MOST_STEPS, "steps", "use a longer dt")
        steps = round(self.t / dt)
        if abs(self.t / dt - steps) > 1e-9 * steps:
            raise QueueError(f"Steps of {show(dt)} do not fit into t = {show(self.t)}: make t/dt a whole number.")
        slope = (self.moves - np.diag(self.outflow)) * dt
        change = slope / order
        for k in range(order - 1, 0, -1):
            change = (slope + slope @ change) / k
        # Squaring I + change as a change keeps the digits that adding I would round away.
        probs = self.initial
        while steps:
            if steps % 2:
                probs = probs + probs @ change
            change, steps = 2 * change + change @ change, steps // 2
            np.fill_diagonal(change, change.diagonal() - change.sum(axis=1))
        if not np.isfinite(probs).all():
            raise QueueError(f"With steps of {show(dt)} the method blows up: keep dt under {show(1 / self._rate)}.")
        return probs

    @cached
    def _rate(self) -> float:
        return self.outflow.max()

    @measure("Uniformized chain", "P̃", PROBABILITY, per=SQUARE)
    def PTILDE(self) -> Block:
        """I + Q/Λ, where Λ is the largest rate out of a state: the moves at the ticks of a Poisson clock."""
        return uniformization.uniformized(self.moves)[0]

    @measure("Last term that uniformization needs", "T")
    def TERMS(self, eps: Allowed) -> int:
        """The least T for which the chance of more than T ticks by time t is below eps."""
        ticks = self._rate * self.t
        require_size(ticks, MOST_STEPS, "ticks of the Poisson clock", "use a shorter t")
        return first_whole(lambda n: poisson.at_least(n + 1, ticks) < eps, 0, math.inf) or 0

    @measure("By uniformization", "", _DECIMAL, per=STATE)
    def UNIFORMIZED(self, eps: Allowed) -> Column:
        """The sum over 0 to T ticks. It is not rescaled, so it falls short of 1 by less than eps."""
        ticks, last = self._rate * self.t, self.TERMS(eps)
        first = int(max(ticks - 39 * math.sqrt(ticks), 0))  # The weights before this one underflow.
        uniformization.require_work((last - first) * (6000 + self.size**2), "use a shorter t, or EXACT")
        probs, total = uniformization.after_steps(self.PTILDE, self.initial, first).probs, np.zeros(self.size)
        for weight in poisson.pmf(np.arange(first, last + 1), ticks):
            total += weight * probs
            probs = probs @ self.PTILDE
        return total
