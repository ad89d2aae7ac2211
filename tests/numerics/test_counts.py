import numpy as np
import pytest

from qtsxl.numerics.counts import Counts


@pytest.mark.parametrize("ratio", [0, 0.3, 0.9])
def test_geometric_tail_equals_the_terms_written_out(ratio):
    weights = np.array([1.0, 4, 2])
    counts = Counts.of_weights(weights, first=2, ratio=ratio)
    probs = np.concatenate([[0, 0], weights, 2 * ratio ** np.arange(1, 600)])
    probs /= probs.sum()
    for n in range(10):
        excess = np.maximum(np.arange(len(probs)) - n, 0)
        mean = excess @ probs
        got = [counts.pmf(n), counts.at_most(n), counts.at_least(n), counts.mean(n), counts.variance(n)]
        assert got == pytest.approx(
            [probs[n], probs[: n + 1].sum(), probs[n:].sum(), mean, (excess - mean) ** 2 @ probs]
        )
