"""Drawing one student's numbers, and working out their answers."""

import hashlib
import hmac
import json
from collections import Counter
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from qtsxl.classroom.exercises import Exercise, ExerciseSet, Misplaced, Question, Steps, at
from qtsxl.classroom.expressions import number_of
from qtsxl.classroom.scope import Scope
from qtsxl.classroom.slips import Slip, usual_slips
from qtsxl.classroom.wording import Filled, as_formula
from qtsxl.core.errors import QueueError, show

_DRAWS = 20_000
_REFUSALS = 200  # these may each cost a model's solve, where a failed requirement seldom does
_TRIES_FOR_CLEAR_SLIPS = 25
_SLIP_GAP = 0.03
_NUDGES = (0.995, 1.005)


class Solved(NamedTuple):
    ask: Filled
    kind: str
    unit: str
    answer: float
    tolerance: float
    points: float
    solution: str
    formula: str
    slips: list[Slip]


class Problem(NamedTuple):
    """An exercise with its numbers in."""

    title: str
    story: Filled
    questions: list[Solved]
    slips_are_clear: bool  # no slip had to be dropped for being too like the answer


class Paper(NamedTuple):
    """All that is set for one student."""

    title: str
    student: str
    problems: list[Problem]

    @property
    def questions(self) -> list[Solved]:
        return [question for problem in self.problems for question in problem.questions]

    @property
    def stamp(self) -> str:
        """Tells this paper from all others. It is made only of what the student can read, so it gives nothing away."""
        shown = [[p.title, p.story.numbers, [q.ask.numbers for q in p.questions]] for p in self.problems]
        digest = hashlib.sha256(json.dumps([self.student, shown]).encode()).hexdigest()
        return digest[:16].translate(str.maketrans("0123456789", "ghjkmnpqrs"))  # letters never turn into a number


def draw_paper(exercises: ExerciseSet, seed: int, student: str) -> Paper:
    return Paper(exercises.title, student, [draw_problem(each, seed, student) for each in exercises.exercises])


def draw_problem(exercise: Exercise, seed: int, student: str) -> Problem:
    """Draw until the numbers are fit to set. They depend on nothing but the exercise, the seed and the id."""
    unmet: Counter[str] = Counter()
    refusals: list[Misplaced] = []
    usable: list[Problem] = []
    for attempt in range(_DRAWS):
        labels = exercise.title, student, attempt
        scope = Scope(exercise, {name: _pick(rule, seed, *labels, name) for name, rule in exercise.drawn.items()})
        try:
            if requirement := _first_unmet(scope):
                unmet[requirement] += 1
                continue
            usable.append(_solve(scope))
        except Misplaced as refusal:
            refusals.append(refusal)
        if usable and usable[-1].slips_are_clear:
            return usable[-1]
        if len(usable) == _TRIES_FOR_CLEAR_SLIPS or len(refusals) == _REFUSALS:
            break
    if usable:
        return usable[0]
    if refusals:
        raise refusals[0]
    raise Misplaced(
        f"{exercise.place}, require: almost no draw has {unmet.most_common(1)[0][0]}, so ease it or the ranges."
    )


@lru_cache(maxsize=8)
def _secret(seed: int) -> bytes:
    """Slow on purpose, since a student could test guesses at the seed against their own numbers."""
    return hashlib.pbkdf2_hmac("sha256", str(seed).encode(), b"qtsxl class", 200_000)


def _pick(rule: Steps | list[Any], seed: int, *labels: Any) -> float:
    # A hash gives the same numbers in every version of Python and NumPy, and one student's say nothing of another's.
    random = int.from_bytes(hmac.digest(_secret(seed), json.dumps(labels).encode(), "sha256"))
    if isinstance(rule, Steps):
        return float(f"{rule.first + rule.step * (random % rule.size):.12g}")
    return rule[random % len(rule)]


def _first_unmet(scope: Scope) -> str | None:
    with at(f"{scope.exercise.place}, require"):
        return next((text for text, test in scope.exercise.requirements.items() if not number_of(test, scope)), None)


def _solve(scope: Scope) -> Problem:
    exercise = scope.exercise
    answers = [_answer(question, scope) for question in exercise.questions]
    solved = [_solved(question, answer, scope) for question, answer in zip(exercise.questions, answers, strict=True)]
    with at(f"{exercise.place}, story"):
        story = exercise.story.fill(scope)
    return Problem(exercise.title, story, [each for each, _ in solved], all(clear for _, clear in solved))


def _answer(question: Question, scope: Scope) -> float:
    with at(f"{question.place}, answer"):
        answer = float(f"{number_of(question.answer, scope):.12g}")
        if question.kind == "probability" and not 0 <= answer <= 1:
            raise QueueError(f"A probability cannot be {show(answer)}: mend the answer, or its kind.")
        if question.kind in ("count", "decision") and answer % 1:
            raise QueueError(f"A {question.kind} is a whole number, not {show(answer)}: mend the answer, or its kind.")
        if question.kind == "decision" and _is_on_an_edge(question, answer, scope):
            raise QueueError(
                'The decision changes when a number moves by 0.5%: use smaller numbers, or kind = "count".'
            )
    return answer


def _is_on_an_edge(question: Question, answer: float, scope: Scope) -> bool:
    """Whether a student who rounds along the way might decide otherwise."""
    for name in scope.exercise.drawn:
        for nudge in _NUDGES:
            with suppress(QueueError):  # as when a count of servers is nudged
                if number_of(question.answer, scope.changed(name, scope[name] * nudge)) != answer:
                    return True
    return False


def _solved(question: Question, answer: float, scope: Scope) -> tuple[Solved, bool]:
    scope["answer"] = answer
    with at(f"{question.place}, slips"):
        slips = [Slip(number_of(value, scope), str(hint.fill(scope, 4))) for value, hint in question.slips]
    slips += usual_slips(question, answer, scope)
    gap = max(_SLIP_GAP, 3 * question.tolerance) if question.tolerance else 1e-9
    clear = [slip for slip in slips if abs(slip.value - answer) > gap * abs(answer)]
    with at(f"{question.place}, ask"):
        ask = question.ask.fill(scope)
    with at(f"{question.place}, solution"):
        solution = str(question.solution.fill(scope, 4))
        formula = as_formula(question.answer, scope, scope.exercise.derived)
    marking = question.kind, question.unit, answer, question.tolerance, question.points
    return Solved(ask, *marking, solution, formula, clear), len(clear) == len(slips)
