import math
from typing import Annotated

import numpy as np

from qtsxl.core import Column, Columns, Model, Number, QueueError, matrix, measure, model
from qtsxl.core.units import PLAIN, ROW, Axis

REPLICATION = Axis("replication", room=10)

# fmt: off
Runs = Annotated[np.ndarray, matrix(
    Number("Simulated values", "y", PLAIN, "A row for each customer, in order, and a column for each replication.",
        low=-1e100, high=1e100),
    ROW, REPLICATION)]
Window = Annotated[int, Number("Rows averaged on each side", "w", PLAIN, "At most half of the rows.", whole=True,
    example=3)]
# fmt: on


def _example_runs() -> list[list[float]]:
    """Made-up waits that climb to a steady 5, with noise that is the same on every machine."""
    return [
        [round(-math.expm1(-row / 6) * (5 + 1.5 * math.sin(row * row * run + run)), 1) for run in (1, 2, 3)]
        for row in range(60)
    ]


@model(
    "Choosing a simulation's warm-up",
    source="Shortle §9.3.4",
    rank=4,
    measures="MSER, MEANS, WELCH",
    example={"data": _example_runs()},
    views=(Columns("Where the runs settle down", "MEANS; WELCH", style="line"),),
)
class WARMUP(Model):
    """A simulation that starts empty gives waits that are too short at first. Paste the values of successive
    customers from one or more runs, to see how many to drop. MSER suggests a number, and Welch's moving average
    shows where the curve levels off. If MSER is near half of the rows, the runs are too short.
    """

    data: Runs

    @measure("Rows to drop as warm-up", "d")
    def MSER(self) -> int:
        """The number of first rows, at most half, whose removal gives the rest the least standard error."""
        rows = len(self.data)
        backwards, kept = self.MEANS[::-1] - self.MEANS[-1], np.arange(1, rows + 1)
        # Welford's increments are positive, so a level stretch scores exactly 0.
        before = np.r_[0, np.cumsum(backwards)[:-1] / kept[:-1]]
        squares = np.cumsum((backwards - before) ** 2 * (kept - 1) / kept)
        scores = (squares / kept**2.0)[::-1][: rows // 2 + 1]
        return int(np.argmax(scores <= scores.min() * (1 + 1e-12) + (1e-15 * self.MEANS[-1] / rows) ** 2))

    @measure("Mean over the replications", "ȳ", per=ROW)
    def MEANS(self) -> Column:
        """The average of each row."""
        return self.data.mean(axis=1)

    @measure("Welch's moving average", "", per=ROW)
    def WELCH(self, w: Window) -> Column:
        """Each row's mean averaged with up to w on either side, which smooths the curve."""
        rows = len(self.data)
        if w > rows / 2:
            raise QueueError(f"With {rows:,} rows in data, w can be at most {rows // 2:,}, not {w:,}.")
        centre = np.arange(rows - w)
        reach = np.minimum(centre, w)
        sums = np.r_[0, np.cumsum(self.MEANS)]
        return (sums[centre + reach + 1] - sums[centre - reach]) / (2 * reach + 1) if w else self.MEANS
