"""The simulator's speed beside SimPy's and Ciw's, on M/M/10 at utilisation 0.9."""

import random
from collections.abc import Iterator
from functools import partial
from typing import Any

import ciw
import numpy as np
import simpy
from numpy.testing import assert_allclose

import qtsxl
from benchmarks.timing import Comparison, race

CUSTOMERS = 100_000
SERVERS, ARRIVAL_RATE = 10, 9.0
# How many times SimPy's speed each discipline must reach.
TARGETS = {"FCFS": 15, "LCFS": 4, "RANDOM": 4, "SJF": 4, "PRIORITY": 4, "PREEMPTIVE": 4}


def our_wait(discipline: str, customers: int = CUSTOMERS // 10, reps: int = 10) -> float:
    """From the inputs to the mean wait, with all the other statistics and the error bars computed."""
    run = {"c": SERVERS, "discipline": discipline, "customers": customers, "warmup": 0, "reps": reps}
    if discipline in ("PRIORITY", "PREEMPTIVE"):
        model = qtsxl.SIMCLASS([f"exp(rate={ARRIVAL_RATE / 2})"] * 2, "exp(mean=1)", **run)
    else:
        model = qtsxl.SIM(f"exp(rate={ARRIVAL_RATE})", "exp(mean=1)", **run)
    model.HALFWIDTH("WQ")
    return model.WQ


def simpy_wait(customers: int = CUSTOMERS) -> float:
    """First come first served on a plain Resource, adding up only the waits.

    That is SimPy's fastest case, so every discipline of ours is measured against it.
    """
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


def ciw_wait() -> float:
    ciw.seed(1)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(ARRIVAL_RATE)],
        service_distributions=[ciw.dists.Exponential(1)],
        number_of_servers=[SERVERS],
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_customers(CUSTOMERS)
    return np.mean([record.waiting_time for record in simulation.get_all_records()])


def comparisons() -> Iterator[Comparison]:
    times, waits = race(simpy_wait, ciw_wait, *(partial(our_wait, discipline) for discipline in TARGETS))
    simpy_time, ciw_time, *ours = times
    # Every order of service but shortest first has the exact mean wait, here with a standard error of 8%.
    exact = qtsxl.MMC(ARRIVAL_RATE, 1, SERVERS).WQ
    assert_allclose(
        [wait for name, wait in zip(["", "", *TARGETS], waits, strict=True) if name != "SJF"], exact, rtol=0.25
    )
    for (discipline, target), seconds in zip(TARGETS.items(), ours, strict=True):
        yield Comparison(f"100,000 simulated customers, {discipline}", "SimPy", seconds, simpy_time, faster=target)
    yield Comparison("100,000 simulated customers, FCFS", "Ciw", ours[0], ciw_time)
