"""What the build recorded for the shim, and the connections to the workers."""

from __future__ import annotations

import json
from pathlib import Path

from qtsxl.hosts.calc.shim.connection import Connection

_RECORDED = json.loads(Path(__file__).with_name("settings.json").read_text(encoding="utf-8"))

SERVICE: str = _RECORDED["service"]
# By service, each function and how many of its arguments are the measure's own. The rest are the model's inputs.
GROUPS: dict[str, dict[str, int]] = _RECORDED["groups"]
FUNCTIONS = {name: own for functions in GROUPS.values() for name, own in functions.items()}
TEXTS = frozenset(_RECORDED["texts"])  # the functions that return one text
WORKER = Connection(_RECORDED["worker"])
# A command waits for Calc, which may be waiting for a formula. With one worker for both, that could deadlock.
MENU_WORKER = Connection(_RECORDED["worker"])
