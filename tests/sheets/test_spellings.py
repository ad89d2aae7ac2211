import pytest

from qtsxl.sheets.spellings import respell


def ours(name):
    return name if name in ("MMC_LQ", "ERLANGB") else None


@pytest.mark.parametrize(
    "spelling",
    [
        "mmc_lq",
        "[1]!MMC_LQ",
        r"'C:\Users\O''Neil (x)\qtsxl.xlam'!MMC_LQ",
        "qtsxl.xlam!MMC_LQ",
        "_xll.MMC_LQ",
        "_xludf.Mmc_Lq",
        "[2]!_xludf.MMC_LQ",
        "_xldudf_MMC_LQ",
        "_xldudf_QTSXL_MMC_LQ",
        "ORG.QTSXL.FUNCTIONS.MMC_LQ",
        "org.qtsxl.Functions.mmc_lq",
    ],
)
def test_every_spelling_becomes_the_plain_name(spelling):
    assert respell(f"1+ROUND({spelling}(A1,3,3),2)", ours) == "1+ROUND(MMC_LQ(A1,3,3),2)"


@pytest.mark.parametrize(
    "formula",
    [
        '"_xll.MMC_LQ(""1"")"',
        "'mmc_lq(1)'!A1",
        "Calls[mmc_lq(x)]",
        "my_mmc_lq(1)",
        "[1]!Other(1)",
        "mmc_lq+1",
    ],
)
def test_nothing_else_changes(formula):
    assert respell(formula, ours) == formula
