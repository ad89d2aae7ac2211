import mpmath
import numpy as np
import pytest

from qtsxl.numerics.convolution import log_convolve, share_out


def exact_shares(steps):
    """The first count's distribution and the log of the total weight, in numbers that cannot overflow."""
    weights = [[mpmath.exp(mpmath.fsum(row[:n])) for n in range(len(row) + 1)] for row in steps.tolist()]
    others = weights[1]
    for row in weights[2:]:
        others = [mpmath.fdot(row[: n + 1], others[n::-1]) for n in range(len(row))]
    joint = [a * b for a, b in zip(weights[0], others[::-1], strict=True)]
    total = mpmath.fsum(joint)
    return [float(x / total) for x in joint], float(mpmath.log(total))


def test_log_convolve_is_convolution_at_any_scale():
    a, b = np.random.default_rng(1).random((2, 700))
    slope = 50.0 * np.arange(700)
    got = log_convolve(np.log(a) + slope, np.log(b) + slope) - slope
    assert np.exp(got) == pytest.approx(np.convolve(a, b)[:700], rel=1e-10)


@pytest.mark.parametrize(
    "steps",
    [
        -np.log(np.minimum(np.arange(1, 121), [[8], [1], [120], [3]]) * [[1e-3], [2], [1e-4], [50]]),
        np.tile(np.repeat([-40.0, 40.0], [50, 70]), (3, 1)) * [[1], [1.01], [0.99]],
        np.random.default_rng(2).normal(0, 60, (4, 120)),
    ],
    ids=["servers", "two peaks", "wild"],
)
def test_shares_keep_their_digits_far_into_the_tails(steps):
    probs, log_total = share_out(steps)
    expected, expected_log = exact_shares(steps)
    assert probs[0] == pytest.approx(expected, rel=1e-10, abs=1e-285)
    assert log_total == pytest.approx(expected_log, rel=1e-12)
    assert (probs @ np.arange(121)).sum() == pytest.approx(120, rel=1e-12)


def test_a_lone_count_takes_all():
    probs, log_total = share_out(np.log([[2.0, 3.0]]))
    assert probs.tolist() == [[0, 0, 1]] and log_total == pytest.approx(np.log(6))
