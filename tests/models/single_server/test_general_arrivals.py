import math

import numpy as np
import pytest
import scipy

from qtsxl import GEK1, GG1, GG1IDLE, GM1, GPH1, GXM1, MG1, PHPHC, QueueError
from qtsxl.distributions import Discrete, Erlang, parse
from qtsxl.models.single_server.gg1 import solve
from qtsxl.models.single_server.rounded_queue import Rounded
from qtsxl.numerics.gth import stationary
from tests.models.scenarios import assert_agree
from tests.models.unit_times import every_family, time_of


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


@every_family
@pytest.mark.parametrize("rho", [0.05, 0.99])
def test_phases_that_disguise_an_exponential_service(family, rho):
    arrival, disguised = time_of(family, 1 / rho), "ph(alpha=[0.5, 0.5], t=[[-3, 2], [4, -5]])"
    assert_agree(GPH1(arrival, disguised), GM1(arrival, 1))
    assert_agree(GXM1(arrival, 1, 1), GM1(arrival, 1))


@pytest.mark.parametrize("rho", [1e-4, 0.5, 0.999])
@pytest.mark.parametrize(
    "service", ["erlang(k=40, mean=1)", "hyperexp(probs=[0.9, 0.0999, 0.0001], means=[0.01, 5, 3000])"]
)
def test_hard_phase_type_services(service, rho):
    service = parse(service)
    gap = service.mean / rho
    queue = GPH1(f"exp(mean={gap})", service)
    assert close((rho, MG1(1 / gap, service).WQ, MG1(1 / gap, service).L_VAR), 1e-8) == (
        queue.PWAIT,
        queue.WQ,
        queue.L_VAR,
    )
    assert_agree(GPH1(Erlang(2, gap), service), PHPHC(Erlang(2, gap), service, 1), rel=1e-7)


@pytest.mark.parametrize(("family", "stages"), [("det", 60), ("uniform", 7), ("lognormal", 12), ("sample", 4)])
def test_the_roots_give_the_wait(family, stages):
    queue = GEK1(time_of(family, 1.25), 1, stages)
    roots = queue.ROOTS @ [1, 1j]
    assert (roots / (1 - roots)).sum().real / stages == close(queue.WQ)
    assert np.prod(1 - roots).real == close(1 - queue.PWAIT)


def test_groups_against_the_embedded_chain():
    size, states = 3, np.arange(150)
    served = states[:, None] + size - states
    moves = np.where(states > 0, scipy.stats.poisson.pmf(served, 4), scipy.stats.poisson.sf(served - 1, 4))
    found = stationary(moves)
    queue = GXM1("det(value=4)", 1, size)
    assert [queue.PN(n) for n in range(1, 20)] == close([found[max(n - size, 0) : n].sum() / 4 for n in range(1, 20)])


@every_family
@pytest.mark.parametrize("side", ["arrival", "service"])
def test_rounding_against_the_exact_methods(family, side):
    other = {"arrival": "hyperexp", "service": "exp"}[side]
    first, second = (family, other) if side == "arrival" else (other, family)
    times = time_of(first, 1.4), time_of(second, 1)

    def results(queue):
        wait = queue.wait
        tails = [wait.cdf(1.0), wait.sf(8.0), queue.stay.cdf(2.0), queue.idle_sf(0.3), wait.quantile(0.8)]
        return [queue.waiting, wait.mean, wait.variance, queue.idle_variance, *tails]

    with np.errstate(all="ignore"):
        assert results(Rounded(*times)) == close(results(solve(*times)), 2e-5)


@pytest.mark.parametrize(
    ("arrival", "service"),
    [("det", "sample"), ("sample", "sample"), ("uniform", "det"), ("lognormal", "weibull"), ("discrete", "normal")],
)
def test_against_lindleys_recursion(arrival, service):
    arrival, service, rng = time_of(arrival, 1.7), time_of(service, 1), np.random.default_rng(5)
    gaps, services = arrival.sample(rng, 1_000_000), service.sample(rng, 1_000_000)
    walk = np.cumsum(services - gaps)
    waits = walk - np.minimum(np.minimum.accumulate(walk), 0)
    idle = (gaps[1:] - services[1:] - waits[:-1])[waits[1:] == 0]
    queue, server = GG1(arrival, service), GG1IDLE(arrival, service)
    assert [queue.PWAIT, queue.WQ_CDF(1), queue.W_CDF(2), server.IDLE_CDF(0.5)] == pytest.approx(
        [np.mean(waits > 0), np.mean(waits <= 1), np.mean(waits[:-1] + services[1:] <= 2), np.mean(idle <= 0.5)],
        abs=0.006,
    )
    assert close((waits.mean(), idle.var()), 0.06) == (queue.WQ, server.IDLE_VAR)


@pytest.mark.parametrize("up", [1e-9, 0.3, 0.499])
def test_a_simple_random_walk_has_a_geometric_peak(up):
    times = "det(value=0.3)", Discrete([0.2, 0.4], [1 - up, up])
    queue, server, ratio = GG1(*times), GG1IDLE(*times), up / (1 - up)
    assert close(0.1 * ratio / (1 - ratio)) == queue.WQ
    for t, steps in [(0, 1), (0.3 - 1e-10, 4), (0.3 - 1e-6, 3), (2.05, 21)]:
        assert queue.WQ_SF(t) == close(ratio**steps)
    assert queue.W_CDF(0.2) == close((1 - ratio) * (1 - up))
    assert queue.WQ_INV(1 - ratio**2 if up > 0.1 else 0.5) == pytest.approx(0.1 if up > 0.1 else 0)
    # An arrival may coincide with a departure, and then ends no idle period.
    assert close(1 - 2 * up) == server.PEMPTY
    assert (server.IDLE_CDF(0.09), server.IDLE_CDF(0.1), server.IDLE_VAR) == pytest.approx((0, 1, 0), abs=1e-9)


def test_a_jump_off_any_lattice_is_refused_rather_than_halved():
    gap = math.sqrt(2)
    queue = GG1(f"det(value={gap})", Discrete([0.1, math.e], [0.7, 0.3]))
    jump = 2 * (math.e - gap)
    assert queue.WQ_CDF(jump + 0.003) - queue.WQ_CDF(jump - 0.003) > 0.01
    with pytest.raises(QueueError, match="SIM"):
        queue.WQ_CDF(jump)


def test_a_tiny_chance_of_waiting_keeps_its_digits():
    queue = GG1("det(value=10)", "gamma(mean=1, scv=0.3)")
    assert close(queue.service.sf(10), 1e-4) == queue.PWAIT


@pytest.mark.parametrize("family", ["det", "gamma", "pareto", "no variance", "discrete", "sample"])
def test_the_first_customers(family):
    service = time_of(family, 1)
    for gap in 0.7, 3:
        queue = GG1IDLE(f"exp(mean={gap})", service)
        assert queue.WQ_NTH(1) == close(1 - gap * (1 - service.lst(1 / gap)), 1e-5)
    if service.moment(3) < math.inf:
        assert queue.WQ_NTH(250) == close(MG1(1 / 3, service).WQ, 1e-5)
