"""What a model is: input kinds, measures, formulas, the registry and errors.

The names below are what a model's file needs.
"""

from qtsxl.core import units
from qtsxl.core.arrays import like, matrix, vector
from qtsxl.core.errors import Infinite, QueueError, Unreadable, require_size, show
from qtsxl.core.kinds import Choice, Number, Text
from qtsxl.core.measure import Block, Column, cached, measure
from qtsxl.core.model import Model, SpecialCase, model
from qtsxl.core.params import default
from qtsxl.core.views import STATES, WAITS, Beside, Columns, Compare, Curve, WhatIf

__all__ = [
    "STATES", "WAITS", "Beside", "Block", "Choice", "Column", "Columns", "Compare", "Curve", "Infinite",
    "Model", "Number", "QueueError", "SpecialCase", "Text", "Unreadable", "WhatIf", "cached", "default",
    "like", "matrix", "measure", "model", "require_size", "show", "units", "vector",
]  # fmt: skip
