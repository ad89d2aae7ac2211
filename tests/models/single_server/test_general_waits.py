"""Distributions of times in the M/G/1 family, against convolution on a fine lattice and against exact sums."""

import math
from collections import defaultdict
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import poisson

from qtsxl import MD1, MG1, MG1BALK, MG1FIRST, MG1LCFS, MG1VAC, MG1WORK, MXG1, QueueError
from qtsxl.distributions import parse
from qtsxl.numerics.series import renewal
from tests.models.single_server.services import SERVICES, every_service

STEP, SIZE = 2.0**-12, 2**16
X = STEP * np.arange(SIZE)
DAMPED = np.exp(-24 * np.arange(SIZE) / SIZE)  # so that the FFT does not wrap around
CELLS = [1300, 5400, 15_000]
TIMES = X[CELLS] + STEP / 2
ONE = np.ones(SIZE // 2 + 1)


def rounded(integrated_sf, step=STEP):
    """The masses of a time rounded up or down to the lattice so as to keep its mean."""
    return -np.diff(np.append(1.0, -np.diff(integrated_sf) / step))


def transforms(time):
    """Of a time and of its residual on the lattice. Nothing beyond the last of TIMES matters."""
    x = X[: CELLS[-1] + 200]
    excess = time.excess(x)
    middles = time.excess(x[:-1] + STEP / 2)
    residual_sf = (excess[:-1] + 4 * middles + excess[1:]) / 6 / time.mean
    masses = rounded(excess), -np.diff(np.append(1.0, residual_sf))
    return [np.fft.rfft(part * DAMPED[: len(part)], SIZE) for part in masses]


def masses_of(transform):
    return (np.fft.irfft(transform) / DAMPED)[: CELLS[-1] + 1]


def assert_cdf(cdf, transform):
    assert [cdf(t) for t in TIMES] == pytest.approx(np.cumsum(masses_of(transform))[CELLS], abs=3e-7)


def assert_waits(model, wait, stay):
    assert_cdf(model.WQ_CDF, wait)
    assert_cdf(model.W_CDF, stay)


@every_service
def test_waits_in_order_of_arrival(service):
    b, r = transforms(service)
    other = parse("discrete(values=[0.25, 2], probs=[0.5, 0.5])")
    v, rv = transforms(other)
    for rho in (0.4, 0.99):
        wait = (1 - rho) / (1 - rho * r)
        assert_waits(MG1(rho / service.mean, service), wait, wait * b)

    rho, lam = 0.6, 0.6 / service.mean
    wait, away = (1 - rho) / (1 - rho * r), lam * other.mean
    assert_waits(MG1VAC(lam, service, other), wait * rv, wait * rv * b)
    setup = wait * (v + away * rv) / (1 + away)
    assert_waits(MG1VAC(lam, service, other, "setup"), setup, setup * b)
    idle = (1 - rho) / (1 - rho + away)
    assert_waits(MG1FIRST(lam, service, other), idle + (1 - idle) * wait * rv, idle * v + (1 - idle) * wait * rv * b)
    own = (1 + b / 2 + b * b / 2) / 2
    wait = own * (1 - rho) / (1 - rho * own * r)
    assert_waits(MXG1(lam / 2, service, "discrete(values=[1, 3], probs=[0.5, 0.5])"), wait, wait * b)


@every_service
def test_busy_periods_against_sums_over_the_number_served(service):
    lam, (b, _), x = 0.99 / service.mean, transforms(service), X[: CELLS[-1] + 1]
    ends, lcfs, idle, power = 0.0, 0.01, poisson.pmf(0, lam * (TIMES + 2)), ONE
    for n in range(1, 30):
        masses = masses_of(power := power * b)
        below = np.cumsum(masses)[CELLS]
        below_mean = np.cumsum(masses * x)[CELLS]
        ends += masses * (lam * x) ** (n - 1) * np.exp(-lam * x) / math.factorial(n)
        lcfs += poisson.pmf(n, lam * TIMES) * (below_mean / TIMES + 1 - below)
        idle += poisson.pmf(n, lam * (TIMES + 2)) * (below - below_mean / (TIMES + 2))
    plain, last_first, work = MG1(lam, service), MG1LCFS(lam, service), MG1WORK(lam, service, 2)
    assert [plain.BUSY_CDF(t) for t in TIMES] == pytest.approx(np.cumsum(ends)[CELLS], abs=1e-6)
    assert [last_first.WQ_CDF(t) for t in TIMES] == pytest.approx(lcfs, abs=3e-7)
    assert [work.P0_AT(t + 2) for t in TIMES] == pytest.approx(idle, abs=1e-6)


def erlangs_sum(t, lam, table):
    """P(wait > t) for a discrete service time, in as many digits as its cancellation needs."""
    with mpmath.workdps(60 + int(3 * t)):
        lam, total, n, sums = mpmath.mpf(lam), 0, 0, {Fraction(0): Fraction(1)}
        while sums:
            for work, chance in sums.items():
                x = lam * (mpmath.mpf(work.numerator) / work.denominator - t)
                total += x**n / mpmath.factorial(n) * mpmath.exp(-x) * chance.numerator / chance.denominator
            later = defaultdict(Fraction)
            for work, chance in sums.items():
                for value, prob in table.items():
                    if work + Fraction(value) <= t:
                        later[work + Fraction(value)] += chance * Fraction(prob)
            n, sums = n + 1, later
        return float(1 - (1 - lam * sum(value * prob for value, prob in table.items())) * total)


@pytest.mark.parametrize("rho", [0.001, 0.5, 0.99])
@pytest.mark.parametrize("table", [{1: 1}, {0.5: 0.75, 2.5: 0.25}, {1: 63 / 64, 12.25: 1 / 64}], ids=str)
def test_at_kinks_and_jumps_and_far_out(rho, table):
    service = parse(f"discrete(values={list(table)}, probs={list(table.values())})")
    model = MG1(rho / service.mean, service)
    for t in [0.5, 1 - 1e-6, 1, 1.001, 2, 2.5, 3, 12.25, 13.25, 30]:
        assert model.WQ_SF(t) == pytest.approx(erlangs_sum(t, model.lam, table), rel=1e-6, abs=0), t
        stay = sum(prob * (1 - erlangs_sum(t - x, model.lam, table)) for x, prob in table.items() if x <= t)
        assert model.W_CDF(t) == pytest.approx(stay, abs=1e-8), t


def test_a_percentile_inside_a_jump_is_the_jump():
    model = MG1(0.1, "discrete(values=[0.3, 2], probs=[0.5, 0.5])")
    assert (model.W_INV(0.2), model.W_INV(0.8)) == (0.3, 2)
    assert MG1(0, "discrete(values=[1, 2], probs=[0.5, 0.5])").W_INV(0.5) == 1


def test_busy_periods_of_constant_service_are_borels():
    n = np.arange(1, 3001)
    steps, model = np.cumsum(poisson.pmf(n - 1, 0.99 * n) / n), MD1(9.9, 10)
    for served in (1, 3, 40, 3000):
        assert model.BUSY_CDF(served / 10) == pytest.approx(steps[served - 1], abs=1e-10)
        assert model.BUSY_CDF((served + 0.999) / 10) == pytest.approx(steps[served - 1], abs=1e-10)


@pytest.mark.parametrize(
    ("text", "t"),
    [("lognormal(mean=1, sd=0.5)", 80), ("weibull(shape=3, scale=1)", 30), ("pareto(shape=12, scale=11)", 150)],
)
def test_far_tails_against_a_recursion_of_positive_terms(text, t):
    service = parse(text)

    def on_lattice(cells):
        step = t / (cells + 0.5)
        sf = service.excess(step * (np.arange(cells + 1) + 0.5)) / service.mean
        return renewal(0.3 * sf, -0.3 * np.diff(np.append(1, sf)), 0.7 + 0.3 * sf[0], cells + 1)[-1], step**2

    (coarse, wide), (fine, narrow) = on_lattice(10_000), on_lattice(20_000)
    expected = (fine * wide - coarse * narrow) / (wide - narrow)
    assert expected < 1e-12
    assert MG1(0.3 / service.mean, service).WQ_SF(t) == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize("rho", [1e-8, 0.5, 0.999, 1 - 1e-8])
def test_exponential_service_at_any_load_and_distance(rho):
    model = MG1(rho, "exp(mean=1)")
    for decays in (0.01, 3, 20, 500):
        assert model.WQ_SF(decays / (1 - rho)) == pytest.approx(rho * math.exp(-decays), rel=1e-7, abs=0)


def test_tiny_chances_of_leaving_early_keep_their_digits():
    plain = MG1(0.5, "exp(mean=1)")
    assert (plain.W_CDF(1e-14), plain.W_INV(1e-9)) == pytest.approx((5e-15, 2e-9), rel=1e-8, abs=0)
    for text, t in [
        ("erlang(k=50, mean=1)", 0.1),
        ("lognormal(mean=1, sd=0.3)", 0.02),
        ("weibull(shape=9, scale=1)", 0.01),
    ]:
        service = parse(text)
        assert MG1(0, service).W_CDF(t) == pytest.approx(service.cdf(t), rel=1e-7, abs=0)
    assert plain.BUSY_CDF(1e-14) == pytest.approx(1e-14, rel=1e-8, abs=0)


def test_far_tails_of_the_variants():
    with mpmath.workdps(20):

        def busy_density(t):
            return 1e20 * mpmath.exp(-1.5 * t) * mpmath.besseli(1, mpmath.sqrt(2) * t) / (t * mpmath.sqrt(0.5))

        expected = float(mpmath.quad(busy_density, np.arange(400, 900, 50).tolist()) / 2e20)
    assert MG1LCFS(0.5, "exp(mean=1)").WQ_SF(400) == pytest.approx(expected, rel=1e-6, abs=0)
    # Geometric batches of exponential services, and exponential vacations, have exponential tails.
    assert MXG1(0.1, "exp(mean=1)", "geometric(mean=4)").WQ_SF(600) == pytest.approx(
        0.85 * math.exp(-90), rel=1e-7, abs=0
    )
    slow = MG1VAC(0.5, "exp(mean=1)", "exp(mean=10)")
    assert slow.WQ_SF(2000) == pytest.approx(1.125 * math.exp(-200), rel=1e-7, abs=0)


def test_batches_of_nearly_constant_services_keep_their_steps():
    model = MXG1(0, "normal(mean=1, sd=0.001)", "det(value=200)")
    assert [model.WQ_CDF(t) for t in (150.2, 150.8)] == pytest.approx([151 / 200] * 2, abs=1e-8)


@pytest.mark.parametrize("name", ["det(value=1)", "lognormal(mean=1, sd=2)", "uniform(low=0.5, high=1.5)"])
def test_mean_work_is_the_integral_of_idleness_and_settles(name):
    model = MG1WORK(0.5, SERVICES[name], 1.5)
    idle = quad(model.P0_AT, 1.5, 4.2, points=[2, 2.5, 3, 3.5, 4], epsabs=1e-9)[0]
    assert model.MEAN_AT(4.2) == pytest.approx(1.5 - 0.5 * 4.2 + idle, rel=1e-7)
    assert model.MEAN_AT(1e12) == model.MEAN
    assert model.MEAN_AT(1e5) == pytest.approx(model.MEAN, rel=1e-6)


@every_service
def test_balking_with_any_patience(service):
    """With exponential service the density of the work is lam·P0·exp(lam·E[min(patience, x)] − x)."""
    lam, x = 3, np.linspace(0, 64, 2**18 + 1)[1::2]
    work = lam * np.exp(lam * service.limited_mean(x) - x) * 2 * x[0]
    joining = work * -np.diff(service.excess(np.append(0, x + x[0]))) / (2 * x[0])
    model, admitted = MG1BALK(lam, "exp(mean=1)", service), 1 + joining.sum()
    assert pytest.approx(1 / (1 + work.sum()), rel=5e-7) == model.P0
    assert pytest.approx(1 - admitted / (1 + work.sum()), rel=5e-7) == model.PBLOCK
    assert pytest.approx(x @ joining / admitted, rel=5e-7) == model.WQ
    assert model.WQ_CDF(0.75) == pytest.approx((1 + joining[x < 0.75].sum()) / admitted, abs=3e-7)


@every_service
def test_balking_with_any_service(service):
    """Up to a fixed patience the work is distributed as in M/G/1, but for a factor."""
    lam = 0.9 / service.mean
    plain = MG1(lam, service)
    for patience in (1, 3.3):
        model, within = MG1BALK(lam, service, f"det(value={patience})"), plain.WQ_CDF(patience)
        assert pytest.approx(0.1 * (1 - within) / (0.1 + 0.9 * within), rel=5e-7) == model.PBLOCK
        assert model.WQ_CDF(0.5) == pytest.approx(plain.WQ_CDF(0.5) / within, abs=3e-7)


def test_balking_at_the_extremes_of_patience():
    service = "gamma(mean=1, scv=2)"
    assert pytest.approx(MG1(0.9, service).WQ, rel=1e-6) == MG1BALK(0.9, service, "det(value=1e9)").WQ
    assert pytest.approx(0.75, rel=1e-9) == MG1BALK(3, service, "det(value=0)").PBLOCK
    assert pytest.approx(0.25 * math.exp(-30), rel=1e-6, abs=0) == MG1BALK(0.5, "exp(mean=1)", "det(value=60)").PBLOCK
    assert pytest.approx(99, rel=1e-6) == MG1BALK(2, "exp(mean=1)", "det(value=100)").WQ
    with pytest.raises(QueueError, match="SIM"):
        _ = MG1BALK(2, service, "det(value=1e6)").WQ


@pytest.mark.parametrize("t", [0.7, 1, 1.5, 2, 2.5, 3.5, 40])
def test_variants_of_constant_service_at_their_kinks_and_jumps(t):
    plain = MD1(0.99, 1)

    def spread(length):
        """P(the M/D/1 wait plus a uniform time up to `length` is at most t)."""
        low = max(t - length, 0)
        return quad(plain.WQ_CDF, low, t, points=np.arange(math.ceil(low), t))[0] / length

    setup = ((t >= 1.5 and plain.WQ_CDF(t - 1.5)) + 0.99 * 1.5 * spread(1.5)) / (1 + 0.99 * 1.5)
    assert MG1VAC(0.99, "det(value=1)", "det(value=1.5)", "setup").W_CDF(t + 1) == pytest.approx(setup, abs=1e-8)
    first = MG1FIRST(0.99, "det(value=1)", "det(value=2.5)")
    assert first.W_CDF(t + 1) == pytest.approx(first.P0 * (t >= 1.5) + first.RHO * spread(2.5), abs=1e-8)
    pairs = (plain.WQ_CDF(t) + plain.WQ_CDF(t - 0.5)) / 2
    assert MXG1(0.99, "det(value=0.5)", "det(value=2)").WQ_CDF(t) == pytest.approx(pairs, abs=1e-8)
    n = np.arange(200)
    late = poisson.pmf(n, 0.99 * t) @ np.maximum(n - t, 0) / t
    assert MG1LCFS(0.99, "det(value=1)").W_CDF(t + 1) == pytest.approx(1 - late, abs=1e-8)
    idle = poisson.pmf(n, 0.99 * (t + 3)) @ ((n <= t) * (1 - n / (t + 3)))
    assert MG1WORK(0.99, "det(value=1)", 3).P0_AT(t + 3) == pytest.approx(idle, abs=1e-8)


def test_gaps_between_departures():
    assert MG1(0.5, "exp(mean=1)").DEPART_CDF(3) == pytest.approx(-math.expm1(-1.5), rel=1e-12)
    model = MG1(0.6, "lognormal(mean=1, sd=0.5)")
    square = quad(lambda t: 2 * t * (1 - model.DEPART_CDF(t)), 0, 60)[0]
    assert pytest.approx(square * 0.36 - 1, rel=1e-7) == model.DEPART_SCV
