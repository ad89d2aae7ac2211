"""Reading, recalculating and patching .xlsx and .xlsm files, with no spreadsheet program."""

from qtsxl.sheets.xlsx.address import Area
from qtsxl.sheets.xlsx.book import Book
from qtsxl.sheets.xlsx.report import Problem, Report
from qtsxl.sheets.xlsx.values import CellError

__all__ = ["Area", "Book", "CellError", "Problem", "Report"]
