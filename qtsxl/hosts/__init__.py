"""The spreadsheet programs that call the formulas."""
