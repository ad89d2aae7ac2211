import random

import pytest

import qtsxl
from qtsxl.models import registry
from tests.models.test_any_input import EXTREME_NUMBERS, NONSENSE, assert_answered_or_refused
from tests.reference import load_cases

EXAMPLES = {case["f"]: case["args"] for case in load_cases("70-*") if "value" in case}


def test_they_are_known_in_any_case_but_are_not_our_formulas():
    names = {alias.name.upper() for alias in registry.aliases()}
    assert len(names) == 44 and names == EXAMPLES.keys()
    assert not names & set(qtsxl.formulas())
    assert qtsxl.call("erlangb", [1, 2], 2) == [[pytest.approx(2 / 3)], [pytest.approx(0.4)]]


@pytest.mark.parametrize("name", EXAMPLES)
def test_any_input(name):
    alias, rng = registry.function(name), random.Random(name)
    args = EXAMPLES[name] + [None] * (len(alias.params) - len(EXAMPLES[name]))
    for i in range(len(args)):
        for value in NONSENSE + EXTREME_NUMBERS:
            assert_answered_or_refused(alias, [*args[:i], value, *args[i + 1 :]])
    for _ in range(30):
        assert_answered_or_refused(alias, [rng.choice([arg, *EXTREME_NUMBERS]) for arg in args])


@pytest.mark.parametrize(("a", "b", "retry"), [(0.3, 0.2, 100), (40, 0.01, 100), (900, 0.4, 35), (12, 0.9, 99)])
def test_the_fewest_lines_with_retries_just_meet_the_target(a, b, retry):
    n = qtsxl.call("ExtErlBLines", a, b, retry)
    [[fewer], [enough]] = qtsxl.call("ExtErlBBlocking", a, [n - 1, n], retry)
    assert enough <= b and (isinstance(fewer, qtsxl.QueueError) or fewer > b)
