"""workbooks/portable.xlsx in IronCalc, an engine that shares no code with ours."""

import random
import re

import ironcalc
import openpyxl
import pytest

import qtsxl
from qtsxl.models import registry
from tests.reference import load_cases, matches
from tools.generate import ROOT
from tools.generated.portable import definitions

PATH = ROOT / "workbooks" / "portable.xlsx"
COVERED = re.compile(
    r"(MM1|MMC|MM1K|MMCK|MMCC|MMINF|REPAIR|MG1PK|GGAPPROX)_(RHO|LQ?|WQ?|P0|PN|PWAIT|PBLOCK|WQ_CDF|SERVERS_\w+)"
)
NAMES = [name for name in qtsxl.formulas() if COVERED.fullmatch(name)]


def evaluated(calls):
    book = ironcalc.load_from_xlsx(str(PATH), "en", "UTC")
    for row, (name, args) in enumerate(calls, start=100):
        texts = ('""' if arg is None else f'"{arg}"' if isinstance(arg, str) else repr(arg) for arg in args)
        book.set_user_input(0, row, 1, f"={name}({','.join(texts)})")
    book.evaluate()
    return [book.get_cell_value(0, row, 1) for row in range(100, 100 + len(calls))]


def ours(name, args):
    try:
        return pytest.approx(qtsxl.call(name, *args), rel=1e-9, abs=1e-290)
    except qtsxl.QueueError as refusal:
        return refusal.code


def test_it_has_the_names_with_our_arguments():
    formulas = definitions()
    assert {name for name in formulas if not name.startswith("QTS_")} == set(NAMES)
    for name in NAMES:
        arguments = (
            f"_xl{'op' if param.optional else 'pm'}.{param.name}, " for param in registry.function(name).params
        )
        assert formulas[name].startswith(f"_xlfn.LAMBDA({''.join(arguments)}")
    assert max(map(len, formulas.values())) < 8192  # Excel's limit


def traffic_of(case):
    arguments = dict(zip((param.name for param in registry.function(case["f"]).params), case["args"], strict=False))
    return arguments["lam"] / (arguments.get("mu") or 1)


def test_reference_cases():
    cases = [case for case in load_cases() if case["f"] in NAMES]
    # IronCalc holds no array of over a million cells. The promise is for a thousand servers.
    cases = [case for case in cases if not traffic_of(case) > 900_000]
    results = evaluated([(case["f"], case["args"]) for case in cases])
    wrong = [
        (case["id"], result)
        for case, result in zip(cases, results, strict=True)
        if not (result == ours(case["f"], case["args"]) if case.get("error") else matches(result, case))
    ]
    assert len(cases) > 150 and not wrong


def assert_as_ours(calls):
    wrong = [(call, got, ours(*call)) for call, got in zip(calls, evaluated(calls), strict=True) if got != ours(*call)]
    assert not wrong, (len(wrong), wrong[:: len(wrong) // 12 + 1])


def test_random_inputs_up_to_a_thousand_servers():
    rng, calls = random.Random(1), []
    for name in NAMES * 6:
        c = rng.choice([1, 2, 7, 90, 1000]) if "1" not in name else 1
        mu, m, rho = 10 ** rng.uniform(-3, 3), c + rng.choice([0, 3, 400]), rng.choice([0.02, 0.6, 0.99, 1, 1.4])
        lam = rho * c * mu / (m if name.startswith("REPAIR") else 1)
        values = {
            "lam": lam, "mu": mu, "c": c, "m": m, "k": c + rng.choice([0, 1, 300]), "spares": rng.choice([0, 5]),
            "n": rng.choice([0, c // 2, c, c + 4]), "t": rng.choice([0, 0.1, 5]) / mu, "w": 0.05 / mu,
            "p": rng.uniform(0.01, 0.99), "mean": 1 / mu, "var": 2 / mu**2, "scv_a": rng.choice([0, 0.4, 3]),
            "scv_s": rng.choice([0, 1.5]), "method": rng.choice(["ac", "KLB", "marchal", "heavy"]),
        }  # fmt: skip
        calls.append((name, [values[param.name] for param in registry.function(name).params]))
    assert_as_ours(calls)


def test_edges_and_refusals_are_ours():
    calls = []
    for name in NAMES:
        args = registry.function(name).example
        for i in range(len(args)):
            calls += [(name, [*args[:i], bad, *args[i + 1 :]]) for bad in (-1, 0, 2.5, "2", "x", "inf", None)]
    assert_as_ours(calls)


def test_the_demonstration_stores_what_it_computes():
    book = ironcalc.load_from_xlsx(str(PATH), "en", "UTC")
    book.evaluate()
    stored = [cell for cell in openpyxl.load_workbook(PATH, data_only=True)["Try it"]["G"] if cell.value is not None]
    assert len(stored) == len(NAMES)
    assert [book.get_cell_value(1, cell.row, 7) for cell in stored] == pytest.approx([cell.value for cell in stored])
