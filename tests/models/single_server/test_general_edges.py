"""Exact zeros, ties, tiny probabilities and limits, in the models with general times."""

import math

import mpmath
import numpy as np
import pytest

from qtsxl import MMCDELAY, QueueError, call
from qtsxl.distributions import parse
from qtsxl.numerics.gth import stationary
from qtsxl.numerics.uniformization import transient
from qtsxl.numerics.wiener_hopf import Peak, Walk


def near(value, rel=1e-6):
    return pytest.approx(float(value), rel=rel, abs=0)


@pytest.mark.parametrize(
    "case",
    [
        ("MMCPAUSE_WQ_CDF", 0, 0.16, 0.2, 1, "discrete(values=[0, 0.5, 10], probs=[0.3, 0.6, 0.1])"),
        ("MMCSETUP_WQ_CDF", 0, 0.95 / 60, 1 / 60, 1, "triangular(low=0, mode=0, high=12)"),
        ("MMCSETUP_W_CDF", 0, 2.3, 1, 3, "exp(mean=0.7)"),
        ("MMCSTART_WQ_CDF", 0, 0.7, 1, 1, 7),
        ("GG1_W_CDF", 0, "gamma(mean=2, scv=3)", "weibull(shape=2, scale=1)"),
        ("GG1_W_CDF", 0.49, "gamma(mean=2, scv=3)", "uniform(low=0.5, high=1.5)"),
        ("GEK1_WQ_INV", 0.5, "exp(mean=0.02)", 100, 1),
        ("MDC_WQ_INV", 0.3, 0.7, 1, 1),
        ("MMCSETUP_WQ", 0, 1, 1, "det(value=0)"),
        ("MMCPAUSE_WQ_SF", 4, 0, 1, 2, "uniform(low=0.5, high=1.5)"),
        ("MMCDELAY_CDF", 1.5, 3, 1, 4, "det(value=1.5)", 2),
    ],
)
def test_a_zero_is_exact(case):
    assert call(*case) == 0


def test_a_very_short_stay_keeps_its_digits():
    service = "erlang(k=12, mean=1)"
    expected = near(call("MG1_W_CDF", 0.05, 0.5, service))
    assert call("GPH1_W_CDF", 0.05, "exp(mean=2)", service) == expected
    assert call("PHPHC_W_CDF", 0.05, "exp(mean=2)", service, 1) == expected


def test_with_no_arrivals_only_the_job_that_reaches_the_threshold_is_served():
    assert call("MMCSTART_PWAIT", 0, 1, 3, 2) == near(0.5)
    assert call("MMCSTART_W_CDF", 1, 0, 1, 3, 2) == near((1 - math.exp(-1)) / 2)
    assert call("MMCSTART_WQ_CDF", 1, 0, 1, 2, 4) == near((1 - 3 * math.exp(-2)) / 4)
    assert call("MMCSTART_W_INV", 0.25, 0, 1, 3, 2) == near(math.log(2))
    for case in [("MMCSTART_WQ",), ("MMCSTART_W_VAR",), ("MMCSTART_WQ_INV", 0.6), ("MMCSTART_W_INV", 0.6)]:
        with pytest.raises(QueueError, match="infinite"):
            call(*case, 0, 1, 3, 2)


@pytest.mark.parametrize(("t", "lam", "w0"), [(60.5, 2, 0), (40, 2, 5), (45.5, 0.9, 40)])
def test_a_tiny_chance_of_an_idle_server_follows_the_ballot_theorem(t, lam, w0):
    mean = mpmath.mpf(lam * t)
    terms = (mpmath.exp(-mean) * mean**n / mpmath.factorial(n) * (1 - n / t) for n in range(int(t - w0) + 1))
    assert call("MG1WORK_P0_AT", t, lam, "det(value=1)", w0) == near(sum(terms))


@pytest.mark.parametrize(("t", "n0"), [(3, 25), (0.3, 4), (9, 0), (30, 2)])
def test_a_delay_cycle_against_its_chain(t, n0):
    """The states are the number present with the servers on, and then with them away."""
    size, lam, c = 120, 1.0, 3
    up, down = lam * np.eye(size, k=1), np.diag(np.minimum(np.arange(1.0, size), c), -1)
    rates = np.block([[up + down, np.zeros((size, size))], [np.eye(size) / 2, up]])
    rates[0] = 0
    expected = transient(rates, np.eye(2 * size)[size + n0], t).probs[0]
    assert call("MMCDELAY_CDF", t, lam, 1, c, "exp(mean=2)", n0) == near(expected, 1e-7)


def test_both_inversions_of_a_delay_cycle_agree():
    length = MMCDELAY(3, 1, 4, "lognormal(mean=1.5, sd=1)")._length
    for t in (0.5, 3, 40):
        assert length._whole.at(t).value == near(length._by_delay(t), 1e-8)


@pytest.mark.parametrize("longest", range(2, 12))
@np.errstate(divide="ignore")
def test_a_walk_that_never_rises_has_tables_of_one_length(longest):
    peak = Peak(Walk(np.full(longest, 1 / longest), lambda count: np.eye(1, longest + 2, longest + 1)[0]), depth=14)
    assert peak.sf - peak.step_sf == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(
    ("arrival", "service"), [("geometric(mean=6)", "poisson(mean=4)"), ("poisson(mean=5)", "geometric(mean=3)")]
)
def test_counts_with_no_largest_value_are_solved_exactly_on_their_lattice(arrival, service):
    n = np.arange(600)
    steps = np.convolve(parse(service).pdf(n), parse(arrival).pdf(n)[::-1])
    moves = steps[n - n[:, None] + n[-1]]
    moves[:, 0] = np.cumsum(steps)[n[-1] - n]
    waits = stationary(moves)
    assert call("GG1_WQ", arrival, service) == near(waits @ n, 1e-9)
    assert call("GG1_WQ_CDF", 12, arrival, service) == near(waits[:13].sum(), 1e-9)


def test_no_stay_on_a_lattice_is_shorter_than_a_service():
    assert call("GG1_W_CDF", 2, "geometric(mean=6)", "discrete(values=[3, 4, 7], probs=[0.5, 0.3, 0.2])") == 0


def test_a_very_rare_wait_is_one_service_less_one_gap():
    times, sd = ("normal(mean=10, sd=0.5)", "normal(mean=5, sd=0.4)"), math.hypot(0.5, 0.4)
    chance = mpmath.ncdf(-5 / sd)
    mean = sd * mpmath.npdf(5 / sd) - 5 * chance
    assert call("GG1_PWAIT", *times) == near(chance)
    assert call("GG1_WQ", *times) == near(mean)
    assert call("GG1IDLE_WQ_NTH", 5, *times) == near(mean)
    assert call("GG1_BUSY_MEAN", "gamma(mean=1, scv=0.05)", "det(value=0.001)") == near(0.001)


def test_the_wait_of_those_who_join_starts_at_the_chance_of_none():
    inputs = 0.22, "hyperexp(probs=[0.99, 0.01], means=[2.02, 300])", "binomial(n=5, p=0.3)"
    assert call("MG1BALK_WQ_CDF", 0, *inputs) == near(1 - call("MG1BALK_PWAIT", *inputs))
