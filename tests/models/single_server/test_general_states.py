"""Numbers present in the M/G/1 family, against the embedded chains solved as plain matrices."""

import math

import mpmath
import numpy as np
import pytest
from scipy.special import lambertw
from scipy.stats import poisson

import qtsxl
from qtsxl import MDC, MG1, MG1BULK, MG1BUSY, MG1FEEDBACK, MG1FIRST, MG1FS, MG1K, MG1N, MG1SD, MG1VAC, MXG1
from qtsxl.distributions import arrivals_during, parse
from qtsxl.numerics.gth import stationary
from tests.models.scenarios import assert_agree
from tests.models.single_server.services import SERVICES, every_service

SIZE = 150
N = np.arange(SIZE)
OTHER = parse("uniform(low=0, high=3)")


def arrivals(time, lam):
    return arrivals_during(time, lam, SIZE).pmf


def chain(step, size=SIZE):
    """From state i the chain goes to `floor` plus a draw from `pmf`; the last state takes all beyond it."""
    matrix = np.zeros((size, size))
    for i in range(size):
        floor, pmf = step(i)
        matrix[i, floor:] = pmf[: size - floor]
    matrix[:, -1] += np.maximum(1 - matrix.sum(axis=1), 0)
    return stationary(matrix)


def departures(opening, usual, size=SIZE):
    return chain(lambda i: (i - 1, usual) if i else (0, opening), size)


def assert_proportional(model, expected):
    """Cutting off a chain that steps down by one changes its lower states by a factor only."""
    got = np.array([model.PN(n) for n in range(12)])
    assert got / got[0] == pytest.approx(expected[:12] / expected[0], rel=1e-9)


def compound(number, sizes):
    total, power = np.zeros(SIZE), np.eye(1, SIZE)[0]
    for chance in number:
        total, power = total + chance * power, np.convolve(power, sizes)[:SIZE]
    return total


@every_service
def test_states(service):
    lam = 0.7 / service.mean
    a, other = arrivals(service, lam), arrivals(OTHER, lam)
    assert_proportional(MG1(lam, service), departures(a, a))
    assert_proportional(MG1FIRST(lam, service, OTHER), departures(other, a))
    woken = {
        "multiple": other[1:] / (1 - other[0]),
        "single": other[1:] + other[0] * np.eye(1, SIZE - 1)[0],
        "setup": other,
    }
    for policy, waiting in woken.items():
        assert_proportional(MG1VAC(lam, service, OTHER, policy), departures(np.convolve(waiting, a), a))
    assert_proportional(MG1N(lam, service, 3), departures(np.append([0, 0], a), a))
    passes = compound(np.append(0, 0.8 * 0.2 ** N[:30]), a)
    assert_proportional(MG1FEEDBACK(lam, service, 0.2), departures(passes, passes))
    batched = compound(arrivals(service, lam / 2), [0, 0.5, 0, 0.5])
    assert_proportional(MXG1(lam / 2, service, [[1, 0.5], [3, 0.5]]), departures(batched, batched))
    rows = [arrivals(service, lam / speed) for speed in (0.3, 0.3, 2, 1.2)]
    assert_proportional(MG1SD(lam, service, [0.3, 2, 1.2]), chain(lambda i: (max(i - 1, 0), rows[min(i, 3)])))


@every_service
@pytest.mark.parametrize("rho", [0.5, 1, 4])
def test_limited_room(service, rho):
    a = arrivals(service, rho / service.mean)
    found, model = departures(a, a, 9), MG1K(rho / service.mean, service, 9)
    assert [model.QN(n) for n in range(9)] == pytest.approx(found, rel=1e-9)
    assert pytest.approx(1 - 1 / (found[0] + rho), rel=1e-8) == model.PBLOCK


@pytest.mark.parametrize("name", ["det(value=1)", "gamma(mean=1, scv=1.8)", "weibull(shape=0.8, scale=1)"])
def test_moments_are_those_of_the_states(name):
    service, n = SERVICES[name], np.arange(1000)
    lam = 0.7 / service.mean
    models = [MG1FIRST(lam, service, OTHER), MG1SD(lam, service, [0.1, 2, 0.5, 1.2])]
    models += [MG1VAC(lam, service, OTHER, policy) for policy in ("multiple", "single", "setup")]
    models += [MXG1(lam / 2, service, batch) for batch in ("geometric(mean=2)", "poisson(mean=2)")]
    for model in models:
        probs = np.array([model.PN(int(i)) for i in n])
        moments = [probs.sum(), n @ probs, (n - model.L) ** 2 @ probs]
        assert moments == pytest.approx([1, model.L, model.L_VAR], rel=1e-10), model


@every_service
def test_special_cases_are_mg1(service):
    lam = 0.99 / service.mean
    plain = MG1(lam, service)
    variants = MG1SD(lam, service, [1, 1, 1]), MG1N(lam, service, 1), MG1FEEDBACK(lam, service, 0)
    for model in (*variants, MG1K(lam, service, "inf"), MG1BULK(lam, service, 1, 1)):
        assert_agree(model, plain, rel=1e-9)
    assert MG1BULK(lam, service, 1, 1).END_PN(40) == pytest.approx(plain.PN(40), rel=1e-9)


@every_service
@pytest.mark.parametrize(("b", "rho"), [(3, 0.99), (40, 0.05), (40, 0.9)])
def test_batch_service_satisfies_its_balance_equations(service, b, rho):
    lam = rho * b / service.mean
    model = MG1BULK(lam, service, b // 2, b)
    ends = np.array([model.END_PN(n) for n in range(SIZE + b)])
    left = np.append(ends[: b + 1].sum(), ends[b + 1 :])
    assert np.convolve(left, arrivals(service, lam))[:SIZE] == pytest.approx(ends[:SIZE], rel=1e-9)
    # The places that go unused fix the scale, and their squares the mean.
    unused, drift = b - N[:b], b * (1 - rho)
    assert unused @ ends[:b] == pytest.approx(drift, rel=1e-10)
    if service.var < math.inf:
        squares = rho * b + lam**2 * service.var + drift**2 - unused**2 @ ends[:b]
        assert pytest.approx(squares / (2 * drift) + rho * b, rel=1e-9) == model.END_MEAN


@pytest.mark.parametrize(("c", "rho"), [(2, 0.01), (300, 0.5), (10_000, 0.99)])
def test_constant_service_against_spitzers_series(c, rho):
    n = np.arange(1, 60 / (c * (1 - rho) ** 2) + 20)
    mean, level = n * c * rho, n * c
    excess = mean * poisson.sf(level - 1, mean) - level * poisson.sf(level, mean)
    model = MDC(c * rho, 1, c)
    assert pytest.approx((excess / n).sum(), rel=1e-8, abs=0) == model.LQ
    assert pytest.approx(-math.expm1(-(poisson.sf(level - 1, mean) / n).sum()), rel=1e-9, abs=0) == model.PWAIT


@pytest.mark.parametrize(("c", "rho"), [(7, 0.999), (2, 0.999999), (500, 0.9999)])
def test_constant_service_in_heavy_traffic_against_the_roots(c, rho):
    roots = -lambertw(-rho * np.exp(2j * np.pi * np.arange(1, c) / c - rho), tol=1e-15) / rho
    queue = (1 / (1 - roots)).real.sum() + (1 / (1 - rho) - c * (1 + rho)) / 2
    assert pytest.approx(queue, rel=1e-9) == MDC(c * rho, 1, c).LQ


@pytest.mark.parametrize("rho", [1e-6, 0.999])
def test_far_states_of_exponential_service(rho):
    n = int(-300 / math.log(rho))
    assert MG1(rho, "exp(mean=1)").PN(n) == pytest.approx((1 - rho) * rho**n, rel=1e-9, abs=0)


@pytest.mark.parametrize(("lam", "k"), [(1e-7, 5), (0.999, 200_000), (1, 5000), (1.01, 50_000), (1e6, 100)])
def test_limited_room_with_exponential_service(lam, k):
    model, same = MG1K(lam, "exp(mean=1)", k), qtsxl.MM1K(lam, 1, k)
    assert_agree(model, same)
    assert pytest.approx(same.PBLOCK, rel=1e-9, abs=0) == model.PBLOCK


def test_overload_so_heavy_that_a_service_without_arrivals_underflows():
    model = MG1K(2000, "det(value=1)", 5)
    assert (model.PBLOCK, model.L, model.QN(4)) == pytest.approx((0.9995, 4.9995, 1), rel=1e-12)
    assert pytest.approx(1000, rel=0.01) == MG1SD(1, "det(value=1)", [0.0005, 2]).L


@pytest.mark.parametrize(("lam", "m"), [(1e-12, 4), (1e-4, 900), (1e-3, 1000), (0.3, 2), (5, 400)])
def test_machine_repair_against_takacs_in_many_digits(lam, m):
    with mpmath.workdps(80):
        rate, term, total = mpmath.mpf(lam), 1, 1
        for j in range(1, m):
            term *= ((1 + 2 * j * rate) ** 0.5 - 1) * (m - j) / j
            total += term
        wait = float(m / (1 - 1 / (1 + m * rate * total)) - 1 / rate - 1)
    assert pytest.approx(wait, rel=1e-10, abs=0) == MG1FS(lam, "gamma(mean=1, scv=2)", m).WQ


def test_busy_period_moments_and_numbers_served():
    model = MG1BUSY(0.5, "gamma(mean=1, scv=0.7)", "uniform(low=1, high=5)")
    n = np.arange(1, 500)
    served = np.array([model.SERVED_PN(int(i)) for i in n])
    moments = [served.sum(), n @ served, (n - model.SERVED) ** 2 @ served]
    assert moments == pytest.approx([1, model.SERVED, model.SERVED_VAR], rel=1e-9)
    assert model.MOMENT(2) == pytest.approx(model.VAR + model.MEAN**2, rel=1e-12)
    with mpmath.workdps(50):
        exact = mpmath.diff(lambda s: 1.5 - s - mpmath.sqrt((1.5 - s) ** 2 - 2), 0, 12)
    assert MG1BUSY(0.5, "exp(mean=1)").MOMENT(12) == pytest.approx(float(exact), rel=1e-11)


@pytest.mark.parametrize(("shape", "finite"), [(1.5, ""), (2.5, "WQ L"), (3.5, "WQ L L_VAR")])
def test_only_the_infinite_moments_are_refused(shape, finite):
    service = f"pareto(shape={shape}, scale=1)"
    for model in (
        MG1(0.2, service),
        MG1SD(0.2, service, [0.5, 1]),
        MXG1(0.1, service, "det(value=2)"),
        MG1VAC(0.2, "det(value=1)", service),
        MG1FIRST(0.2, service, "det(value=1)"),
    ):
        for name in ("WQ", "L", "L_VAR"):
            if name in finite.split():
                assert getattr(model, name) > 0
            else:
                with pytest.raises(qtsxl.QueueError, match="infinite"):
                    getattr(model, name)
        assert 0 < model.PN(3) < 1
