"""Single formulas, ranges and staffing, beside pyworkforce."""

import subprocess
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from pyworkforce.queuing import ErlangC

from benchmarks.inputs import call_volumes
from benchmarks.timing import Comparison, race
from qtsxl import call


def comparisons() -> Iterator[Comparison]:
    yield from (_erlang_c(), _constant_time(), _staffing(), _range(), _cold_start())


def _loads(c: int, count: int) -> list[float]:
    """From 0.1 to 6 standard deviations below capacity, which covers both of our methods."""
    return (c - np.linspace(0.1, min(6, 0.9 * c**0.5), count) * c**0.5).tolist()


def _waits(c: int, loads: list[float]) -> list[float]:
    return [call("MMC_PWAIT", load, 1, c) for load in loads]


def _erlang_c() -> Comparison:
    c = 100_000
    loads = _loads(c, 40)
    times, answers = race(
        lambda: _waits(c, loads), lambda: [ErlangC(load, 1, 1, 1).waiting_probability(c) for load in loads]
    )
    assert_allclose(*answers, rtol=1e-9)
    return Comparison("one `MMC_PWAIT` at c = 100,000", "pyworkforce", *np.divide(times, len(loads)), faster=100)


def _constant_time() -> Comparison:
    large, small = _loads(10**6, 2000), _loads(10, 2000)
    times, _ = race(lambda: _waits(10**6, large), lambda: _waits(10, small))
    return Comparison("the same at c = 1,000,000", "itself at c = 10", *np.divide(times, 2000), at_most=3)


def _staffing() -> Comparison:
    volumes = call_volumes(27_716)
    times, (ours, theirs) = race(
        lambda: call("STAFF_AGENTS", volumes, 240, 300, 0.8, 20),
        lambda: [ErlangC(volume, 240, 20, 300).required_positions(0.8)["raw_positions"] for volume in volumes],
    )
    assert_array_equal(np.ravel(ours), theirs)
    return Comparison("`STAFF_AGENTS`, 27,716 different volumes", "pyworkforce, a row at a time", *times, faster=30)


def _range() -> Comparison:
    column = [[lam] for lam in np.linspace(0.1, 8.9, 100_000).tolist()]
    times, answers = race(
        lambda: call("MMC_LQ", column, 3, 3), lambda: [[call("MMC_LQ", lam, 3, 3)] for [lam] in column]
    )
    assert_allclose(*answers, rtol=1e-12)
    return Comparison("`MMC_LQ` over a range of 100,000", "our own single calls", *times, faster=20)


def _cold_start() -> Comparison:
    command = [Path(sysconfig.get_path("scripts"), "qtsxl"), "eval", "MMC_LQ(6,3,3)"]
    times, (printed, _) = race(
        lambda: subprocess.check_output(command),
        lambda: subprocess.check_output([sys.executable, "-c", "import scipy.special"]),
        rounds=7,
    )
    assert_allclose(float(printed), 8 / 9, rtol=1e-6)
    return Comparison('`qtsxl eval "MMC_LQ(6,3,3)"`, cold', "`import scipy.special`", *times, at_most=2)
