"""The simulator's speed beside SimPy's, on M/M/10 at utilisation 0.9, and its memory as runs are added.

Run it with `python -m benchmarks.simulation`.
"""

import random
import time
import tracemalloc
from collections.abc import Callable, Iterator
from typing import Any

import qtsxl

SERVERS, ARRIVAL_RATE = 10, 9.0
# How many times SimPy's speed each discipline must reach.
TARGETS = {"FCFS": 15, "LCFS": 4, "RANDOM": 4, "SJF": 4, "PRIORITY": 4, "PREEMPTIVE": 4}


def our_wait(discipline: str, customers: int = 10_000, reps: int = 10) -> float:
    """From the inputs to the mean wait, with all the other statistics and the error bars computed."""
    run = {"c": SERVERS, "discipline": discipline, "customers": customers, "warmup": 0, "reps": reps}
    if discipline in ("PRIORITY", "PREEMPTIVE"):
        model = qtsxl.SIMCLASS([f"exp(rate={ARRIVAL_RATE / 2})"] * 2, "exp(mean=1)", **run)
    else:
        model = qtsxl.SIM(f"exp(rate={ARRIVAL_RATE})", "exp(mean=1)", **run)
    model.HALFWIDTH("WQ")
    return model.WQ


def simpy_wait(customers: int = 20_000) -> float:
    """First come first served on a plain Resource, adding up only the waits.

    That is SimPy's fastest case, so every discipline of ours is measured against it.
    """
    import simpy

    rng, env, waits = random.Random(1), simpy.Environment(), []
    servers = simpy.Resource(env, SERVERS)

    def customer() -> Iterator[Any]:
        arrived = env.now
        with servers.request() as turn:
            yield turn
            waits.append(env.now - arrived)
            yield env.timeout(rng.expovariate(1))

    def source() -> Iterator[Any]:
        for _ in range(customers):
            env.process(customer())
            yield env.timeout(rng.expovariate(ARRIVAL_RATE))

    env.process(source())
    env.run()
    return sum(waits) / customers


def speeds(rounds: int = 3) -> dict[str, float]:
    """Customers a CPU-second for SimPy and for each discipline: the best of several rounds, taken in turn."""
    tasks: dict[str, tuple[int, Callable[[], float]]] = {"SimPy": (20_000, simpy_wait)}
    tasks |= {name: (100_000, lambda name=name: our_wait(name)) for name in TARGETS}
    best = dict.fromkeys(tasks, 0.0)
    for _ in range(rounds):
        for name, (customers, task) in tasks.items():
            began = time.process_time()
            task()
            best[name] = max(best[name], customers / (time.process_time() - began))
    return best


def speedups(rounds: int = 3) -> dict[str, float]:
    """Each discipline's speed over SimPy's, to hold against TARGETS."""
    measured = speeds(rounds)
    return {name: measured[name] / measured["SimPy"] for name in TARGETS}


def peak_bytes(reps: int) -> int:
    """The most memory in use while runs of 10,000 customers are made."""
    our_wait("FCFS", 100, 2)  # so that imports are not counted
    tracemalloc.start()
    try:
        our_wait("FCFS", reps=reps)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


if __name__ == "__main__":
    measured = speeds()
    for name, speed in measured.items():
        ratio = f"{speed / measured['SimPy']:5.1f} times SimPy (target {TARGETS[name]})" if name in TARGETS else ""
        print(f"{name:11} {speed:10,.0f} customers a second  {ratio}")
    for reps in (10, 40, 160):
        print(f"{reps:4} runs: peak {peak_bytes(reps) / 1e6:.1f} MB")
