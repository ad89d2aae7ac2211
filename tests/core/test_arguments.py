"""How cell values become a model's inputs, and what comes back."""

import math
import pickle

import numpy as np
import pytest

import qtsxl
from qtsxl import QueueError, call
from qtsxl.core.errors import CellError

LQ = pytest.approx(8 / 9)


@pytest.mark.parametrize("c", [3, 3.0, "3", " 3 ", [[3]], [[3, ""], [None, None]], np.int64(3), 0.1 * 30])
def test_ways_to_give_one_number(c):
    assert np.ravel(call("mmc_lq", 6, 3, c)).tolist() == [LQ]


@pytest.mark.parametrize(
    ("args", "code", "words"),
    [
        ((6, 3, 2.5), "#NUM!", "c (servers) must be a whole number"),
        ((6, 3, "∞"), "#NUM!", "MMINF"),
        ((-1, 3, 3), "#NUM!", "lam (arrival rate) must be a number, at least 0, not -1"),
        ((0.3, 0.1, 3), "#NUM!", "at least 4 servers"),
        (("six", 3, 3), "#VALUE!", '"six" is not a number'),
        ((math.nan, 3, 3), "#VALUE!", "not a number"),
        ((True, 3, 3), "#VALUE!", "not a number"),
        ((6, "", 3), "#VALUE!", "no value for mu"),
        ((6, 3), "#VALUE!", "no value for c"),
        ((6, 3, 3, 3), "#VALUE!", "write MMC_LQ(lam, mu, c)"),
        (([1, 2, 3], [3, 4], 3), "#VALUE!", "ranges of one size"),
    ],
)
def test_a_refusal_names_the_input(args, code, words):
    with pytest.raises(QueueError) as refusal:
        call("MMC_LQ", *args)
    assert refusal.value.code == code and words in str(refusal.value)


@pytest.mark.parametrize(
    ("name", "args"),
    [("MMC_LQ", [CellError("#N/A"), 3, 3]), ("DIST_MEAN", [[1, CellError("#N/A"), 2]]),
     ("DTMC_STATIONARY", [[[1, 0], [CellError("#N/A"), 1]]])],
)  # fmt: skip
def test_an_error_in_a_cell_passes_on(name, args):
    with pytest.raises(QueueError) as refusal:
        call(name, *args)
    assert refusal.value.code == "#N/A"


def test_a_column_and_a_row_give_a_grid_in_which_a_refusal_stands_alone():
    [first, [refused, second]] = call("MMC_LQ", [[6], [10], [None]], 3, [[3, 4, ""]])
    assert first == [LQ, pytest.approx(4 / 23)]
    assert refused.code == "#NUM!" and second == pytest.approx(call("MMC_LQ", 10, 3, 4))


def test_blanks_in_vectors_and_matrices():
    roomy = call("JACKSON_L", [1, 0, None], [[4, 5, "", ""]], [[None, 1, None], [None] * 3, [None] * 3])
    assert roomy == pytest.approx(1 / 3 + 1 / 4)
    assert call("JACKSON_L", 1, 4, [[None, None], [None, None]]) == pytest.approx(1 / 3)
    assert call("OUTPUT_MEAN", [1, None, 3]) == 2
    with pytest.raises(QueueError, match="blank at entry 2 of mu"):
        call("SERIES_L", 1, [4, None, 5])
    with pytest.raises(QueueError, match="one for each node, or one for all"):
        call("SERIES_L", 1, [4, 5, 6], [1, 2])


def test_infinity_is_refused_alone_and_is_text_among_others():
    heavy = "pareto(shape=1.5, scale=0.25)"
    with pytest.raises(QueueError, match="infinite"):
        call("MG1_WQ", 1, heavy)
    table = dict(call("MG1_TABLE", 1, heavy))
    assert (table["Mean wait (WQ)"], table["Server utilisation (RHO)"]) == ("inf", 0.5)
    assert call("DTMC_RECURRENCE", [[1, 0], [0.5, 0.5]]) == [[1], ["inf"]]


def test_a_misspelt_name_gets_the_nearest():
    with pytest.raises(QueueError, match=r"did you mean MMC_LQ\?"):
        call("MMC_LQQ", 6, 3, 3)
    with pytest.raises(QueueError, match="a model, not a formula"):
        call("MMC", 6, 3, 3)
    with pytest.raises(AttributeError, match="did you mean"):
        _ = qtsxl.ERLANGAA


def test_a_model_as_a_class():
    model = qtsxl.MMC(lam=6, mu=3, c=3)
    assert model.LQ == LQ and model.WQ_CDF(t=0.5) == call("MMC_WQ_CDF", 0.5, 6, 3, 3)
    assert pickle.loads(pickle.dumps(model)).LQ == LQ
    assert "Mean number waiting" in str(model) and "<td>0.8888889</td>" in model._repr_html_()
    with pytest.raises(AttributeError, match="cannot be changed"):
        model.c = 4
    with pytest.raises(QueueError, match="Arrivals"):
        qtsxl.MMC(lam=10, mu=3, c=3)


def test_an_input_that_is_solved_for_may_be_left_out():
    model = qtsxl.MMC(lam=6, mu=3)
    assert model.SERVERS_WQ(0.1) == 4
    with pytest.raises(QueueError, match="no value for c"):
        _ = model.LQ


@pytest.mark.parametrize("lam", [6.125, 60.125])
def test_cells_share_one_model_or_one_refusal(monkeypatch, lam):
    checks, check = [], qtsxl.MMC.check
    monkeypatch.setattr(qtsxl.MMC, "check", lambda model: checks.append(model) or check(model))
    assert len(call("MMC_PN", list(range(20)), lam, 3, 3)) == 20
    assert len(checks) == 1
