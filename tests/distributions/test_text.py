import contextlib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qtsxl.core.errors import QueueError, Unreadable
from qtsxl.distributions import FAMILIES, Empirical, match, parse
from qtsxl.distributions.text import example

quick = settings(derandomize=True, deadline=None, database=None, max_examples=150)
EXAMPLES = [example(family) for family in FAMILIES.values()]


@pytest.mark.parametrize("text", EXAMPLES)
def test_case_and_spaces_do_not_matter(text):
    assert parse(f" {text.upper().replace('=', ' = ')}\n").text == text


@quick
@given(st.lists(st.floats(-1e100, 1e100), min_size=1))
def test_numbers_read_back_the_same(data):
    assert parse(Empirical(data).text).data.tolist() == data


@quick
@given(st.sampled_from(EXAMPLES), st.integers(0, 50), st.integers(0, 4), st.text("[](),=.-e019 a∞٣", max_size=5))
def test_a_damaged_text_is_read_or_refused(text, at, cut, insert):
    with contextlib.suppress(QueueError):
        d = parse(text[:at] + insert + text[at + cut :])
        assert parse(d.text) == d
        assert d.var >= 0


@pytest.mark.parametrize(
    ("text", "error", "words"),
    [
        ("exponential(mean=2)", Unreadable, "did you mean exp?"),
        ("exp(2)", Unreadable, "as in exp(mean=2)"),
        ("exp(mean=2,5)", Unreadable, "decimals take a point"),
        ("exp(mean=2, rate=1)", Unreadable, "either mean or rate"),
        ("exp(mean=1, mean=2)", Unreadable, "only once"),
        ("exp(mean=1/3)", Unreadable, "/3"),
        ("exp(mean=nan)", Unreadable, "a number"),
        ("exp(mean=[1, 2])", Unreadable, "one number"),
        ("hypoexp(means=[1 2])", Unreadable, "a comma between the numbers"),
        ("ph(alpha=[1], t=" + "[" * 10_000 + ")", Unreadable, "a number"),
        ("ph(alpha=[1, 0], t=[[-1, 1], [2]])", Unreadable, "a list of rows"),
        ("exp(mean=1e999)", QueueError, "not inf"),
        ("exp(rate=0)", QueueError, "rate must be above 0"),
        ("empirical(data=[])", QueueError, "at least one"),
        ("ph(alpha=[1, 0], t=[[-1, 1], [2, -2]])", QueueError, "never end"),
        ("ph(alpha=[1, 0], t=[[-1, 2], [0, -2]])", QueueError, "more than 0"),
        ("coxian(means=[1, 2], cont=[0.5, 0.5])", QueueError, "1, not 2"),
        ("triangular(low=1, mode=5, high=3)", QueueError, "between"),
        ("uniform(low=2, high=2)", QueueError, "det("),
        (" " * 2_000_001, QueueError, "limit"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_refusals(text, error, words):
    with pytest.raises(QueueError) as refusal:
        parse(text)
    assert type(refusal.value) is error
    assert words in str(refusal.value)


def test_a_long_sample_is_read_whole_and_shown_short():
    d = parse(Empirical([i / 7 for i in range(20_000)]).text)
    assert len(d.data) == 20_000
    assert len(repr(d)) < 200


@pytest.mark.parametrize(
    ("family", "scvs"),
    [
        ("auto", [0, 0.004, 0.25, 1 / 3, 0.999999, 1, 1.000001, 1e9]),
        ("coxian", [0.5, 1, 1e6]),
        ("hypoexp", [0.5, 0.999999]),
        ("weibull", [1e-10, 0.003, 1, 1e8]),
        ("pareto", [1.000001, 1e4]),
        ("lognormal", [1e-12, 1e9]),
    ],
)
def test_a_match_has_the_moments(family, scvs):
    for scv in scvs:
        d = match(3, scv, family)
        assert (d.mean, d.scv) == pytest.approx((3, scv), rel=1e-10, abs=0)


def test_the_manual_shows_every_family():
    manual = (Path(__file__).parents[2] / "docs" / "distributions.md").read_text(encoding="utf-8")
    assert [text for text in EXAMPLES if f"`{text}`" not in manual] == []
