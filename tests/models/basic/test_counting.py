import math

import numpy as np
import pytest
import scipy

from qtsxl import LITTLE, PP, TRACE, QueueError
from qtsxl.numerics import poisson


@pytest.mark.parametrize(("mean", "n"), [(0.001, 3), (4, 0), (4, 90), (3000, 4500), (3000, 6000)])
def test_batches_of_one_or_two_are_two_poisson_streams(mean, n):
    pairs = np.arange(n // 2 + 1.0)
    exact = poisson.pmf(pairs, 0.5 * mean) @ poisson.pmf(n - 2 * pairs, 0.3 * mean)
    process = PP(mean, 1, "discrete(values=[0, 1, 2], probs=[0.2, 0.3, 0.5])")
    assert process.PN(n) == pytest.approx(exact, rel=1e-10, abs=0)


@pytest.mark.parametrize("n", [1, 10, 200])
def test_geometric_batches_far_into_the_tail(n):
    batches = np.arange(1.0, n + 1)
    exact = poisson.pmf(batches, 2) @ scipy.special.binom(n - 1, batches - 1) / 2.0**n
    assert PP(2, 1, "geometric(mean=2)").PN(n) == pytest.approx(exact, rel=1e-10, abs=0)


def test_constant_batches_count_in_steps():
    process = PP(1e6, 1, "det(value=3)")
    assert (process.PN(3_000_001), process.PN_INV(0.5), process.PN_ATLEAST(-1)) == (0, 3_000_000, 1)
    assert PP(5, 1, "det(value=0)").PN(0) == 1


def test_a_trace_balances_its_books():
    rng = np.random.default_rng(3)
    gaps, services = rng.integers(0, 4, 300), rng.integers(0, 8, 300)
    trace = TRACE(gaps, services, 3, kind="gaps")
    assert pytest.approx([trace.LAMEFF * trace.W, trace.LAMEFF * trace.WQ]) == [trace.L, trace.LQ]
    assert pytest.approx(np.mean([trace.N_AT(t) for t in range(int(trace.DEPART.max()))])) == trace.L
    found = [(trace.START[:i] > arrival).sum() for i, arrival in enumerate(np.cumsum(gaps))]
    assert pytest.approx(np.mean(found)) == trace.LQ_ARRIVAL
    tenths = TRACE(gaps / 10, services / 10, 3, kind="gaps")
    assert (tenths.PWAIT, tenths.LQ_ARRIVAL) == (trace.PWAIT, trace.LQ_ARRIVAL)


def test_decimal_ties_are_ties_however_long_the_record():
    trace = TRACE([0.1] * 20_000, 0.1, kind="gaps")
    assert (trace.PWAIT, trace.PN(2)) == (0, 0)


def test_little_needs_exactly_two():
    assert math.isclose(LITTLE(w=2, l=5).LAM, 2.5)
    for inputs in {"lam": 1}, {"lam": 1, "w": 2, "l": 2}:
        with pytest.raises(QueueError, match="exactly two"):
            LITTLE(**inputs)
