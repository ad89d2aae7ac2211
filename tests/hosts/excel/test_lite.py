import subprocess
import sys
import tomllib
from importlib import import_module
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import qtsxl
from tests.hosts.excel import windows

ROOT = Path(__file__).parents[3]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
PLUGIN = PROJECT["entry-points"]["xlwings_lite"]["qtsxl"]

# As in Pyodide, where xlwings Lite brings its own xlwings.
_BARE = f"""
import sys, types
class OnlyNumPyAndSciPy:
    def find_spec(self, name, path, target=None):
        known = (*sys.stdlib_module_names, "numpy", "scipy", "qtsxl")
        if name.partition(".")[0] not in known and not name.startswith("_sysconfigdata"):
            raise ModuleNotFoundError(name, name=name)
sys.meta_path.insert(0, OnlyNumPyAndSciPy())
sys.modules["xlwings"] = types.SimpleNamespace(func=lambda f: f, arg=lambda *_, **__: lambda f: f)
import {PLUGIN} as plugin
print(plugin.MMC_LQ([[6]], [[3]], [[3]])[0][0], plugin.SIM_L([["exp(mean=2)"]], [["exp(mean=1)"]])[0][0])
"""


@pytest.fixture(scope="module")
def plugin():
    windows.xlwings()  # whose decorators record what Lite's do
    return import_module(PLUGIN)


def test_in_pyodide_only_numpy_and_scipy_are_installed():
    needs = map(Requirement, PROJECT["dependencies"])
    kept = {need.name for need in needs if not need.marker or need.marker.evaluate({"sys_platform": "emscripten"})}
    assert kept == {"numpy", "scipy"}


def test_the_plugin_calculates_with_only_numpy_and_scipy():
    done = subprocess.run([sys.executable, "-c", _BARE], cwd=ROOT, capture_output=True, text=True)
    assert [float(word) for word in done.stdout.split()] == pytest.approx([8 / 9, 1], rel=0.1), done.stderr


def test_every_formula_is_registered_with_its_arguments(plugin):
    found = {name: f.__xlfunc__ for name, f in vars(plugin).items() if hasattr(f, "__xlfunc__")}
    assert [info["name"] for info in found.values()] == list(found) == qtsxl.formulas()
    arguments = found["ERLANGA_PWAIT"]["args"]
    assert [a["name"] + "?" * ("optional" in a) for a in arguments] == ["lam", "mu", "c", "theta", "k?"]
    assert arguments[0]["options"] == {"ndim": 2, "err_to_str": True} and "Required" in arguments[0]["doc"]


def test_ranges_blanks_and_errors(plugin):
    assert plugin.MM1_L([[1, 3, "#N/A"]], [[2]]) == [[1, "#NUM!", "#N/A"]]
    assert plugin.GGAPPROX_LQ([[1]], [[2]], [[1]], [[1]], None, [[None]]) == [[pytest.approx(0.5)]]
    assert plugin.MM1_CHECK([[1]], [[2]]) == [["OK"]]
