"""The add-in in real LibreOffice Calc."""

import io
import tempfile
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from numpy.testing import assert_allclose

import qtsxl
from benchmarks.timing import Comparison
from qtsxl.hosts.calc.build import build_addin
from qtsxl.sheets.template import Page, workbook_bytes
from tests.hosts.calc.session import running_calc, scratch_profile, started

CELLS = 10_000


def comparisons() -> Iterator[Comparison]:
    addin = build_addin()
    with running_calc(addin) as ours, running_calc(_doing_nothing(addin)) as idle:
        runs = [[calc.run(recalculate, CELLS) for calc in (ours, idle)] for _ in range(3)]
    assert_allclose(runs[0][0][1], qtsxl.call("MMC_LQ", [8 * (i + 1) / CELLS for i in range(CELLS)], 3, 3), rtol=1e-12)
    times = (min(run[side][0] for run in runs) for side in (0, 1))
    yield Comparison("10,000 different cells in Calc", "a Python add-in that does nothing", *times, at_most=8)

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "MMC.xlsx")
        path.write_bytes(workbook_bytes([Page("MMC")]))
        cold, warm = zip(*(_opening(each, path) for each in (addin, None)), strict=True)
    yield Comparison("starting Calc on the MMC template", "the same with no add-in", *cold, at_most=2)
    yield Comparison("opening it in a Calc that is running", "the same with no add-in", *warm, at_most=2)


def _opening(addin: bytes | None, path: Path) -> tuple[float, float]:
    """The best times from a start of Calc, and within a running one. The first start only makes the profile."""
    cold, warm = [], []
    with scratch_profile(addin) as profile:
        for _ in range(4):
            began = time.perf_counter()
            with started(profile) as calc:
                assert_allclose(calc.run(open_and_read, path)[1], 8 / 9)
                cold.append(time.perf_counter() - began)
                warm.append(calc.run(open_and_read, path)[0])
    return min(cold[1:]), min(warm)


def _doing_nothing(addin: bytes) -> bytes:
    """The same add-in, with every function returning at once."""
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(addin)) as source, zipfile.ZipFile(changed, "w") as target:
        for name in source.namelist():
            idle = b"\ndef call(name, *args):\n    return ((1.0,),)\n" * name.endswith("shim/functions.py")
            target.writestr(name, source.read(name) + idle)
    return changed.getvalue()


def recalculate(office: "Any", count: int) -> tuple[float, tuple]:
    document = office.open()
    cells = document.Sheets.getByIndex(0).getCellRangeByPosition(0, 0, 0, count - 1)
    cells.FormulaArray = [(f"=MMC_LQ({8 * (i + 1) / count};3;3)",) for i in range(count)]
    document.calculateAll()
    began = time.perf_counter()
    document.calculateAll()
    return time.perf_counter() - began, cells.DataArray


def open_and_read(office: "Any", path: str) -> tuple[float, float]:
    """Until every cell of the sheet has its value."""
    began = time.perf_counter()
    sheet = office.open(path).Sheets.getByIndex(0)
    used = sheet.createCursor()
    used.gotoEndOfUsedArea(True)
    _ = used.DataArray
    return time.perf_counter() - began, office.named(sheet, "out_LQ").Value
