import pytest

from qtsxl.core.arrays import kind_of, like, vector
from qtsxl.core.errors import QueueError, Unreadable
from qtsxl.core.units import CLASS
from qtsxl.distributions import parse
from qtsxl.distributions.kinds import AnyDistribution, Batch, Duration, PhaseServiceTime, ServiceTime
from qtsxl.distributions.text import example


def read(alias, raw):
    return kind_of(alias).read(raw, "service")


@pytest.mark.parametrize(
    ("raw", "text"),
    [
        ([[" EXP( rate = 0.5 )"], [None]], "exp(mean=2)"),
        (parse("det(value=1)"), "det(value=1)"),
        ([[2], [None], ["4"], [9.5], [""]], "empirical(data=[2, 4, 9.5])"),
        ([[2, 4, 9]], "empirical(data=[2, 4, 9])"),
        ([[2, 4]], "empirical(data=[2, 4])"),
        ([2, 1], "empirical(data=[2, 1])"),
        ([[2, 1], [None, None]], "discrete(values=[2], probs=[1])"),
        ([[4, 0.25, None], [5, 0.75, None]], "discrete(values=[4, 5], probs=[0.25, 0.75])"),
    ],
)
def test_reads(raw, text):
    assert read(ServiceTime, raw).text == text


@pytest.mark.parametrize(
    ("alias", "raw", "error", "words"),
    [
        (ServiceTime, 3.0, Unreadable, "det(value=3)"),
        (ServiceTime, "none", Unreadable, "no distribution called"),
        (ServiceTime, [[1, 2, 3], [4, 5, 6]], Unreadable, "2 by 3"),
        (ServiceTime, [[1, 0.5], [None, 0.5]], Unreadable, "blank at entry 2"),
        (ServiceTime, [1, "x"], Unreadable, "entry 2"),
        (ServiceTime, [[1, 0.5], [2, 0.4]], QueueError, "add up to 1, not 0.9"),
        (ServiceTime, [1, -2], QueueError, "down to -2"),
        (ServiceTime, "det(value=0)", QueueError, "mean above 0"),
        (ServiceTime, "pareto(shape=1, scale=1)", QueueError, "infinite mean"),
        (Duration, "normal(mean=3.7, sd=1)", QueueError, "negative with probability 0.000107"),
        (PhaseServiceTime, "gamma(mean=1, scv=0.4)", QueueError, "phase type"),
        (Batch, "det(value=1.5)", QueueError, "whole numbers"),
        (Batch, "exp(mean=2)", QueueError, "whole numbers"),
    ],
)
def test_refuses(alias, raw, error, words):
    with pytest.raises(QueueError, match="service") as refusal:
        read(alias, raw)
    assert type(refusal.value) is error
    assert words in str(refusal.value)


def test_a_normal_time_keeps_its_moments_but_is_never_negative():
    text = "normal(mean=3.72, sd=1)"
    time, plain = read(ServiceTime, text), read(AnyDistribution, text)
    assert time.support[0] == 0
    assert time.expect(lambda x: x) == pytest.approx(3.72, rel=1e-13)
    assert time.expect(lambda x: (x - 3.72) ** 2) == pytest.approx(1, rel=1e-13)
    assert max(abs(time.cdf(x / 10) - plain.cdf(x / 10)) for x in range(80)) < 3e-4


def test_none_in_a_vector():
    kind = vector(like(Duration, none=True), CLASS)
    assert kind.read(["det(value=0)", " None "], "patience") == (parse("det(value=0)"), None)


@pytest.mark.parametrize("alias", [ServiceTime, PhaseServiceTime, Batch])
def test_a_picker_offers_only_what_can_be_read(alias):
    families = kind_of(alias).families
    assert len(families) >= 6
    for family in families:
        if family.family != "empirical":  # Its example holds fractions.
            assert read(alias, example(family)).family == family.family
