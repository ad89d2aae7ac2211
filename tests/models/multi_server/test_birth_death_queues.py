import math

import mpmath
import numpy as np
import pytest
import scipy

from qtsxl import BALK, BD, ENGSET, ERLANGA, MM1, MM1K, MMC, MMCC, MMCK, MMINF, REPAIR, SPEEDUP, TWOSPEED, QueueError
from qtsxl.numerics.erlang import erlang_b
from tests.models.scenarios import assert_agree


def close(value, rel=1e-10):
    return pytest.approx(value, rel=rel, abs=0)


@pytest.mark.parametrize(("lam", "c"), [(0, 2), (1e-7, 3), (0.999, 1), (2, 3), (999_000, 10**6)])
def test_reductions_to_mmc(lam, c):
    plain = MMC(lam, 1, c)
    for other in MMCK(lam, 1, c, "inf"), MMCK(lam, 1, c, 10**9), ERLANGA(lam, 1, c, 0), BALK(lam, 1, c, a=0):
        assert_agree(other, plain)
    assert_agree(ERLANGA(lam, 1, c, 1e-30), plain)
    assert_agree(TWOSPEED(lam, 7, 1, 1, c), plain)


def test_other_reductions():
    assert_agree(MM1(5, 6), MMC(5, 6, 1))
    assert_agree(MM1K(7, 6, 9), ERLANGA(7, 6, 1, 0, 9))
    assert_agree(MMCC(9, 2, 4), MMCK(9, 2, 4, 4))
    assert_agree(SPEEDUP(5, 6, 0), MM1(5, 6))
    assert_agree(SPEEDUP(50, 2, 1), MMINF(50, 2), skip=["LQ", "WQ"])
    assert_agree(ERLANGA(50, 2, 3, 2), MMINF(50, 2), skip=["LQ", "WQ"])
    assert_agree(BD([5, 5, 5], [2, 4, 6], 3, "repeat"), MMC(5, 2, 3))
    assert_agree(BD([0, 0], [2, 4], 2), MMC(0, 2, 2))
    assert_agree(BALK(5, 2, 2, "list", [1, 1, 1, 1, 0, 1, 0], 0.3), ERLANGA(5, 2, 2, 0.3, 4))
    assert_agree(REPAIR(0.5, 2, 3, 10, 1000), MMC(5, 2, 3))
    assert_agree(ENGSET(6e-12, 3, 4, 10**12), MMCC(6, 3, 4))


def test_bd_counts_busy_servers_into_its_repeating_tail():
    assert close(BD([4] * 9, [5] * 9, 6, "repeat").RHO) == BD(4, 5, 6, "repeat").RHO


def test_a_million_places_at_full_load():
    queue, k = MM1K(1, 1, 10**6), 10**6
    assert close([1 / (k + 1), k / 2, k * (k + 2) / 12]) == [queue.PBLOCK, queue.L, queue.L_VAR]
    assert queue.WQ_CDF(k / 4) == close(0.25 + 1 / k)
    assert queue.W_INV(0.75) == close(0.75 * k)


@pytest.mark.parametrize("load", [995_000, 10**6, 5 * 10**6])
def test_a_million_servers(load):
    assert close(erlang_b(10**6, load)) == MMCK(load, 1, 10**6, 10**6).PBLOCK


@pytest.mark.parametrize("t", [1e-4, 3, 60, 900])
def test_time_in_the_repair_shop_against_the_customers_own_chain(t):
    shop = REPAIR(0.1, 0.2, 3, 6, 2, 7)
    with mpmath.workdps(120):
        # States: in service, then 1…4 departures still to wait for.
        rates = mpmath.diag([-mpmath.mpf(0.2)] + [-3 * mpmath.mpf(0.2)] * 4)
        for j in range(1, 5):
            rates[j, j - 1] = -rates[j, j]
        start = mpmath.matrix([[1 - mpmath.fsum(shop.QN(n) for n in range(3, 7)), *map(shop.QN, range(3, 7))]])
        left = start * mpmath.expm(rates * t)
        assert shop.W_CDF(t) == close(float(1 - mpmath.fsum(left)))
        assert shop.WQ_SF(t) == close(float(mpmath.fsum(left[0, 1:])))


@pytest.mark.parametrize(
    ("lam", "c", "theta", "k"), [(5, 4, 0.5, 60), (30, 2, 1, 12), (0.01, 3, 1e-7, 9), (3, 1, 900, 6), (90, 3, 1, 200)]
)
def test_erlang_a_against_the_customers_own_chain(lam, c, theta, k):
    queue, ahead = ERLANGA(lam, 1, c, theta, k), np.arange(k - c)
    start = np.array([queue.QN(c + int(j)) for j in ahead])
    moving = np.diag(c + ahead[1:] * theta, -1) - np.diag(c + ahead * theta)
    waiting = moving - theta * np.eye(k - c)
    visits = np.linalg.inv(-waiting)
    served, gone = visits[:, 0] * c, visits.sum(axis=1) * theta
    assert close(start @ visits @ served / (1 - start @ gone)) == queue.WQ_SERVED
    assert close(start @ visits @ gone / (start @ gone)) == queue.WQ_ABANDONED
    for t in (0.01, 0.7, 4):
        left = start @ scipy.linalg.expm(waiting * t)
        assert queue.WQ_SF(t) == close(left.sum(), 1e-9)
        assert queue.SL(t) == pytest.approx(1 - start @ gone - left @ served, rel=1e-9, abs=1e-14)
        offered = 1 - (start @ scipy.linalg.expm(moving * t)).sum()
        assert queue.OFFERED_CDF(t) == pytest.approx(offered, rel=1e-9, abs=1e-14)


def test_erlang_a_in_deep_overload_keeps_its_means_consistent():
    queue = ERLANGA(2e6, 1, 10**6, 0.5)
    assert close(queue.WQ) == (1 - queue.PABANDON) * queue.WQ_SERVED + queue.PABANDON * queue.WQ_ABANDONED
    assert close(2 * math.log(2), 1e-6) == queue.WQ_SERVED


def test_those_who_give_up_have_a_mean_wait_even_when_waiting_underflows():
    assert close(1 / 501) == ERLANGA(0, 1, 500, 1).WQ_ABANDONED
    with pytest.raises(QueueError, match="Nobody gives up"):
        _ = ERLANGA(1, 1, 2, 0).WQ_ABANDONED


def test_searches_find_the_least_that_will_do():
    for lam, p in (0, 0.5), (0.3, 0.01), (40, 0.5), (40, 0.001):
        assert MMCC(lam, 1).SERVERS_PBLOCK(p) == next(c for c in range(1, 99) if p >= MMCC(lam, 1, c).PBLOCK)
        least = next(c for c in range(1, 46) if ERLANGA(lam, 1, c, 2, 45).SL(0.1) >= 1 - p)
        assert ERLANGA(lam, 1, theta=2, k=45).SERVERS_SL(1 - p, 0.1) == least
        least = next(c for c in range(1, 99) if p >= ERLANGA(lam, 1, c, 2).PABANDON * (1 - 1e-14))
        assert ERLANGA(lam, 1, theta=2).SERVERS_PABANDON(p) == least
        least = next(c for c in range(1, 31) if p >= ENGSET(lam, 1, c, 30).PBLOCK)
        assert ENGSET(lam, 1, m=30).SERVERS_PBLOCK(p) == least
    assert close(1e-9) == MMCC(MMCC(mu=2, c=5).MAXLAM_PBLOCK(1e-9), 2, 5).PBLOCK


def test_best_stock_is_the_cheapest():
    shelf = MMINF(30, 1.5)
    for h, p in (2, 5), (9, 0.1), (0.01, 100):
        assert shelf.BEST_STOCK(h, p) == np.argmin([shelf.STOCK_COST(s, h, p) for s in range(80)])


def test_slight_balking_keeps_its_digits():
    assert close(1e-14) == BALK(1, 2, 1, "exp", 1e-14).PBLOCK


def test_a_zero_in_the_list_of_joining_chances_caps_the_queue():
    assert_agree(BALK(5, 1, 1, "list", [1, 1, 0, 1]), MM1K(5, 1, 2))


def test_births_and_deaths_are_equally_long():
    with pytest.raises(QueueError, match="in births"):
        BD([2], [3, 4])


@pytest.mark.parametrize("p", [1e-12, 0.3, 1 - 2**-40])
def test_percentiles_keep_their_digits_in_both_tails(p):
    exponential = -math.log1p(-p)
    assert MM1(0.5, 1).W_INV(p) == close(2 * exponential)
    assert ERLANGA(1000, 1, 1, 1).WQ_INV(min(p, 0.9)) == close(min(exponential, math.log(10)))  # all give up
