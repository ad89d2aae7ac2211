import mpmath
import numpy as np
import pytest

from qtsxl.numerics import poisson
from qtsxl.numerics.erlang import admitted_share, erlang_b, erlang_c


def exact_odds(c, load):
    """(1 − B)/B by Erlang's integral, split around its peak."""
    with mpmath.workdps(30):
        c, load = mpmath.mpf(c), mpmath.mpf(load)
        peak, width = max(c - load, 0), mpmath.sqrt(c + 1)
        points = {0, *(max(peak + k * width, 0) for k in (-40, -10, -3, 0, 3, 10, 40)), peak + 100 * width}
        return mpmath.quad(lambda x: mpmath.exp(c * mpmath.log1p(x / load) - x), sorted(points)) - 1


def loads(c):
    around = [c + z * c**0.5 for z in (-25, -6, -4.6, -4.01, -3.9, -1, 0, 2, 3.9, 4.6, 8)]
    return [load for load in [*around, c + 4 * c**0.5 + 10.01, 3 * c + 7, 1000 * c] if load > 0]


@pytest.mark.parametrize("c", [0.3, 1, 7, 14.5, 15, 144, 1000, 10_001, 123_456.5, 10**6])
def test_ten_digits_at_any_size_and_load(c):
    for load in loads(c):
        odds = exact_odds(c, load)
        assert erlang_b(c, load) == pytest.approx(float(1 / (1 + odds)), rel=2e-11, abs=0)
        assert admitted_share(c, load) == pytest.approx(float(odds / (1 + odds)), rel=2e-11, abs=0)
        if load < c:
            assert erlang_c(c, load) == pytest.approx(float(c / (c + (c - load) * odds)), rel=2e-11, abs=0)


def test_arrays_agree_with_numbers():
    pairs = [(c, load) for c in (0, 1, 20, 10**6) for load in [0, 0.5, *loads(c)]]
    c, load = np.array(pairs).T
    assert erlang_b(c, load) == pytest.approx([erlang_b(*pair) for pair in pairs], rel=1e-12, abs=0)


def test_no_load_and_no_servers():
    assert (erlang_b(0, 0), erlang_b(0, 3), erlang_b(3, 0), erlang_b(30, 0), erlang_c(3, 0)) == (
        1,
        1,
        0,
        0,
        0,
    )


def test_poisson_tail_is_the_sum_of_its_terms():
    n, mean = 10**8 + 50_000, 1e8
    terms = poisson.pmf(np.arange(n, n + 100_000), mean)
    assert poisson.at_least(n, mean) == pytest.approx(terms.sum(), rel=1e-10)
