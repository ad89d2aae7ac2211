import numpy as np
import pytest
from scipy.special import erfcx

from qtsxl.numerics.inversion import Edges, Inverse, Line, Window, euler
from qtsxl.numerics.spikes import Spikes


def test_euler_has_the_error_that_its_damping_sets():
    assert euler(lambda s: 1 / (s + 1) ** 2, 2.0) == pytest.approx(2 * np.exp(-2), abs=1e-8)
    assert euler(lambda s: 1 / s, 2.0, a=6) - 1 == pytest.approx(1 / np.expm1(6), rel=1e-6)


def test_smooth_functions_at_every_scale():
    inverse = Inverse(lambda line: 1 / (line.s + np.sqrt(line.s)))
    for t in [1e-9, 0.3, 1, 7, 300]:
        value, error = inverse.at(t)
        assert value == pytest.approx(erfcx(t**0.5), abs=2e-12) and error < 1e-10


def test_a_jump_and_a_kink_are_exact_on_both_sides():
    edges = Edges(Spikes(np.ones(1), -np.ones(1)), Spikes(np.ones(1), np.ones(1)))
    inverse = Inverse(lambda line: np.exp(-line.s) / (line.s + 1), lambda horizon: edges)
    for t in [0.7, 1 - 1e-7, 1, 1 + 1e-4, 1.3]:
        assert inverse.at(t).value == pytest.approx(np.exp(1 - t) * (t >= 1), abs=2e-9)


def test_a_jump_that_is_not_declared_shows_in_the_error():
    assert Inverse(lambda line: np.exp(-line.s) / line.s).at(1).error > 0.01


def test_a_tilt_keeps_the_digits_of_a_tiny_value():
    window = Window(lambda line: 1 / (line.s + 1) ** 2, 400.0, Edges(), tilt=1)
    assert window.at(400, size=0).value == pytest.approx(400 * np.exp(-400), rel=1e-10, abs=0)


def test_exponential_sums_match_the_plain_sum():
    rng = np.random.default_rng(1)
    places, sizes, line = rng.exponential(2, 300), rng.normal(size=300), Line(0.3, 5.0, 256)
    plain = np.exp(-np.outer(line.s, places)) @ sizes
    assert line.exponential_sum(places, sizes) == pytest.approx(plain, abs=1e-11)


@pytest.mark.parametrize("decimals", [1, 3, 15])
def test_sums_of_spikes_on_and_off_a_lattice(decimals):
    values = np.random.default_rng(2).uniform(1, 3, 400).round(decimals)
    spikes = Spikes.merged(values, np.full(400, 1 / 400))
    total = spikes.convolved(spikes, 4.00005)
    assert total.sizes.sum() == pytest.approx((np.add.outer(values, values) < 4.00005).mean(), abs=1e-12)
