"""What the build recorded for the shim, and the one connection that everything in Calc shares."""

from __future__ import annotations

import json
from pathlib import Path

from qtsxl.hosts.calc.shim.connection import Connection

_RECORDED = json.loads(Path(__file__).with_name("settings.json").read_text(encoding="utf-8"))

SERVICE: str = _RECORDED["service"]
# For each function, how many of its arguments are the measure's own. The rest are the model's inputs.
FUNCTIONS: dict[str, int] = _RECORDED["functions"]
WORKER = Connection(_RECORDED["worker"])
