import math

import mpmath
import pytest

from qtsxl import DIFFUSION, GGBOUND, MDC, MG1, MMC, OVERLOAD
from qtsxl.distributions import FAMILIES, parse
from qtsxl.distributions.text import example


@pytest.mark.parametrize("rho", [1e-6, 0.01, 0.49, 0.8, 1 - 1e-6])
def test_r0_of_mm1(rho):
    assert pytest.approx(-math.log1p(-rho * rho) / rho, rel=1e-8) == GGBOUND(f"exp(rate={rho})", "exp(rate=1)").R0


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("rho", [0.1, 0.9])
def test_r0_for_poisson_arrivals_and_any_service(family, rho):
    """There E[max(T − S − z, 0)] is exp(−lam·z)·lst(lam)/lam."""
    service = parse(example(FAMILIES[family])).as_time()
    lam = rho / service.mean
    bounds = GGBOUND(f"exp(rate={lam})", service)
    assert pytest.approx(math.log(service.lst(lam) / (1 - rho)) / lam, rel=1e-8) == bounds.R0
    assert bounds.WQ_LOWER <= MG1(lam, service).WQ <= bounds.WQ_UPPER


@pytest.mark.parametrize("c", [2, 10])
def test_bounds_hold_for_several_servers(c):
    for service, exact in ("exp(mean=1)", MMC(0.97 * c, 1, c)), ("det(value=1)", MDC(0.97 * c, 1, c)):
        bounds = GGBOUND(f"exp(rate={0.97 * c})", service, c)
        assert 0 < bounds.L_LOWER < exact.L < bounds.L_UPPER


@pytest.mark.parametrize(
    ("lam", "t", "n0"),
    [(0.5, 3, 10), (0.5, 1e4, 2), (1 + 1e-9, 50, 3), (0.9999, 40, 0), (3, 0.1, 0), (2, 900, 1), (0.1, 2000, 1900)],
)
def test_diffusion_against_the_plain_formula_in_high_precision(lam, t, n0):
    with mpmath.workdps(30):
        m, v = mpmath.mpf(lam) - 1, mpmath.mpf(lam) + 0.5
        centre, s = n0 + m * t, mpmath.sqrt(v * t)

        def cdf(x):
            return mpmath.ncdf((x - centre) / s) - mpmath.exp(2 * m * x / v) * mpmath.ncdf((-x - centre) / s)

        model, top = DIFFUSION(lam, 1, 1, 0.5, t, n0), max(centre, 0)
        mean = mpmath.quad(lambda x: 1 - cdf(x), sorted({0, 5, top, top + 3 * s, top + 12 * s + 60}))
        assert pytest.approx(float(mean), rel=1e-10) == model.L
        for x in model.L / 2, model.L * 1.1:
            assert model.N_CDF(x) == pytest.approx(float(cdf(x)), rel=1e-9, abs=0)
            assert model.N_PDF(x) == pytest.approx(float(mpmath.diff(cdf, x)), rel=1e-9, abs=0)


def test_without_randomness_or_time_nothing_spreads():
    steady, at_start = DIFFUSION(1, 2, 0, 0, t=3, n0=5, w0=1), DIFFUSION(1, 2, 1, 1, t=0, n0=5)
    assert (steady.L, steady.V, steady.N_CDF(1.9), steady.N_CDF(2), at_start.L) == (2, 0, 0, 1, 5)
    assert [OVERLOAD(2, 1, 0, 0, 10).WQ_CDF(t) for t in (4.9, 5)] == [0, 1]
