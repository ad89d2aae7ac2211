"""A model as a table, for a terminal or a notebook."""

from collections.abc import Mapping
from html import escape
from typing import Any

import numpy as np

from qtsxl.core.errors import Infinite

Row = tuple[str, str, Any]  # name, label, value


def as_call(name: str, inputs: Mapping[str, Any]) -> str:
    given = (f"{key}={brief(value)}" for key, value in inputs.items() if value is not None)
    return f"{name}({', '.join(given)})"


def as_text(heading: str, rows: list[Row]) -> str:
    name_width, label_width = (max((len(row[i]) for row in rows), default=0) for i in (0, 1))
    lines = (f"  {name:{name_width}}  {label:{label_width}}  {brief(value)}" for name, label, value in rows)
    return "\n".join([heading, *lines])


def as_html(heading: str, rows: list[Row]) -> str:
    cells = ("".join(f"<td>{escape(text)}</td>" for text in (*words, brief(value))) for *words, value in rows)
    return f"<table><caption>{escape(heading)}</caption>{''.join(f'<tr>{row}</tr>' for row in cells)}</table>"


def brief(value: Any, most: int = 8) -> str:
    """A value on one short line."""
    if isinstance(value, np.ndarray | tuple | list):
        entries = [brief(entry) for entry in value[:most]] + ["…"] * (len(value) > most)
        return f"[{', '.join(entries)}]"
    if isinstance(value, Infinite):
        return "inf"
    return f"{value:.7g}" if isinstance(value, float) else str(value)
