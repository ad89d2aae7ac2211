"""A quick form of benchmarks/coverage.py: 95% intervals hold the exact value about 95% of the time."""

import functools
import statistics

import pytest

from benchmarks.coverage import SCENARIOS, coverage


@functools.cache
def quick(scenario):
    """Each has seeds of its own, so that their errors are independent. Fewer or shorter runs would be too skewed."""
    first = 100 * list(SCENARIOS).index(scenario)
    return coverage(scenario, range(first, first + 70), customers=800, warmup=100, reps=8)


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_each_kind_of_system(scenario):
    assert quick(scenario) >= 0.87


def test_all_together_are_neither_too_narrow_nor_too_wide():
    assert 0.93 <= statistics.mean(map(quick, SCENARIOS)) <= 0.97
