import numpy as np
import pytest
import scipy

import qtsxl
from qtsxl import LCG, RANDOM, SIM, SIMCLASS, SIMCOMPARE, SIMNET, QueueError, call
from qtsxl.models.intervals import has_interval

SHORT = {"customers": 500, "warmup": 50, "reps": 4}
EXP = "exp(mean=1)"


def det(value):
    return f"det(value={value})"


@pytest.mark.parametrize("unit", [1, 0.1, 1 / 3, 1e-7])
@pytest.mark.parametrize("discipline", ["FCFS", "LCFS"])
def test_ties_hold_in_any_unit(unit, discipline):
    assert pytest.approx(2 / 3, abs=1e-12) == SIM(det(unit), det(3 * unit), 1, 1, discipline, customers=900).PBLOCK
    assert SIM(det(unit), det(3 * unit), 3, None, discipline, mode="terminating", customers=900).PWAIT == 0


@pytest.mark.parametrize("unit", [1, 0.1])
def test_five_customers_by_hand(unit):
    """They arrive at 0, 1, 2, 3, 4, wait as long, and leave at 2, 4, 6, 8, 10."""
    sim = SIM(det(unit), det(2 * unit), customers=5, reps=2, mode="terminating")
    assert [sim.PN(n) for n in range(5)] == pytest.approx([0, 0.3, 0.4, 0.3, 0])
    shares = sim.WQ_CDF(3 * unit), sim.WQ_SF(3 * unit), sim.W_CDF(3 * unit), sim.SL(0), sim.PWAIT, sim.P0, sim.LQ
    assert shares == pytest.approx((0.8, 0.2, 0.4, 0.2, 0.8, 0, 1))
    times = sim.WQ_INV(0.6), sim.WQ_INV(0.61), sim.W_INV(0.2), sim.W_MAX, 1 / sim.LAMEFF
    assert np.divide(times, unit) == pytest.approx([2, 3, 2, 6, 2])
    assert pytest.approx((2 * unit**2,) * 2) == (sim.WQ_VAR, sim.W_VAR)


def test_a_constant_time_is_an_atom_among_continuous_ones():
    sim = SIM("exp(mean=0.05)", det(0.1), 2, patience=det(0.07), **SHORT)
    assert sim.WQ_CDF(0.07) == 1
    assert sim.WQ_CDF(0.07 - 1e-9) == pytest.approx(1 - sim.PABANDON)
    assert sim.W_CDF(0.1) == pytest.approx(sim.PABANDON + 1 - sim.PWAIT)


def test_a_finite_source_by_hand():
    """Three units are away for 1 and served for 2: each waits 3 of every 6."""
    sim = SIM(det(1), det(2), m=3, customers=30, warmup=6, reps=2)
    assert pytest.approx((3, 1, 2.5, 0.5)) == (sim.WQ, sim.RHO, sim.L, sim.LAMEFF)
    closing = SIM(det(1), det(2), m=3, customers=4, mode="terminating")
    assert pytest.approx((0 + 2 + 4 + 3) / 4) == closing.WQ


def test_time_averages_count_warm_up_customers_who_never_leave():
    """Customer 1 stays at the bottom of the stack for ever."""
    sim = SIM(det(1), det(2), k=3, discipline="LCFS", customers=10, warmup=10, reps=2)
    reference = SIM(det(1), det(2), k=3, customers=10, warmup=10, reps=2)
    assert sim.L == reference.L == 3
    assert sim.W < reference.W


@pytest.mark.parametrize("more", [{}, {"discipline": "LCFS", "patience": EXP}, {"m": 5}])
def test_batches_are_consecutive_stretches_of_one_run(more):
    inputs = {"arrival": EXP, "service": "exp(mean=1.6)", "c": 2, "customers": 512} | more
    batches = SIM(**inputs, warmup=100, reps=4, mode="batch")
    for name in ("WQ", "L", "P0"):
        alone = [getattr(SIM(**inputs, warmup=100 + 512 * i, reps=1), name) for i in range(4)]
        assert batches.REPS(name) == pytest.approx(alone, rel=1e-9)


def test_error_bars_are_students():
    sim = SIM(EXP, "exp(mean=0.7)", conf=0.9, **SHORT)
    for term, estimate in ("wq", sim.WQ), ("WQ_CDF(0.5)", sim.WQ_CDF(0.5)), (" sl (0,5)", sim.SL(0.5)):
        values = sim.REPS(term)
        expected = scipy.stats.t.interval(0.9, 3, values.mean(), scipy.stats.sem(values))
        assert (sim.LOW(term), sim.HIGH(term), estimate) == pytest.approx((*expected, values.mean()))
    assert "±" in str(sim)


def test_seeds():
    first, again, other = (SIM(EXP, "exp(mean=0.7)", seed=seed, **SHORT) for seed in (1, 1, 2))
    assert first.WQ == again.WQ != other.WQ
    assert SIM(EXP, "exp(mean=0.7)", **SHORT | {"reps": 6}).REPS("W")[:4].tolist() == first.REPS("W").tolist()


def test_one_class_and_one_node_are_sim():
    sim = SIM(EXP, "uniform(low=1, high=2)", 2, **SHORT)
    classes = SIMCLASS(EXP, "uniform(low=1, high=2)", 2, **SHORT)
    node = SIMNET(EXP, "uniform(low=1, high=2)", [[0]], 2, **SHORT)
    for name in ("L", "LQ", "W", "WQ"):
        expected = pytest.approx(getattr(sim, name))
        assert getattr(classes, name) == expected
        assert getattr(classes, f"CLASS_{name}")[0] == expected
        assert getattr(node, f"NODE_{name}")[0] == expected
    lossy = {"c": 1, "k": 3, "patience": EXP} | SHORT
    sim, classes = SIM(EXP, EXP, **lossy), SIMCLASS(EXP, EXP, **lossy)
    for name in ("PWAIT", "PBLOCK", "PABANDON"):
        assert getattr(classes, f"CLASS_{name}") == pytest.approx([getattr(sim, name)])


def test_errors_take_the_shape_of_their_measure():
    inputs = [["exp(mean=3)", "exp(mean=4)"], EXP, 1, None, None, None, 300, 30, 3]
    assert type(call("SIMCLASS_HALFWIDTH", "WQ", *inputs)) is float
    assert np.shape(call("SIMCLASS_LOW", "CLASS_WQ", *inputs)) == (2, 1)
    assert np.shape(call("SIMCLASS_REPS", "CLASS_WQ", *inputs)) == (3, 2)
    assert np.shape(call("SIMCLASS_REPS", "WQ", *inputs)) == (3, 1)
    assert has_interval(SIMNET, "NODE_L") and not has_interval(SIM, "LOW") and not has_interval(qtsxl.OUTPUT, "MEAN")


def test_networks_by_hand():
    line = SIMNET([det(1), "none", "none"], [det(0.5), det(3), det(7)], np.diag([1, 0], 1), [1, "inf", 1], **SHORT)
    assert pytest.approx((3.5, 3.5)) == (line.L, line.W)
    assert np.array([line.NODE_RHO, line.NODE_LAM, line.NODE_W]) == pytest.approx(
        np.array([[0.5, 0, 0], [1, 1, 0], [0.5, 3, 7]])
    )
    ring = SIMNET("none", [det(1), det(2)], [[0, 1], [1, 0]], m=3, **SHORT)
    assert np.array([ring.NODE_L, ring.NODE_WQ]) == pytest.approx(np.array([[0.5, 2.5], [0, 3]]))
    closing = SIMNET("none", [det(1), det(2)], [[0, 1], [1, 0]], m=2, customers=3, mode="terminating")
    assert pytest.approx((3 + 5 + 4) / 7) == closing.L


def test_a_comparison_is_paired_and_sharper_than_either_design():
    both = SIMCOMPARE(EXP, "exp(mean=0.8)", 1, "exp(mean=0.78)", 1, **SHORT)
    one, two = (SIM(EXP, f"exp(mean={mean})", **SHORT) for mean in (0.8, 0.78))
    assert both.REPS("W") == pytest.approx(one.REPS("W") - two.REPS("W"))
    assert both.LOW("W") > 0 and both.HALFWIDTH("W") < one.HALFWIDTH("W") / 3
    table = call("SIMCOMPARE_TABLE", *both._inputs().values())
    assert [value for _, value in table] == [both.DIFF(name) for name in ("RHO", "L", "LQ", "W", "WQ")]


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda: SIM(EXP, "exp(mean=0.5)", reps=1).HALFWIDTH("WQ"), "reps is 1"),
        (lambda: SIM(EXP, "exp(mean=0.5)").HALFWIDTH("WQ_CDF"), "takes an argument"),
        (lambda: SIM(EXP, "exp(mean=0.5)").HALFWIDTH("WAIT"), "did you mean PWAIT"),
        (lambda: SIM(EXP, EXP, 3, 2), "cannot be less"),
        (lambda: SIM("exp(mean=1e12)", EXP), "same unit"),
        (lambda: SIM(EXP, "pareto(shape=1.8, scale=0.4)", **SHORT).WQ, "infinite"),
        (lambda: SIM(EXP, "pareto(shape=2.5, scale=1)", **SHORT).HALFWIDTH("WQ_VAR"), "infinite"),
        (lambda: SIM(det(1), det(1e6), k=2, customers=5, warmup=0).WQ, "still there"),
        (lambda: SIM(det(1), det(1000), k=1, customers=5, warmup=1).WQ, "observe more"),
        (lambda: SIMCLASS([EXP, EXP], "exp(mean=0.5)"), "grows for ever"),
        (lambda: SIMCLASS([EXP, det(2)], det(0.9), patience=[det(9), "none"], **SHORT).L, "class 2"),
        (lambda: SIMNET(EXP, EXP, [[1]], m=2), "closed"),
        (lambda: SIMNET("none", EXP, [[0]]), "Nobody arrives"),
        (lambda: SIMNET("none", EXP, [[1]], m=2).W, "NODE_W"),
        (lambda: SIMCOMPARE(EXP, EXP, 2, EXP, 1), "In design 2"),
        (lambda: RANDOM(EXP, 1).VAR, "at least 2"),
    ],
)
def test_refusals(ask, words):
    with pytest.raises(QueueError, match=words):
        ask()


def test_an_overload_that_patience_relieves_is_answered():
    sim = SIMCLASS(["exp(mean=2)", EXP], "exp(mean=0.9)", patience=["none", EXP], **SHORT)
    assert sim.CLASS_PABANDON[0] == 0 < sim.CLASS_PABANDON[1]


@pytest.mark.parametrize("modulus", [1, 2, 12, 64, 81, 100])
def test_the_period_is_that_of_the_cycle_reached(modulus):
    for mult in range(12):
        lcg = LCG(mult, 1, modulus, modulus // 3)
        assert len(set(lcg.INTEGERS(2 * modulus)[modulus:].tolist())) == lcg.PERIOD
