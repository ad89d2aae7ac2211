"""Constant times have exact answers. A clock that ticks through them one unit at a time finds those afresh."""

import random
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest

import qtsxl

UNIT = 0.1  # so that times which tie on paper do not in floating point
LAST_TICK = 10_000


def det(ticks):
    return f"det(value={ticks * UNIT:.1f})" if ticks else "none"


def random_run(rng):
    mode = rng.choice(["reps", "batch", "terminating"])
    return {"customers": rng.randint(12, 30), "warmup": rng.randint(0, 9), "reps": 2, "mode": mode}


def windows(run):
    size, first = run["customers"], 0 if run["mode"] == "terminating" else run["warmup"]
    return [(first + size * i, first + size * (i + 1)) for i in range(run["reps"] if run["mode"] == "batch" else 1)]


def is_over(people, run):
    stop = windows(run)[-1][1]
    return len(people) >= stop + (run["mode"] != "terminating") and all(p.left is not None for p in people[:stop])


def is_open(people, run):
    return run["mode"] != "terminating" or len(people) < run["customers"]


def observed(people, history, run):
    """Each window's customers, and the rows of history that its time averages cover."""
    for first, stop in windows(run):
        end = max(p.left for p in people) if run["mode"] == "terminating" else people[stop].came
        yield people[first:stop], np.array(history[people[first].came : end])


def play_station(gaps, works, patiences, c, k, discipline, m, run):
    people, line, serving, history, returns = [], [], [], [], Counter({gaps[0]: m})
    rank = {"FCFS": lambda p: 0, "LCFS": lambda p: -p.number, "SJF": lambda p: p.work}.get(discipline, lambda p: p.kind)

    def leave(person, fate):
        person.left, person.fate = now, fate
        returns[now + gaps[0]] += 1

    def start(person):
        person.deadline = None
        serving.append(person)

    for now in range(LAST_TICK):
        for person in [p for p in serving if not p.work]:
            serving.remove(person)
            leave(person, "served")
        line.sort(key=lambda p: (rank(p), p.number))
        while line and len(serving) < c:
            start(line.pop(0))
        for person in [p for p in line if p.deadline == now]:
            line.remove(person)
            leave(person, "gave up")
        for kind in [0] * returns[now] if m else [i for i, gap in enumerate(gaps) if now % gap == 0]:
            if not is_open(people, run):
                break
            person = SimpleNamespace(number=len(people), kind=kind, came=now, work=works[kind], waited=0, left=None)
            person.deadline = now + patiences[kind] if patiences[kind] else None
            people.append(person)
            if len(line) + len(serving) == k:
                leave(person, "blocked")
                continue
            if len(serving) == c and discipline == "PREEMPTIVE":
                lowest = max(serving, key=lambda p: (p.kind, p.number))
                if lowest.kind > kind:
                    serving.remove(lowest)
                    line.append(lowest)
            start(person) if len(serving) < c else line.append(person)
        if is_over(people, run):
            return list(observed(people, history, run))
        history.append([[sum(p.kind == i for p in place) for i in range(len(gaps))] for place in (line, serving)])
        for person in line:
            person.waited += 1
        for person in serving:
            person.work -= 1
    raise AssertionError("The run never ends.")


def play_network(gaps, works, onward, c, m, run):
    people, history, lines = [], [], [[] for _ in works]

    def enter(node):
        if is_open(people, run):
            people.append(SimpleNamespace(number=len(people), came=now, left=None, visits=[]))
            join(people[-1], node)

    def join(person, node):
        person.work = works[node]
        person.visits.append([node, 0])
        lines[node].append(person)

    for now in range(LAST_TICK):
        done = [(p, node) for node, line in enumerate(lines) for p in line if not p.work]
        for person, node in sorted(done, key=lambda pair: pair[0].number):
            lines[node].remove(person)
            if onward[node]:
                join(person, onward[node])
            else:
                person.left = now
                if m:
                    enter(0)
        for node in [0] * m * (now == 0) + [i for i, gap in enumerate(gaps) if gap and now % gap == 0]:
            enter(node)
        if is_over(people, run):
            return list(observed(people, history, run))
        history.append([[len(line[n:]) for line, n in zip(lines, c, strict=True)], [len(line) for line in lines]])
        for line, servers in zip(lines, c, strict=True):
            for person in line[:servers]:
                person.work -= 1
            for person in line[servers:]:
                person.visits[-1][1] += 1
    raise AssertionError("The run never ends.")


def assert_matches(model, expected):
    for term in expected[0]:
        runs = np.array(model.REPS(term))
        for row, values in enumerate(expected):
            assert runs[row] == pytest.approx(values[term], abs=1e-9), term


@pytest.mark.parametrize("seed", range(60))
def test_one_class(seed):
    rng = random.Random(seed)
    gap, work, c, run = rng.randint(1, 6), rng.randint(1, 12), rng.randint(1, 3), random_run(rng)
    patience, m, k = rng.choice([0, rng.randint(1, 9)]), rng.choice([0, 0, 5]), rng.choice([None, c, c + 2])
    discipline = rng.choice(["FCFS", "SJF", "LCFS" if patience or run["mode"] == "terminating" else "FCFS"])
    if work >= c * gap and not (patience or m or run["mode"] == "terminating"):
        k = c + 3
    model, expected = qtsxl.SIM(det(gap), det(work), c, k, discipline, det(patience), m or None, **run), []
    for people, history in play_station([gap], [work], [patience], c, k, discipline, m, run):
        admitted = [p for p in people if p.fate != "blocked"]
        if not admitted:
            with pytest.raises(qtsxl.QueueError, match="nothing to average"):
                model.REPS("WQ")
            return
        waits, present = np.array([p.waited for p in admitted]), history.sum(axis=(1, 2))
        served = np.array([p.fate == "served" for p in admitted])
        expected.append(
            {
                "L": present.mean(),
                "LQ": history[:, 0].mean(),
                "RHO": history[:, 1].mean() / c,
                "P0": np.mean(present == 0),
                "PN(2)": np.mean(present == 2),
                "WQ": waits.mean() * UNIT,
                "W": np.mean([p.left - p.came for p in admitted]) * UNIT,
                "WQ_MAX": waits.max() * UNIT,
                "WQ_INV(0.5)": np.quantile(waits, 0.5, method="inverted_cdf") * UNIT,
                "WQ_CDF(0.3)": np.mean(waits <= 3),
                "SL(0.3)": np.mean(served & (waits <= 3)),
                "PWAIT": np.mean(waits > 0),
                "PABANDON": 1 - served.mean(),
                "PBLOCK": 1 - len(admitted) / len(people),
                "LAMEFF": len(admitted) / len(history) / UNIT,
            }
        )
    assert_matches(model, expected)


@pytest.mark.parametrize("seed", range(60))
def test_classes(seed):
    rng = random.Random(seed)
    gaps, works = rng.choices(range(5, 10), k=3), rng.choices(range(1, 8), k=3)
    patiences, c, run = rng.choices([0, 0, 1, 2, 5], k=3), rng.randint(1, 3), random_run(rng)
    while run["mode"] != "terminating" and np.divide(works, gaps).sum() > c - 0.01:
        c += 1
    k, discipline = rng.choice([None, c + 2]), rng.choice(["PREEMPTIVE", "PREEMPTIVE", "PRIORITY", "SJF", "LCFS"])
    expected = []
    for people, history in play_station(gaps, works, patiences, c, k, discipline, 0, run):
        classes = [[p for p in people if p.kind == i and p.fate != "blocked"] for i in range(3)]
        expected.append(
            {
                "RHO": history[:, 1].sum(axis=1).mean() / c,
                "CLASS_L": history.sum(axis=1).mean(axis=0),
                "CLASS_LQ": history[:, 0].mean(axis=0),
                "CLASS_WQ": [np.mean([p.waited for p in own]) * UNIT for own in classes],
                "CLASS_W": [np.mean([p.left - p.came for p in own]) * UNIT for own in classes],
                "CLASS_PABANDON": [np.mean([p.fate == "gave up" for p in own]) for own in classes],
                "CLASS_PBLOCK": [np.mean([p.fate == "blocked" for p in people if p.kind == i]) for i in range(3)],
            }
        )
    gap_texts, work_texts, patience_texts = (list(map(det, ticks)) for ticks in (gaps, works, patiences))
    assert_matches(qtsxl.SIMCLASS(gap_texts, work_texts, c, k, discipline, patience_texts, **run), expected)


@pytest.mark.parametrize("seed", range(40))
def test_networks(seed):
    rng = random.Random(seed)
    m, run = rng.choice([0, 0, 1, 3, 6]), random_run(rng)
    gaps = [0, 0, 0] if m else [rng.randint(5, 9), rng.randint(5, 9), 0]
    works, onward, c = rng.choices(range(1, 8), k=3), [rng.choice([1, 1 if m else 2]), 2, 0], rng.choices([1, 2], k=3)
    if not m and run["mode"] != "terminating":
        c = [int(work / gaps[0] + work / gaps[1] + 0.01) + 1 for work in works]
    routing = np.eye(3)[onward]
    routing[2] *= bool(m)
    expected = []
    for people, history in play_network(gaps, works, onward, c, m, run):
        waits = [[wait for p in people for node, wait in p.visits if node == i] for i in range(3)]
        expected.append(
            {
                "NODE_LQ": history[:, 0].mean(axis=0),
                "NODE_L": history[:, 1].mean(axis=0),
                "NODE_WQ": [np.mean(own) * UNIT for own in waits],
                "NODE_LAM": [len(own) / len(history) / UNIT for own in waits],
            }
            | ({} if m else {"W": np.mean([p.left - p.came for p in people]) * UNIT})
        )
    model = qtsxl.SIMNET(list(map(det, gaps)), list(map(det, works)), routing.tolist(), c, m or None, **run)
    assert_matches(model, expected)
