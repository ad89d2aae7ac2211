"""Builds the .oxt for the running interpreter, from the registry."""

import io
import json
import sys
import zipfile
from collections.abc import Sequence
from importlib.resources import files

from qtsxl.core.measure import Shape
from qtsxl.hosts.calc import registration
from qtsxl.models import registry

# The shim's own copy of our package goes by another name, so that it never meets an installed qtsxl.
_PACKAGE = "qtsxl_calc"
_SHIM = "hosts/calc/shim"


def worker_command() -> list[str]:
    """-P and -E keep the current folder and LibreOffice's Python settings off the import path."""
    return [sys.executable, "-P", "-E", "-m", "qtsxl.hosts.calc.worker"]


def build_addin(*, aliases: bool = False, worker: Sequence[str] | None = None) -> bytes:
    groups = registration.grouped(registry.formulas() + (registry.aliases() if aliases else []))
    settings = {
        "service": registration.SERVICE,
        "worker": worker or worker_command(),
        "texts": [f.name for formulas in groups.values() for f in formulas if f.shape is Shape.TEXT],
        "groups": {group: {f.name: f.own_arguments for f in formulas} for group, formulas in groups.items()},
    }
    shim = _shim_sources()
    registered = {
        "qtsxl.idl": registration.interfaces(groups),
        "qtsxl.components": registration.components(groups, "qtsxl_component.py"),
        "CalcAddIns.xcu": registration.functions(groups),
        "Addons.xcu": registration.menu(),
        "Jobs.xcu": registration.hooks(),
    }
    parts = {
        "META-INF/manifest.xml": registration.manifest(registered),
        "qtsxl_component.py": shim.pop(f"pythonpath/{_PACKAGE}/{_SHIM}/component.py"),
        "description.xml": registration.description(),
        f"pythonpath/{_PACKAGE}/{_SHIM}/settings.json": json.dumps(settings),
    }
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as oxt:
        for name, text in (parts | registered | shim).items():
            oxt.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return archive.getvalue()


def _shim_sources() -> dict[str, str]:
    root = files("qtsxl")
    modules = sorted(f"{_SHIM}/{file.name}" for file in root.joinpath(_SHIM).iterdir() if file.name.endswith(".py"))
    sources = {f"{folder}__init__.py": "" for folder in ("", "sheets/", "hosts/", "hosts/calc/")}
    for module in [*modules, "sheets/spellings.py"]:
        sources[module] = root.joinpath(module).read_text(encoding="utf-8").replace("from qtsxl.", f"from {_PACKAGE}.")
    return {f"pythonpath/{_PACKAGE}/{module}": text for module, text in sources.items()}
