"""What the simulators share: the inputs of a run, and estimates with their error bars."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from qtsxl.core import Block, Choice, Column, Infinite, Model, Number, QueueError, cached, like, measure
from qtsxl.core.measure import Measure, Shape, guarded, settle
from qtsxl.core.printing import Row, brief
from qtsxl.core.units import CUSTOMERS, MIXED, Axis
from qtsxl.distributions import Distribution, Pareto
from qtsxl.distributions.kinds import Duration
from qtsxl.models.intervals import MeasureName, read_term
from qtsxl.numerics.intervals import halfwidth
from qtsxl.simulation.experiment import CELL_LIMIT, Experiment
from qtsxl.simulation.plan import Plan

RUN = Axis("run", room=30)
DISCIPLINES = ("FCFS", "LCFS", "RANDOM", "SJF")
LIMITS = (
    f"In a cell, {CELL_LIMIT:,} simulated customers in all, warm-ups included; the command line runs more. "
    "Results are estimates: HALFWIDTH gives their error."
)

# fmt: off
Discipline = Annotated[str, Choice("Order of service", options=DISCIPLINES,
    help="First come first served, last come first served, random order, or shortest job first.")]
Patience = Annotated[Distribution, like(Duration, "Patience", "", none=True,
    help="The distribution of how long a customer will wait before giving up. Leave it out if nobody does.")]
Observed = Annotated[int, Number("Customers observed in each run", "", CUSTOMERS,
    "Four times as many halve the error.", low=1, whole=True)]
Warmup = Annotated[int, Number("Customers skipped first (warm-up)", "", CUSTOMERS,
    "A run starts empty, so its first customers are untypically lucky. A heavy load needs more.", whole=True)]
Runs = Annotated[int, Number("Runs", "", help="Independent runs, or batches. An interval needs at least 2.",
    low=1, whole=True)]
Seed = Annotated[int, Number("Seed", "",
    help="The same seed gives the same results; another gives fresh random numbers.", whole=True)]
Mode = Annotated[str, Choice("Kind of run", options=("reps", "batch", "terminating"),
    help="Independent runs, one long run cut into batches, or runs that start empty and close after the customers.")]
# fmt: on


class Sampled(Model):
    """A model whose measures have a value in each of `reps` runs, and so an interval."""

    reps: int
    conf: float

    def by_run(self, term: str) -> np.ndarray:
        raise NotImplementedError

    def estimate_and_error(self, term: str) -> tuple[Any, Any]:
        values = self.by_run(term)
        if self.reps < 2:
            raise QueueError("An interval comes from the spread between runs, and reps is 1: use 2 or more, say 10.")
        return mean_of(values), halfwidth(values, self.conf)

    @measure("Half-width of the confidence interval", "±", MIXED)
    def HALFWIDTH(self, measure: MeasureName) -> float:
        """The true value lies within this of the named measure's estimate, at the confidence level conf."""
        return self.estimate_and_error(measure)[1]

    @measure("Low end of the confidence interval", "", MIXED)
    def LOW(self, measure: MeasureName) -> float:
        """The named measure's estimate less its half-width."""
        return np.subtract(*self.estimate_and_error(measure))

    @measure("High end of the confidence interval", "", MIXED)
    def HIGH(self, measure: MeasureName) -> float:
        """The named measure's estimate plus its half-width."""
        return np.add(*self.estimate_and_error(measure))

    @measure("Value in each run", "", MIXED, per=RUN)
    def REPS(self, measure: MeasureName) -> Column:
        """The named measure in each run or batch, a row for each. Its estimate is their mean."""
        return self.by_run(measure)

    def _rows(self) -> list[Row]:
        return self._with_errors(self._results())

    def _with_errors(self, results: dict[str, Any]) -> list[Row]:
        """A printed estimate always has its error beside it."""

        def with_error(name: str, value: Any) -> Any:
            if isinstance(value, QueueError) or self.reps < 2:
                return value
            return f"{brief(value)} ± {brief(np.vectorize('{:.2g}'.format)(self.HALFWIDTH(name)).tolist())}"

        return [(name, self._label(name), with_error(name, value)) for name, value in results.items()]


class Simulated(Sampled):
    """A model gives `experiment`, and declares its measures with `averaged`."""

    customers: int
    warmup: int
    seed: int
    mode: str

    @property
    def experiment(self) -> Experiment:
        raise NotImplementedError

    @cached
    def plan(self) -> Plan:
        return Plan(self.customers, self.warmup, self.reps, self.seed, self.mode)

    def by_run(self, term: str) -> np.ndarray:
        name, arguments = read_term(type(self), term)
        return self._defined(name, *arguments)

    def estimate(self, name: str, *arguments: float) -> Any:
        return mean_of(self._defined(name, *arguments))

    def values(self, name: str, *arguments: float) -> np.ndarray:
        """A row for each run."""
        return self.experiment.probe(name, *arguments) if arguments else self.experiment.values(name)

    def _defined(self, name: str, *arguments: float) -> np.ndarray:
        values = self.values(name, *arguments)
        if np.isnan(values).any():
            raise QueueError(
                f"{name} has nothing to average in one of the runs, since no time passed or nobody of some kind "
                f"got in: observe more customers than {self.customers:,}."
            )
        return values


def averaged(name: str, shape: Any = float) -> Any:
    """A standard measure that is the mean of its values in the runs."""

    def function(self: Simulated) -> Any:
        return self.estimate(name)

    function.__name__, function.__annotations__ = name, {"return": shape}
    return measure(function)


def mean_of(values: np.ndarray) -> Any:
    return values[0] + (values - values[0]).mean(axis=0)


class _NumberOrColumn(Measure):
    def compute(self, model: Any, *values: Any) -> Any:
        value = guarded(self.function, model, *values)
        return settle(value, self.name, self.meaning, self.shape if np.ndim(value) else Shape.NUMBER)


def errors_by(axis: Axis) -> tuple[Any, ...]:
    """HALFWIDTH, LOW, HIGH and REPS for a model some of whose measures are columns along this axis."""

    def widened(original: Any, shape: Any, *per: Axis) -> Measure:
        def function(self: Sampled, measure: MeasureName) -> Any:
            return original.function(self, measure)

        function.__name__, function.__annotations__["return"] = original.name, shape
        return _NumberOrColumn(function, replace(original.meaning, per=per))

    bounds = (widened(original, Column, axis) for original in (Sampled.HALFWIDTH, Sampled.LOW, Sampled.HIGH))
    return *bounds, widened(Sampled.REPS, Block, RUN, axis)


def wait_is_unbounded(services: Iterable[Distribution], load: float, c: float, order: int = 1) -> bool:
    """Whether this moment of the wait is infinite in an unlimited line that nobody leaves.

    The line builds while very long services hold all the servers that the load can spare, so the wait needs the
    service time's moment of order 1 + order/spare. Only a Pareto tail lacks one.
    """
    spare = c - math.ceil(load) + 1
    return any(isinstance(law, Pareto) and law.shape <= 1 + order / spare for law in services)


def unbounded(name: str) -> QueueError:
    """A run would show a finite number, and an interval round it, that mean nothing."""
    column = name.startswith(("CLASS_", "NODE_"))
    return (QueueError if column else Infinite)(
        f"{name} {'has an entry that ' * column}is infinite in the long run, because the service time's tail is so "
        'heavy: use a larger pareto shape, or mode "terminating".'
    )
