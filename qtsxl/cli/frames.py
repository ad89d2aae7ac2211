"""Laying results out as tables, with a column of results beside the rows that it came from."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qtsxl.cli.inputs import Inputs
from qtsxl.cli.results import Solution
from qtsxl.core import Columns
from qtsxl.core.cells import used_shape
from qtsxl.core.errors import Infinite, QueueError
from qtsxl.core.formula import as_rows
from qtsxl.core.model import Spec
from qtsxl.core.units import ROW, Axis
from qtsxl.sheets.tables import Chart, Table
from qtsxl.sheets.tables.table import as_text

_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d*[1-9])?")


@dataclass
class Frame:
    """Results that have the same rows."""

    axis: Axis
    length: int
    measures: list[str] = field(default_factory=list)
    columns: dict[str, list[Any]] = field(default_factory=dict)
    source: Table | None = None


def as_cell(value: Any) -> Any:
    """A single result as a table holds it: a refusal is a blank."""
    return "inf" if isinstance(value, Infinite) else None if isinstance(value, QueueError) else value


def column_titles(spec: Spec, name: str, count: int, axis: int) -> list[str]:
    """Such as NODE_L_1 and NODE_L_2, for the entries of a measure along one of its axes."""
    per = spec.measures[name].meaning.per if name in spec.measures else ()
    first = per[axis].first if len(per) > axis else 1
    return [f"{name}_{first + i}" for i in range(count)]


def frames_of(solution: Solution, inputs: Inputs) -> list[Frame]:
    """The column and block results. The first frame is the one that best belongs in a file."""
    spec, frames = solution.model.spec, dict[tuple[Axis, int], Frame]()
    for name, array in solution.values.items():
        if not isinstance(array, np.ndarray) or not array.size:
            continue
        axis = next(iter(spec.measures[name].meaning.per), ROW)
        frame = frames.setdefault((axis, len(array)), Frame(axis, len(array)))
        frame.measures.append(name)
        titles = [name] if array.ndim == 1 else column_titles(spec, name, array.shape[1], 1)
        frame.columns |= zip(titles, map(list, zip(*as_rows(array), strict=True)), strict=True)
        if name in solution.halfwidths:
            frame.columns[f"{name}_HALFWIDTH"] = [row[0] for row in as_rows(solution.halfwidths[name])]
    for frame in frames.values():
        frame.source = next(_sources_along(frame, spec, inputs), None)
    return sorted(frames.values(), key=lambda frame: (frame.source is None, -len(frame.measures)))


def _sources_along(frame: Frame, spec: Spec, inputs: Inputs) -> Iterator[Table]:
    for param in spec.inputs:
        axis = getattr(param.kind, "axis", None) or getattr(param.kind, "rows", None)
        source = inputs.sources.get(param.name)
        if source and axis is frame.axis and used_shape(inputs.values[param.name])[0] == frame.length:
            yield source.table


def frame_table(frame: Frame, inputs: Inputs) -> tuple[list[str], list[list[Any]], int]:
    """The header, the columns, and which column names the rows."""
    header: list[str] = []
    columns: list[list[Any]] = []
    read: dict[int, list[Any]] = {}
    if frame.source and any(frame.source.header):
        for name, (table, indices) in inputs.sources.items():
            if table is frame.source:
                read |= {index: [row[i] for row in inputs.values[name]] for i, index in enumerate(indices)}
        header, columns = carried(frame.source, read, frame.columns)
    labels = next((i for i in range(len(header)) if i not in read), None)
    if labels is None:
        header.insert(0, frame.axis.name)
        columns.insert(0, list(range(frame.axis.first, frame.axis.first + frame.length)))
    return [*header, *frame.columns], [*columns, *frame.columns.values()], labels or 0


def carried(table: Table, read: Mapping[int, list[Any]], results: Collection[str]) -> tuple[list[str], list[list[Any]]]:
    """A file's own columns. Those that were inputs hold the numbers as they were `read`."""
    header = [f"{title} (input)" if title in results else title for title in table.header]
    columns = []
    for index in range(len(header)):
        cells = [row[index] for row in table.rows]
        if index in read:
            cells = [
                value if isinstance(value, float) else cell for value, cell in zip(read[index], cells, strict=True)
            ]
        elif table.delimiter and all(
            not cell or (_PLAIN_NUMBER.fullmatch(cell) and as_text(float(cell)) == cell) for cell in cells
        ):
            cells = [float(cell) if cell else None for cell in cells]  # nothing is lost, as 00417's zeros would be
        columns.append(cells)
    return header, columns


def charts_of(frame: Frame, spec: Spec, header: list[str], labels: int) -> list[Chart]:
    """The model's own charts of these columns, or else one of the first."""
    views = [view for view in spec.views if isinstance(view, Columns) and view.style != "none"]
    wanted = [(view.title, [term.strip() for term in (view.plots or view.shows).split(";")]) for view in views]
    charts: list[Chart] = []
    for title, terms in [*wanted, ("", frame.measures[:1])]:
        names = [term for term in terms if term in frame.measures]
        if names and (title or not charts):
            first = spec.measures[names[0]].meaning
            names = [name for name in names if spec.measures[name].meaning.unit is first.unit]
            titles = [t for name in names for t in frame.columns if re.fullmatch(rf"{name}(_\d+)?", t)]
            axis = (
                first.label
                if len(names) == 1
                else first.unit.name.capitalize() or ("Share" if first.unit.percent else title)
            )
            charts.append(
                Chart(title or first.label, labels, [header.index(t) for t in titles], axis, first.unit.percent)
            )
    return charts
