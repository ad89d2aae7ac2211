"""Time and peak memory at the usual size and at ten times it, each in a process of its own; and the templates."""

from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from io import BytesIO
from multiprocessing import get_context
from pathlib import Path

import xlsxwriter

import qtsxl
from benchmarks.inputs import call_volumes, closed_network, stochastic_matrix
from benchmarks.timing import brief, race
from qtsxl.models import registry
from qtsxl.sheets.template import Page, workbook_bytes
from qtsxl.sheets.xlsx import Book
from qtsxl.simulation.running import long_runs


def staffing(size: int) -> Callable[[], object]:
    volumes = call_volumes(size)
    return lambda: qtsxl.STAFF(volumes, 240, 300, 0.8, 20)._results()


def network(size: int) -> Callable[[], object]:
    inputs = closed_network(50)
    return lambda: qtsxl.CLOSED(size, *inputs)._results()


def chain(size: int) -> Callable[[], object]:
    matrix = stochastic_matrix(size)
    return lambda: qtsxl.DTMC(matrix)._results()


def simulation(size: int) -> Callable[[], object]:
    def run() -> float:
        with long_runs():
            return qtsxl.SIM("exp(rate=9)", "exp(mean=1)", 10, customers=size // 10).WQ

    return run


def solve(size: int) -> Callable[[], object]:
    stream = BytesIO()
    with xlsxwriter.Workbook(stream) as workbook:
        sheet = workbook.add_worksheet()
        for row in range(size):
            sheet.write_row(row, 0, [8 * row / size, f"=MMC_LQ(A{row + 1},3,3)"])
    return lambda: _solved(stream.getvalue())


def _solved(data: bytes) -> bytes:
    book = Book(data)
    assert not book.recalculate().skipped
    return book.to_bytes()


WORK = {
    "`STAFF`, intervals": (staffing, 27_716),
    "`CLOSED` with 50 nodes, customers": (network, 1_000),
    "`DTMC`, states": (chain, 100),
    "`SIM`, customers": (simulation, 100_000),
    "`qtsxl solve`, formulas": (solve, 10_000),
}


def _measure(prepare: Callable[[int], Callable[[], object]], size: int) -> tuple[float, float]:
    prepare(50)()  # imports are not timed
    [seconds], _ = race(prepare(size), rounds=1)
    status = Path("/proc/self/status").read_text()
    return seconds, int(status.partition("VmHWM:")[2].split()[0]) / 1024


def growth() -> Iterator[list[str]]:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for work, (prepare, size) in WORK.items():
            (usual, memory), (large, more) = (pool.submit(_measure, prepare, n).result() for n in (size, 10 * size))
            both = (f"{brief(seconds)}, {peak:.0f} MB" for seconds, peak in ((usual, memory), (large, more)))
            yield [work, f"{size:,}", *both, f"{large / usual:.0f}×"]


def slowest_templates() -> Iterator[list[str]]:
    """Every cell of the template, tables included, as `qtsxl solve` recalculates it."""
    times = {}
    for cls in registry.models():
        data = workbook_bytes([Page(cls.spec.id)])
        [times[cls]], _ = race(lambda data=data: _solved(data), rounds=2)
    for cls in sorted(times, key=times.get, reverse=True)[:10]:
        target = 3 if registry.category_of(cls).folder == "simulation" else 1
        yield [cls.spec.id, brief(times[cls]), f"{target} s" + ", missed" * (times[cls] > target)]
