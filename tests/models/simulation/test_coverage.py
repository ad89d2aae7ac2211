"""A quick form of benchmarks/coverage.py: 95% intervals hold the exact value about 95% of the time."""

import functools
import statistics

import pytest

from benchmarks.coverage import SCENARIOS, coverage


@functools.cache
def quick(scenario):
    return coverage(scenario, seeds=80, customers=600, warmup=100, reps=4)


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_each_kind_of_system(scenario):
    assert quick(scenario) >= 0.87


def test_all_together_are_neither_too_narrow_nor_too_wide():
    assert 0.93 <= statistics.mean(map(quick, SCENARIOS)) <= 0.97
