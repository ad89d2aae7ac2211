"""How long to simulate, and which customers to observe."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Plan:
    """`reps` windows of `customers` each: one to a run, or all in one run if `mode` is "batch"."""

    customers: int
    warmup: int
    reps: int
    seed: int
    mode: str = "reps"

    @property
    def terminating(self) -> bool:
        return self.mode == "terminating"

    @property
    def runs(self) -> int:
        return 1 if self.mode == "batch" else self.reps

    @property
    def skipped(self) -> int:
        return 0 if self.terminating else self.warmup

    @property
    def firsts(self) -> range:
        """The number of the first customer in each window of one run."""
        return range(self.skipped, self.skipped + self.customers * self.reps // self.runs, self.customers)

    @property
    def arrivals(self) -> int:
        """Of all the runs together, up to the last one observed."""
        return self.runs * self.firsts.stop

    @property
    def grace(self) -> int:
        """The further arrivals within which a window's customers must have left."""
        return 10 * self.customers + 10_000

    @property
    def block(self) -> int:
        """The arrivals drawn at a time: enough to hide NumPy's overhead, yet few are left over."""
        return min(self.customers if self.terminating else max((self.warmup + self.customers) // 8 + 8, 64), 8192)
