"""A teacher's own file. The example is the manual's."""

import re
from pathlib import Path

import pytest

import qtsxl as models
from qtsxl.classroom.drawing import draw_paper
from qtsxl.classroom.exercises import read_set
from tests.classroom.rounds import column, make
from tests.cli.running import qtsxl

MANUAL = (Path(__file__).parents[2] / "docs/exercise-format.md").read_text(encoding="utf-8")
EXAMPLE = re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1]


def test_the_example_can_be_set(tmp_path):
    (tmp_path / "own.toml").write_text(EXAMPLE, encoding="utf-8-sig")
    assert "The bakery" in qtsxl("class", "list", tmp_path / "own.toml").text
    assert make(tmp_path, tmp_path / "own.toml").text
    assert column(tmp_path, "00417", "points") == [1, 2]


def test_answers_and_slips_follow_from_the_numbers_in_the_story():
    exercises = read_set(EXAMPLE.encode(), "own.toml")
    for student in range(20):
        (problem,) = draw_paper(exercises, 5, str(student)).problems
        lam, c, minutes = map(float, problem.story.numbers)
        queue, (wait, servers) = models.MMC(lam=lam, mu=60 / minutes, c=c), problem.questions
        assert 0.6 <= round(queue.RHO, 9) <= 0.9
        assert wait.answer == pytest.approx(60 * queue.WQ)
        for value, word in ((60 * queue.W, "W, the time"), (queue.WQ, "in hours"), (1 / queue.WQ, "a rate")):
            assert any(slip.value == pytest.approx(value) and word in slip.hint for slip in wait.slips)
        for nudge in (0.995, 1.005):
            assert models.call("MMC_SERVERS_WQ", 1 / 60, lam * nudge, 60 / minutes) == servers.answer


def test_a_slip_that_is_always_the_answer_is_dropped():
    text = EXAMPLE.replace("60 * MMC_WQ_DELAYED(lam, mu, c)", "answer * 1.001")
    wait = draw_paper(read_set(text.encode(), "own.toml"), 5, "a").questions[0]
    assert wait.slips and not any("Count those" in slip.hint for slip in wait.slips)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("format = 1", "format = 2", "update qtsxl"),
        ("format = 1", "", "format = 1"),
        ('"Week 3"', '"Week 3', "line 2"),
        ("story =", "storey =", "exercise 1 cannot have the key"),
        ("{lam} per", "{lamb} per", "(The bakery), story: No number named"),
        ("{lam} per", "{lam per", "story: A brace"),
        ("to = 60", "to = 6", "number lam: A range"),
        ("step = 5", "step = nan", "number lam, step must be a number"),
        ("[3, 4, 5, 6]", "[]", "number s: It must be"),
        ('mu = "60 / s"', 'mu = "60 / mu"', "number mu: No number"),
        ('mu = "60 / s"', 'mu = "60 / (s - s)"', "number mu:"),
        ('mu = "60 / s"', 'lambda = "60 / s"', "number lambda: That name"),
        ("<= 0.9", "<= 0.5", "require: almost no draw has"),
        ("0.6 <= lam / (c * mu) <= 0.9", "lam > c * mu", "question 1, answer:"),
        ("60 * MMC_WQ(lam, mu, c)", "MMC_WQQ(lam, mu, c)", "question 1, answer: There is no formula"),
        ("60 * MMC_WQ(lam, mu, c)", "MMC_WQ(lam, mu)", "question 1, answer:"),
        ("60 * MMC_WQ(lam, mu, c)", "__import__('os').getcwd()", "question 1, answer:"),
        ("60 * MMC_WQ(lam, mu, c)", "[lam, mu]", "must be one number"),
        ('unit = "minutes"', "tolerance = 2", "question 1, tolerance is a share"),
        ('unit = "minutes"', 'kind = "decision"', "question 1, answer: A decision is a whole number"),
        ('kind = "decision"', 'kind = "choice"', "question 2, kind must be"),
        ("MMC_SERVERS_WQ(1 / 60, lam, mu)", "INT(1000 * lam)", "question 2, answer: The decision changes"),
        ("points = 2", 'points = "2"', "question 2, points must be a number"),
        ("hint =", "hunt =", "question 1, slip 1 cannot have"),
        ("points = 2", EXAMPLE[EXAMPLE.index("[[exercise]]") :], "exercise 2 (The bakery) has the title"),
    ],
    ids=lambda text: text[:16].strip(),
)
def test_a_mistake_is_reported_with_its_place_and_nothing_is_written(tmp_path, old, new, words):
    assert old in EXAMPLE
    (tmp_path / "own.toml").write_text(EXAMPLE.replace(old, new), encoding="utf-8")
    refusal = make(tmp_path, tmp_path / "own.toml").refusal
    assert "own.toml" in refusal and words in refusal
    assert not list(tmp_path.rglob("*.xlsx"))
