"""How often the simulators' 95% intervals hold the exact value, over many seeds.

Run it with `python -m benchmarks.coverage [SEEDS]`. The 400 seeds of the manual take a few minutes.
"""

import sys
from typing import Any

import numpy as np

import qtsxl
from qtsxl.models.simulation.twins import twin_of

_ERLANG = "erlang(k=2, mean=1)"
_CLASSES = ([0.3, 0.2], [1, 0.6], [0.5, 1.5])

# A model with exact results, its inputs, the measures to cover, and any changes to the run.
SCENARIOS: dict[str, tuple[str, tuple[Any, ...], str, dict[str, Any]]] = {
    "FCFS": ("MMC", (2.1, 1, 3), "WQ L PWAIT WQ_CDF(1)", {}),
    "FCFS, batch means": ("MMC", (2.1, 1, 3), "WQ L PWAIT WQ_CDF(1)", {"mode": "batch"}),
    "LCFS": ("MG1LCFS", (0.7, _ERLANG), "WQ L WQ_CDF(1)", {}),
    "RANDOM": ("MMCRSS", (1.4, 1, 2), "WQ L WQ_CDF(1)", {}),
    "SJF": ("MG1SJF", (0.7, _ERLANG), "WQ L", {}),
    "Limited room": ("MMCK", (2.5, 1, 2, 5), "WQ L PBLOCK", {}),
    "Abandonment": ("ERLANGA", (10, 1, 9, 0.5), "WQ L PABANDON SL(0.2)", {}),
    "Abandonment, limited room": ("ERLANGA", (4, 1, 3, 0.5, 7), "WQ PBLOCK PABANDON", {}),
    "Finite source": ("REPAIR", (0.1, 0.5, 2, 8), "WQ L LAMEFF", {}),
    "PRIORITY": ("MG1PRIO", _CLASSES, "CLASS_WQ CLASS_L", {}),
    "PREEMPTIVE": ("MG1PREEMPT", _CLASSES, "CLASS_WQ CLASS_L", {}),
    "Open network": ("JACKSON", ([1, 0], [2, 1], [[0, 1], [0.2, 0]], [1, 2]), "W NODE_L NODE_WQ", {}),
    "Closed network": ("CYCLIC", (4, [1, 0.7], [1, 2]), "NODE_L NODE_WQ", {}),
}


def coverage(scenario: str, seeds: range, customers: int = 2000, warmup: int = 300, reps: int = 10) -> float:
    """The share of the intervals, one for each seed and measure, that hold the exact value."""
    id, inputs, terms, changes = SCENARIOS[scenario]
    model = getattr(qtsxl, id)(*inputs)
    pattern = twin_of(model).simulator
    exact = {term: _value(model, term) for term in terms.split()}
    hits = []
    for seed in seeds:
        run = {"customers": customers, "warmup": warmup, "reps": reps, "seed": seed}
        simulator = pattern._of(pattern._inputs() | run | changes)
        for term, value in exact.items():
            hits += np.ravel((simulator.LOW(term) <= value) & (value <= simulator.HIGH(term))).tolist()
    return float(np.mean(hits))


def _value(model: Any, term: str) -> Any:
    name, _, argument = term.removesuffix(")").partition("(")
    return getattr(model, name)(argument) if argument else getattr(model, name)


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 400
    for name in SCENARIOS:
        print(f"{name:26} {coverage(name, range(1, count + 1)):.1%}", flush=True)
