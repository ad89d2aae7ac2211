"""The spreadsheet's own functions, in the forms that people type, give what real Calc gives."""

import subprocess
from pathlib import Path

import pytest

from qtsxl.hosts.calc.office import environment, find_program
from qtsxl.sheets.xlsx import Book, CellError
from tests.sheets.xlsx.books import build, solved, values

LINES = Path(__file__).with_name("native_formulas.txt").read_text().splitlines()
FORMULAS = {
    f"A{5 * i + 1}:B{5 * i + 4}" if line.startswith("{") else f"A{5 * i + 1}": line
    for i, line in enumerate(line for line in LINES if not line.startswith("#"))
}
DATA = {
    "D!A1": [1, 2, 3, 4, 5],
    "D!B1": [10, 20, 35, 40, 70],
    "D!C1": ["ant", "bat", "cow", "dog", "eel"],
    "D!E1": [row + 0.25 for row in range(2000)],
    "T!A1": 100,
}
NAMES = {
    "numbers": "=D!$A$1:$A$5",
    "first": "=D!$B$1",
    "twice": "=first*2",
    "grown": "=OFFSET(D!$A$1,0,0,COUNT(D!$A:$A),1)",
}


@pytest.fixture(scope="module")
def both(tmp_path_factory, libreoffice):
    folder = tmp_path_factory.mktemp("native")
    (folder / "in.xlsx").write_bytes(build(FORMULAS | DATA, NAMES, stale=""))
    command = [find_program(), f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
    command += ["--convert-to", "xlsx", "--outdir", folder / "out", folder / "in.xlsx"]
    subprocess.run(command, check=True, capture_output=True, timeout=240, env=environment())
    saved = folder / "out" / "in.xlsx"
    return Book.open(saved), solved(build(FORMULAS | DATA, NAMES))[0], solved(saved.read_bytes())[0]


@pytest.mark.parametrize("address", FORMULAS, ids=FORMULAS.values())
def test_same_as_calc(both, address):
    def shown(book):
        cells = values(book, address if ":" in address else f"{address}:{address}")
        return ["error" if isinstance(cell, CellError) else cell for cell in cells]

    calc, ours, ours_on_what_calc_saved = map(shown, both)
    expected = [pytest.approx(cell, rel=1e-9) if isinstance(cell, float) else cell for cell in calc]
    assert ours == expected
    assert ours_on_what_calc_saved == expected
