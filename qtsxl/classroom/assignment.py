"""Setting an assignment: a workbook for each student, and the key."""

from collections.abc import Callable, Sequence
from pathlib import Path

from qtsxl.classroom.drawing import draw_paper
from qtsxl.classroom.exercises import ExerciseSet
from qtsxl.classroom.handout import handout_bytes
from qtsxl.classroom.key import key_bytes
from qtsxl.classroom.roster import Student, file_names
from qtsxl.sheets.files import require_writable, write_file


def make_assignment(
    exercises: ExerciseSet,
    students: Sequence[Student],
    seed: int,
    folder: Path,
    *,
    overwrite: bool = False,
    report: Callable[[float, float], None] = lambda done, total: None,
) -> list[Path]:
    """Write nothing until all of it is known to be possible. Return the workbooks that an earlier run has left."""
    names = file_names(student.id for student in students)
    paths = [folder / "key.xlsx", *(folder / "students" / name for name in names)]
    for path in paths:
        require_writable(path, overwrite=overwrite)
    papers, handouts = [], []
    for student in students:
        papers.append(draw_paper(exercises, seed, student.id))
        handouts.append(handout_bytes(papers[-1], student.name))
        report(len(papers), len(students))
    # The key goes first, since it holds the seed from which all the rest can be made again.
    for path, data in zip(paths, [key_bytes(students, papers, names, seed), *handouts], strict=True):
        write_file(path, data, overwrite=overwrite)
    return sorted(set(folder.glob("students/*.xlsx")) - set(paths))
