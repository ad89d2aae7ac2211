import pytest

from qtsxl.sheets.explain import explain

CELLS = {
    "A1": 10.0,
    "3": 3.0,
    "6": 6.0,
    "0,5": 0.5,
    "'a, (b'!A1:A2": [[6.0], [10.0]],
    "{6,10}": [[6.0, 10.0]],
    "{6;10}": [[6.0], [10.0]],
    "SUM(4,6)": 10.0,
    "T[[#This Row],[a, b]]": 10.0,
    '"exp(mean=2, x)"': "exp(mean=2, x)",
    "B1": {"error": "#DIV/0!"},
    "MMC_LQ(A1,3,3)": {"error": "#NUM!"},
}
UNSTABLE = "Arrivals (10) exceed what 3 servers can serve (9)"


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("=MMC_LQ(A1,3,3)", UNSTABLE),
        ("=ROUND(2*mmc_lq( A1 ; 3 ; 3 );2)", UNSTABLE),
        ("=ORG.QTSXL.FUNCTIONS.MMC_LQ(A1;3;3)", UNSTABLE),
        ("='C:\\a (1)\\qtsxl.xlam'!MMC_LQ(A1,3,3)", UNSTABLE),
        ("=@_xll.MMC_LQ(SUM(4,6),3,3)", UNSTABLE),
        ("{=MMC_LQ('a, (b'!A1:A2,3,3)}", UNSTABLE),
        ("=MMC_LQ({6,10},3,3)", UNSTABLE),
        ("=MMC_LQ({6;10},3,3)", UNSTABLE),
        ("=MMC_LQ(T[[#This Row],[a, b]],3,3)", UNSTABLE),
        ("=MMC_LQ(6,3,3)+MMC_W(MMC_LQ(A1,3,3),3,3)", UNSTABLE),
        ("=MMC_CHECK(A1,3,3)", UNSTABLE),
        ("=MMC_WQ_CDF(0,5;A1;3;3)", UNSTABLE),
        ("=MMC_LQ(6,,3)", "no value for mu"),
        ("=MMC_LQ()", "no value for lam"),
        ("=MMC_LQ(6,3,3,3)", "does not take 4 arguments"),
        ('=DIST_MEAN("exp(mean=2, x)")', "exp(…) needs"),
        ("=MMC_LQ(B1,3,3)", "B1, which holds the error #DIV/0!"),
        ("=MMC_LQQ(6,3,3)", "did you mean MMC_LQ?"),
        ("=MMC_LQ(6,3,3)/0", "the rest of its formula"),
        ('="MMC_LQ(A1,3,3)"&MY_OWN(1)', "no qtsxl formula"),
        ("MMC_LQ(A1,3,3)", "no qtsxl formula"),
        ("", "no qtsxl formula"),
    ],
)
def test_it_finds_the_reason(formula, words):
    assert words in explain(formula, CELLS.__getitem__)
