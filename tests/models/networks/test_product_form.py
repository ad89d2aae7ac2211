import mpmath
import numpy as np
import pytest

from qtsxl import CLOSED, CLOSEDLD, CLOSEDMULTI, CYCLIC, JACKSON, MMC, OPENLD, OPENMULTI, QNA, SERIES
from qtsxl.numerics.gth import stationary
from tests.models.scenarios import assert_agree

ROUTING = [[0.1, 0.5, 0.3], [0.2, 0, 0.4], [0, 0.25, 0]]
RING = np.roll(np.eye(3), 1, axis=1).tolist()


def mva(m, demands, c):
    """The textbook's multi-server MVA, which is right given enough digits: throughput and mean numbers."""
    with mpmath.workdps(400):
        probs = [[mpmath.mpf(1)] for _ in c]
        for n in range(1, m + 1):
            terms = [
                [p * d / min(j, k) for j, p in enumerate(row, 1)] for row, d, k in zip(probs, demands, c, strict=True)
            ]
            times = [mpmath.fdot(row, range(1, n + 1)) for row in terms]
            rate = n / mpmath.fsum(times)
            probs = [[1 - rate * mpmath.fsum(row), *(rate * term for term in row)] for row in terms]
        return float(rate), [float(rate * time) for time in times], np.array(probs, dtype=float)


def test_closed_is_exact_where_mva_in_doubles_goes_negative():
    mu, c = np.array([0.125, 2, 1 / 64, 0.5]), [8, 1, 70, 3]
    rate, means, probs = mva(150, 1 / mu, c)
    ring = CYCLIC(150, mu, c)
    assert (ring.THROUGHPUT, *ring.NODE_L) == pytest.approx([rate, *means], rel=1e-12)
    assert [[ring.NODE_PN(n, i + 1) for n in range(151)] for i in range(4)] == pytest.approx(probs, rel=1e-10, abs=0)


def test_a_large_network_accounts_for_every_customer_and_every_busy_server():
    rng = np.random.default_rng(4)
    net = CLOSED(1000, rng.uniform(0.5, 2, 50), rng.dirichlet(np.ones(50), 50), rng.integers(2, 30, 50))
    assert net.NODE_L.sum() == pytest.approx(1000, rel=1e-12)
    busy = net.NODE_L - net.NODE_LQ
    assert busy == pytest.approx(net.NODE_LAM / net.mu, rel=1e-11)


def test_classes_that_are_alike_share_what_one_class_gets():
    mu, c = [0.125, 2, 0.05, 0.7], [8, 1, "inf", 2]
    whole, parts = CYCLIC(90, mu, c), CLOSEDMULTI([50, 0, 30, 10], [mu] * 4, 1, c)
    assert_agree(whole, parts, rel=1e-11)
    assert (np.outer([50, 0, 30, 10], whole.NODE_L / 90)) == pytest.approx(parts.CLASSNODE_L, rel=1e-11)


def test_unlike_classes_match_their_markov_chain():
    mu, m, c = np.array([[1.0, 3.0], [2.5, 0.4]]), np.array([3, 4]), np.array([2, 3])
    states = list(np.ndindex(4, 5))  # each class's number at node 1
    rates = np.zeros((20, 20))
    for row, first in enumerate(states):
        present = np.array([first, m - first]).T
        for r, node in np.argwhere(present):
            after = tuple(first + (2 * node - 1) * (np.arange(2) == r))
            rates[row, states.index(after)] = mu[r, node] * present[r, node] * min(1, c[node] / present[:, node].sum())
    means = stationary(rates) @ states
    assert CLOSEDMULTI(m, mu, 1, c).CLASSNODE_L[:, 0] == pytest.approx(means, rel=1e-12)


def test_closed_special_cases():
    general = CLOSED(7, [1, 4, 2], RING, [3, 1, 2])
    assert_agree(CYCLIC(7, [1, 4, 2], [3, 1, 2]), general)
    assert_agree(CLOSEDLD(7, [[1, 2, 3], [4, 4, 4], [2, 4, 4]], RING), general)
    assert_agree(CLOSEDMULTI(7, [[1, 4, 2]], 1, [3, 1, 2]), general)


def test_open_special_cases():
    general = JACKSON([0.7, 0.3, 0], [4, 1.5, 2], ROUTING, [1, 2, 1])
    assert_agree(QNA([0.7, 0.3, 0], [4, 1.5, 2], ROUTING, 1, 1, [1, 2, 1]), general)
    assert_agree(OPENMULTI([[0.7, 0, 0], [0, 0.3, 0]], [4, 1.5, 2], ROUTING * 2, [1, 2, 1]), general)
    assert_agree(OPENLD([1] * 80, [0.7, 0.3, 0], [[4, 4], [1.5, 3], [2, 2]], ROUTING), general)
    assert_agree(SERIES(6, 3, 3), MMC(6, 3, 3))


def test_a_node_that_nobody_visits_is_empty():
    routing = [[0, 0], [0.5, 0]]
    for net in (JACKSON([1, 0], [2, 4], routing), OPENLD([1, 1], [1, 0], [[2], [4]], routing)):
        assert (net.NODE_L[1], net.NODE_W[1], net.NODE_PN(0, 2)) == (0, 0.25, 1)


def test_the_first_of_tied_nodes_is_the_bottleneck():
    assert JACKSON([0.3, 0.1 + 0.2], 1, [[0, 0], [0, 0]]).BOTTLENECK == 1


def test_passage_through_a_series_has_its_mean_and_variance():
    line = SERIES(2, [1, 3, 3, 1.5], [3, 1, 1, 2])
    t, weights = np.polynomial.laguerre.laggauss(60)
    tail = np.array([1 - line.W_CDF(x / 2) for x in t]) * weights * np.exp(t) / 2
    assert (tail.sum(), tail @ t - line.W**2) == pytest.approx((line.W, line.W_VAR), rel=1e-8)


def test_a_closed_network_with_nobody_in_it():
    for empty in (CLOSED(0, [1, 2, 4], RING), CYCLIC(0, [1, 2, 4]), CLOSEDLD(0, [[1, 9], [2, 9], [4, 9]], RING)):
        assert (empty.THROUGHPUT, empty.G, empty.PJOINT(0), empty.NODE_PN(0, 2)) == (0, 1, 1, 1)
        assert empty.NODE_L.tolist() == [0, 0, 0]
        assert empty.NODE_W.tolist() == [1, 0.5, 0.25]
        with pytest.raises(ValueError, match="no customer to make a cycle"):
            _ = empty.CYCLE_TIME
    assert CLOSEDMULTI([0, 0], [[1, 2], [2, 1]]).NODE_L.tolist() == [0, 0]
