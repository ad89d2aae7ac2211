"""Tables in CSV and .xlsx files: the one reader, as people really save them, and the writer."""

from qtsxl.sheets.tables.numbers import parse_number, readings
from qtsxl.sheets.tables.reader import read_table
from qtsxl.sheets.tables.table import Table, TableFormat
from qtsxl.sheets.tables.writer import Chart, require_table_path, write_table

__all__ = [
    "Chart",
    "Table",
    "TableFormat",
    "parse_number",
    "read_table",
    "readings",
    "require_table_path",
    "write_table",
]
