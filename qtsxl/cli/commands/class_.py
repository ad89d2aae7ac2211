"""Set and grade exercises, with different numbers for each student.

qtsxl class list
qtsxl class make mm1 --roster roster.csv --seed 73019284655 -o week3
qtsxl class grade week3/key.xlsx returned.zip -o grades.xlsx
"""

import argparse
import secrets
from pathlib import Path

from qtsxl.cli.options import UsageError, add_force
from qtsxl.cli.output import print_table, progress, shown, warn

_SET_HELP = "a built-in set, such as mm1, or your own .toml file"
_GUESSABLE_SEED = 10**6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="ACTION", required=True)

    def add(name: str, function: object, summary: str) -> argparse.ArgumentParser:
        action = actions.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        action.set_defaults(action=function)
        return action

    listing = add("list", _list, "list the built-in sets, or show one set with sample numbers and answers")
    listing.add_argument("set", nargs="?", metavar="SET", help=_SET_HELP)

    make = add("make", _make, "write a workbook for each student, and the key")
    make.add_argument("set", metavar="SET", help=_SET_HELP)
    make.add_argument("--roster", required=True, metavar="FILE", help="the class list, as CSV or .xlsx")
    make.add_argument("--seed", type=int, metavar="N", help="a long, secret number (default: a random one)")
    make.add_argument("-o", "--output", required=True, type=Path, metavar="DIR", help="the folder to write")
    make.add_argument("--id-column", metavar="HEADING", help="the roster's column of ids, if the guess is wrong")
    make.add_argument("--sheet", metavar="NAME", help="the roster's sheet, in a workbook with several")
    make.add_argument("--encoding", metavar="NAME", help="the roster's encoding, such as cp1250, if the guess is wrong")
    add_force(make)

    grade = add("grade", _grade, "mark the workbooks that came back")
    grade.add_argument("key", type=Path, metavar="KEY", help="the key.xlsx that `make` wrote")
    grade.add_argument("returned", type=Path, metavar="RETURNED", help="a folder or a zip of workbooks")
    grade.add_argument("-o", "--output", type=Path, metavar="FILE", help="a .csv or .xlsx (default: print the scores)")
    add_force(grade)


def run(args: argparse.Namespace) -> None:
    args.action(args)


def _list(args: argparse.Namespace) -> None:
    from qtsxl.classroom.exercises import BUILT_IN, load_set

    if args.set:
        _show_sample(args.set)
        return
    sets = {name: load_set(name) for name in BUILT_IN}
    rows = [
        [name, each.title, len(each.exercises), sum(len(exercise.questions) for exercise in each.exercises)]
        for name, each in sets.items()
    ]
    print_table(rows, ["set", "title", "exercises", "questions"])
    print("\n`qtsxl class list SET` shows a set's exercises.")


def _show_sample(name: str) -> None:
    from itertools import count
    from textwrap import fill

    from qtsxl.classroom.exercises import load_set
    from qtsxl.classroom.practice import practice_paper
    from qtsxl.classroom.wording import with_unit

    paper, numbers = practice_paper(load_set(name)), count(1)
    print(shown(paper.title))
    for index, problem in enumerate(paper.problems, start=1):
        print(f"\n{index}. {shown(problem.title)}\n{fill(shown(problem.story), 100)}")
        for question in problem.questions:
            line = shown(f"Q{next(numbers)}. {question.ask} [{with_unit(question.answer, question.unit)}]")
            print(fill(line, 100, initial_indent="  ", subsequent_indent="      "))


def _make(args: argparse.Namespace) -> None:
    from qtsxl.classroom.assignment import make_assignment
    from qtsxl.classroom.exercises import load_set
    from qtsxl.classroom.roster import read_roster
    from qtsxl.sheets.tables import TableFormat

    exercises, folder = load_set(args.set), args.output
    if args.seed is None and args.force and (folder / "key.xlsx").exists():
        raise UsageError(
            f"A new seed would change everyone's numbers in {folder}: add --seed, which is on the key's sheet About."
        )
    students, notes = read_roster(args.roster, args.id_column, TableFormat(encoding=args.encoding, sheet=args.sheet))
    seed = 10**14 + secrets.randbelow(9 * 10**14) if args.seed is None else args.seed
    with progress("Making workbooks") as report:
        left_over = make_assignment(exercises, students, seed, folder, overwrite=args.force, report=report)
    print(f"Wrote {len(students):,} workbook{'s' * (len(students) > 1)} to hand out, in {folder / 'students'}.")
    print(f"Wrote {folder / 'key.xlsx'}, which holds the answers and the seed: keep it to yourself.")
    if abs(seed) < _GUESSABLE_SEED:
        print("A student could guess so short a seed: for work that counts, use ten digits or leave --seed out.")
    if left_over:
        notes.append(f"Other workbooks, such as {left_over[0]}, were there already, and are not in this key.")
    for note in notes:
        warn(note)


def _grade(args: argparse.Namespace) -> None:
    from qtsxl.classroom.gradebook import write_grades
    from qtsxl.classroom.grading import grade
    from qtsxl.classroom.key import read_key
    from qtsxl.classroom.returned import returned_files
    from qtsxl.sheets.tables import require_table_path

    key = read_key(args.key)
    if args.output:
        if args.output.exists() and args.output.samefile(args.key):
            raise UsageError(f"{args.output} is the key: write the grades to another file.")
        require_table_path(args.output, overwrite=args.force)
    with progress("Grading") as report:
        grades = grade(key, returned_files(args.returned), report)
    if args.output:
        write_grades(args.output, grades, overwrite=args.force)
    else:
        rows = [[*result.record.student, result.score, result.most, result.status] for result in grades.results]
        print_table(rows, ["id", "name", "score", "max", "status"])
        print()
    if grades.notices:
        print_table(grades.notices, ["problem", "id", "file", "detail"])
        print()
    graded = [result for result in grades.results if result.file]
    mean = (
        f", with a mean of {sum(r.score for r in graded) / len(graded):.3g} out of {graded[0].most:g}" if graded else ""
    )
    print(f"Graded {len(graded):,} of {len(grades.results):,} students{mean}.")
    print(
        f"Wrote {args.output}." if args.output else "Add -o grades.csv or -o grades.xlsx to keep them, with feedback."
    )
