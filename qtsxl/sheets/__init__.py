"""Workbooks and tables: laying out, writing, filling, solving and reading them."""
