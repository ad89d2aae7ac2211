import pytest
from pytest import approx

from tests.cli.running import qtsxl


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("MMC_LQ(6,3,3)", 8 / 9),
        (" = round(60*mmc_wq(12/2, 3, 3), 2)", 8.89),
        ("MMC_SERVERS_WQ(0.2,6,3)", 3),
        ("MMC_LQ(6,3,inf)>0", None),
        ("MG1_WQ(0.25, det(value=2))", 1),
        ("MG1_WQ(0.25, 'exp(mean=2)')", 2),
        ("MG1_WQ(0.25, hyperexp(probs=[0.5, 0.5], means=[2, 2]))", 2),
        ("MG1_WQ(0.25, {2;2})", 1),
        ("SUM({1/3,2/3;1,-1})", 1),
        ('MMC_CHECK(6,3,3)&"; inf"', "OK; inf"),
    ],
)
def test_values(formula, value):
    finished = qtsxl("eval", formula, "--json")
    if value is None:
        assert "MMINF" in finished.refusal
    else:
        assert finished.json == (value if isinstance(value, str) else approx(value))


def test_a_number_is_printed_in_full():
    assert qtsxl("eval", "MMC_LQ(6,3,3)").text == "0.888888888888889\n"


def test_a_grid_with_a_refused_element():
    finished = qtsxl("eval", "MMC_RHO({3;6},3,{2,3})", "--json")
    assert finished.json == [approx([1 / 2, 1 / 3]), [None, approx(2 / 3)]]
    assert "at least 3 servers" in finished.err


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("MMC_LQQ(6,3,3)", "did you mean MMC_LQ?"),
        ("MMC(lam=6,mu=3,c=3)", "is a model"),
        ("MMC_LQ(9,3,3)+1", "at least 4 servers"),
        ("MMC_LQ(6,,3)", "no value for mu"),
        ("MMC_LQ(6,3", "cannot be read"),
        ("MMC_LQ(6;3;3)", "with commas"),
        ("MMC_LQ(B2,3,3)", "no cells"),
        ("MMC_LQ", "needs its arguments"),
        ("__import__('os')", "no formula"),
        ("(" * 3000 + "1" + ")" * 3000, "cannot be read"),
        ("1/0", "#DIV/0!"),
        ("", "empty"),
    ],
    ids=lambda text: text[:30],
)
def test_mistakes(formula, words):
    assert words in qtsxl("eval", formula).refusal
