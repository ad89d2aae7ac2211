"""A model's sheet as data, derived from its declaration. `page.py` says where things go.

Formulas refer to each other by names that belong to the sheet, so they read as words and outlive moved cells.
"""

from qtsxl.sheets.layout.grid import Formula, Layout, Plot, Ref
from qtsxl.sheets.layout.page import lay_out
from qtsxl.sheets.layout.plan import STATUS, Plan

__all__ = ["STATUS", "Formula", "Layout", "Plan", "Plot", "Ref", "lay_out"]
