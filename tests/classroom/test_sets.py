"""Every built-in exercise, over many draws."""

import re
from functools import cache
from pathlib import Path

import pytest

from qtsxl import classroom
from qtsxl.classroom.drawing import draw_problem
from qtsxl.classroom.exercises import BUILT_IN, load_set
from qtsxl.classroom.key import Entry
from qtsxl.classroom.marking import mark
from qtsxl.classroom.submission import Given
from qtsxl.sheets.xlsx.lone_formula import evaluate

EXERCISES = {exercise.title: exercise for name in BUILT_IN for exercise in load_set(name).exercises}
DRAWS = 30
each_exercise = pytest.mark.parametrize("title", EXERCISES)


@cache
def problems(title):
    return [draw_problem(EXERCISES[title], 1, str(student)) for student in range(DRAWS)]


def questions(title):
    return [question for problem in problems(title) for question in problem.questions]


def test_the_course_is_complete():
    assert {path.stem for path in Path(classroom.__file__).parent.glob("sets/*.toml")} == set(BUILT_IN)
    assert len(EXERCISES) >= 40
    assert all(2 <= len(exercise.questions) <= 5 for exercise in EXERCISES.values())
    assert sum(q.kind == "decision" for exercise in EXERCISES.values() for q in exercise.questions) >= 12


@each_exercise
def test_numbers_are_round_and_answers_vary(title):
    for problem in problems(title):
        shown = " ".join([*problem.story.numbers, *(n for q in problem.questions for n in q.ask.numbers)])
        assert all(len(digits.replace(".", "").strip("0")) <= 3 for digits in re.findall(r"[\d.]+", shown)), shown
    assert len({problem.story for problem in problems(title)}) > DRAWS / 2
    for same in zip(*(problem.questions for problem in problems(title)), strict=True):
        assert len({question.answer for question in same}) > 1
        assert all(0.001 < question.answer < 1e5 for question in same)


@each_exercise
def test_the_worked_solution_arrives_at_the_answer(title):
    """Most solutions end in a textbook formula, worked apart from the model that gives the answer."""
    for question in questions(title):
        last = re.findall(r"\d+(?:\.\d+)?", question.solution)[-1]
        assert float(last) == pytest.approx(question.answer, rel=6e-4), question.solution


@each_exercise
def test_the_formula_in_the_key_gives_the_answer(title):
    for question in problems(title)[0].questions:
        assert evaluate(question.formula) == ([[pytest.approx(question.answer, rel=1e-6)]], []), question.formula


@each_exercise
def test_rounding_is_right_and_slips_and_near_misses_are_not(title):
    assert all(problem.slips_are_clear for problem in problems(title))
    for q in questions(title):
        entry = Entry(q.answer, q.tolerance, q.points, q.unit, title, q.slips)
        assert mark(Given(float(f"{q.answer:.3g}")), entry).points == 1
        assert not any(mark(Given(q.answer * off), entry).points for off in (0.99, 1.01, -1))
        assert all(mark(Given(float(f"{slip.value:.3g}")), entry).verdict == "slip" for slip in q.slips)
