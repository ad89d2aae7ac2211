"""One draw of an exercise's numbers."""

from collections.abc import Mapping
from typing import Any

from qtsxl.classroom.exercises import Exercise, at
from qtsxl.classroom.expressions import evaluate


class Scope(dict[str, Any]):
    """Derived numbers are computed on first use, so a draw that fails a cheap requirement solves no model."""

    def __init__(self, exercise: Exercise, given: Mapping[str, Any]) -> None:
        super().__init__(given)
        self.exercise, self._given = exercise, given

    def __missing__(self, name: str) -> Any:
        with at(f"{self.exercise.place}, number {name}"):
            self[name] = evaluate(self.exercise.derived[name], self)
        return self[name]

    def changed(self, name: str, value: Any) -> "Scope":
        """With one number set, and all that follows from it computed afresh."""
        return Scope(self.exercise, {**self._given, name: value})
