"""A worker that dies or overruns costs one error, and Calc goes on."""

import sys

import pytest

from qtsxl.hosts.calc.build import build_addin
from qtsxl.hosts.calc.shim.connection import Connection, WorkerFailed
from tests.hosts.calc.session import running_calc

# The real worker, except that two arrival rates bring it to grief.
FRAGILE = """
import os, time
from qtsxl.hosts.calc import worker
call = worker.call
grief = {1: lambda: os._exit(1), 2: lambda: time.sleep(600)}
worker.call = lambda name, args: grief.get(args[0], lambda: call(name, args))()
worker.main()
"""


def type_each(office, formulas):
    cell = office.open().Sheets.getByIndex(0).getCellByPosition(0, 0)
    shown = []
    for formula in formulas:
        cell.Formula = formula
        shown.append(cell.String[:7])
    return shown


def test_death_and_overrun(libreoffice):
    formulas = [f"=MMC_LQ({lam};3;3)" for lam in (1, 6, 2, 6)]
    with running_calc(build_addin(worker=[sys.executable, "-c", FRAGILE]), QTSXL_TIMEOUT="12") as calc:
        assert calc.run(type_each, formulas) == ["#VALUE!", "0.88888", "#NUM!", "0.88888"]


def test_a_python_that_has_gone_is_named(tmp_path):
    with pytest.raises(WorkerFailed, match="run `qtsxl install` again"):
        Connection([str(tmp_path / "python")]).ask(["call", "MMC_LQ", [6, 3, 3]])
