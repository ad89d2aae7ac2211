"""What a recalculation has to tell."""

from dataclasses import dataclass, field
from typing import NamedTuple

from qtsxl.sheets.xlsx.address import Area


class Problem(NamedTuple):
    sheet: str
    cell: str
    reason: str


@dataclass
class Report:
    calls: list[Area] = field(default_factory=list)  # the cells and array ranges that use our formulas
    refusals: list[Problem] = field(default_factory=list)  # cells that show the error of one of them
    skipped: list[Problem] = field(default_factory=list)  # cells that were left as they were
    aliases: list[str] = field(default_factory=list)  # the signatures of other add-ins' functions that it calls
    circular: Problem | None = None  # a cell on a circular reference, unless the workbook allows those
