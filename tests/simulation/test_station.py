"""The event loops against a slow simulator that steps a whole-number clock, where ties are everywhere."""

import itertools
import math

import numpy as np
import pytest

from qtsxl.distributions import parse
from qtsxl.simulation.plan import Plan
from qtsxl.simulation.sources import Source, arrivals
from qtsxl.simulation.spells import BLOCKED, CONTINUED, GAVE_UP, SERVED, Spells
from qtsxl.simulation.station import Station, by_events, in_order
from qtsxl.simulation.streams import Streams

GAPS = (parse("empirical(data=[0, 2, 3, 7])"), parse("empirical(data=[1, 2, 4])"), parse("det(value=5)"))
WORK = (parse("empirical(data=[1, 2, 6])"), parse("empirical(data=[1, 3, 4])"), parse("empirical(data=[2, 5])"))
PATIENCE = (parse("empirical(data=[1, 3, 8])"), None, parse("det(value=4)"))
PLAN = Plan(300, 0, 1, 1, "terminating")


def customers_of(station, plan=PLAN):
    classes = zip(station.arrival, station.service, station.patience, strict=True)
    return arrivals([Source(i, *laws) for i, laws in enumerate(classes)], Streams(1, 0, None), plan)


def fates(steps):
    """For each customer: when and how they left, and their total wait."""
    spells = Spells.joined([step.spells for step in steps])
    waits = np.bincount(spells.customer.astype(int), spells.start - spells.arrive)
    last = spells.where((spells.outcome != CONTINUED) & (spells.customer < PLAN.customers))
    return {int(i): (t, how, waits[int(i)]) for i, t, how in zip(last.customer, last.leave, last.outcome, strict=True)}


def tick_by_tick(station):
    due, group, work, patience = np.concatenate(list(customers_of(station)), axis=1)[:, : PLAN.customers]
    rank = {"FCFS": 0 * due, "LCFS": -np.arange(len(due)), "SJF": work}.get(station.discipline, group)
    left, waited, line, busy, done = work.copy(), 0 * due, [], [], {}
    for now in range(10_000):
        for i in [i for i in busy if not left[i]]:
            busy.remove(i)
            done[i] = (now, SERVED, waited[i])
        while line and len(busy) < station.c:
            busy.append(min(line, key=lambda i: (rank[i], i)))
            line.remove(busy[-1])
            patience[busy[-1]] = math.inf
        for i in [i for i in line if waited[i] >= patience[i]]:
            line.remove(i)
            done[i] = (now, GAVE_UP, waited[i])
        for i in np.flatnonzero(due == now):
            if len(busy) + len(line) >= station.k:
                done[i] = (now, BLOCKED, 0)
                continue
            last = max(busy, key=lambda j: (group[j], j), default=i)
            if len(busy) == station.c and station.discipline == "PREEMPTIVE" and group[last] > group[i]:
                busy.remove(last)
                line.append(last)
            if len(busy) < station.c:
                busy.append(i)
                patience[i] = math.inf
            else:
                line.append(i)
        left[busy] -= 1
        waited[line] += 1
        if len(done) == len(due):
            break
    return done


@pytest.mark.parametrize("discipline", ["FCFS", "LCFS", "SJF", "PRIORITY", "PREEMPTIVE"])
@pytest.mark.parametrize("patience", [(None,) * 3, PATIENCE])
@pytest.mark.parametrize(("c", "k"), [(1, 4), (3, math.inf), (3, 3), (2, 6)])
def test_every_customer_meets_the_same_fate(discipline, patience, c, k):
    station = Station(GAPS, WORK, patience, c, k, discipline)
    assert fates(station.steps(Streams(1, 0, None), PLAN)) == tick_by_tick(station)


def test_the_two_loops_agree_on_continuous_times():
    station = Station((parse("exp(mean=0.3)"),), (parse("lognormal(mean=1, sd=2)"),), (parse("exp(mean=2)"),), 3)
    assert fates(in_order(station, customers_of(station))) == fates(by_events(station, customers_of(station), None))


def test_merged_streams_come_in_order_of_time_then_class():
    station = Station(GAPS, WORK, PATIENCE, 1)
    blocks = itertools.islice(customers_of(station, Plan(100, 0, 1, 1)), 30)
    due, group, _, _ = np.concatenate(list(blocks), axis=1)
    pairs = list(zip(due, group, strict=True))
    assert pairs == sorted(pairs)
    assert due[group == 2].tolist() == list(range(0, int(due[-1]) + 1, 5))
