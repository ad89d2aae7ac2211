import math

import numpy as np
import pytest
from scipy.signal import lfilter

from qtsxl import QueueError
from qtsxl.numerics import series


@pytest.mark.parametrize(("count", "reach"), [(1, 5), (7, 3), (300, 2), (1000, 700)])
def test_renewal_is_the_plain_recursion(count, reach):
    rng = np.random.default_rng(count)
    source, kernel = rng.random(40), rng.random(reach) / reach
    expected = lfilter([1], np.append(0.8, -kernel[1:]), series.padded(source, count))
    assert series.renewal(source, kernel, 0.8, count) == pytest.approx(expected, rel=1e-12, abs=series.UNDERFLOW)


def test_powers_and_compositions():
    assert list(series.power(np.ones(2), 11, 6)) == [math.comb(11, k) for k in range(6)]
    fibonacci = series.composition(np.ones(30), np.array([0.0, 1, 1]), 30)
    assert fibonacci[29] == 832040
    z = np.array([0.5, 0.9j])
    assert series.evaluate(np.ones(100), z) == pytest.approx((1 - z**100) / (1 - z))


def test_a_sequence_goes_on_geometrically_only_where_it_may():
    def solve(count):
        return 0.9999 ** np.arange(count) + 0.5 ** np.arange(count)

    light = series.Sequence(solve, settled=10)
    assert light.at(10**6) == pytest.approx(0.9999**10**6, rel=1e-10, abs=0)
    assert light.total(0, 10**9) == pytest.approx(10_002, rel=1e-10)
    with pytest.raises(QueueError, match="smaller number"):
        series.Sequence(solve, settled=math.inf).at(10**6)
