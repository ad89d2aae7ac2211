"""Timing two sides of a comparison in one run."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qtsxl.core.formula import forget_models


@dataclass(frozen=True)
class Comparison:
    work: str
    against: str
    ours: float  # seconds
    theirs: float
    faster: float | None = None  # the target: so many times faster,
    at_most: float | None = None  # or at most so many times the cost

    def row(self) -> list[str]:
        ratio = self.ours / self.theirs
        if self.at_most:
            measured, target, met = f"{ratio:.1f}× the cost", f"at most {self.at_most:g}×", ratio <= self.at_most
        else:
            measured, target = f"{1 / ratio:,.1f}× faster", f"{self.faster:g}×" if self.faster else "none"
            met = 1 / ratio >= (self.faster or 0)
        return [
            self.work,
            self.against,
            brief(self.ours),
            brief(self.theirs),
            measured,
            target + ", missed" * (not met),
        ]


def brief(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{seconds * scale:.3g} {unit}"


def race(*tasks: Callable[[], Any], rounds: int = 3) -> tuple[list[float], list[Any]]:
    """Each task's best time and its answer. They take turns, so a busy moment hits both, and no model is cached."""
    best, answers = [math.inf] * len(tasks), [None] * len(tasks)
    for _ in range(rounds):
        for i, task in enumerate(tasks):
            forget_models()
            began = time.perf_counter()
            answers[i] = task()
            best[i] = min(best[i], time.perf_counter() - began)
    return best, answers
