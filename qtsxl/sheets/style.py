"""The look that all our workbooks share, and a workbook whose bytes depend only on its content."""

from datetime import datetime
from functools import cached_property
from io import BytesIO
from typing import Any

import xlsxwriter
from xlsxwriter.worksheet import Worksheet

NAVY, INK, GREY, RULE, PALE = "#1F3A5F", "#222B36", "#66707D", "#C9D1DB", "#EEF2F7"
SERIES = ("#2B6CB0", "#DD7A1F", "#2F8F6B", "#8A5CB8", "#C0392B", "#66707D")
FONT = {"font_name": "Calibri", "font_size": 10, "font_color": INK, "valign": "vcenter"}

_PARTS: dict[str, dict[str, Any]] = {
    "title": {"font_size": 17, "bold": True, "font_color": NAVY},
    "section": {"bold": True, "font_color": NAVY, "bottom": 1, "bottom_color": NAVY},
    "aside": {"bold": False, "font_size": 9, "font_color": GREY, "align": "right"},
    "heading": {"font_size": 9, "bold": True, "font_color": NAVY, "bg_color": PALE, "align": "right"},
    "last": {"bold": False, "font_color": GREY, "bottom": 1, "bottom_color": RULE, "shrink": True},
    "hidden": {"num_format": ";;;"},
    "muted": {"font_size": 9, "font_color": GREY},
    "faint": {"font_color": RULE},
    "symbol": {"italic": True, "font_color": GREY, "align": "right", "indent": 1},
    "unit": {"font_size": 9, "font_color": GREY, "align": "left", "indent": 1},
    "link": {"font_color": SERIES[0], "underline": 1},
    "input": {"font_color": "#1746A2", "bg_color": "#FFF9E3", "border": 1, "border_color": "#DDCF9F", "align": "right"},
    "list": {"font_size": 9, "align": "center"},
    "built": {"font_size": 9, "font_color": "#1746A2", "align": "left", "indent": 1},
    "result": {"bold": True},
    "sentence": {"font_size": 9, "font_color": NAVY},
    "index": {"font_color": GREY, "align": "right"},
    # A very small number turns scientific, so that it never reads as 0.
    # Negative numbers must fall in the first section: Calc drops their sign in the others.
    "number": {"num_format": "[<0.001]0.000E+00;[<1000]0.000000;#,##0.00", "align": "right"},
    "percent": {"num_format": "[<=0]0.000%;[<0.0001]0.0E+00;0.000%", "align": "right"},
    "interval": {"num_format": '[>=0.001]"± "0.0000;[>0]"± "0.0E+00;""', "align": "left", "indent": 1},
    "percent_interval": {"num_format": '[>=0.0001]"± "0.00%;[>0]"± "0.0E+00;""'},
    "simulated": {"font_size": 9, "font_color": SERIES[2], "align": "right"},
    "status": {"bold": True, "font_color": "#1E6B45", "bg_color": "#E6F4EC"},
    "warning": {"bold": True, "font_color": "#A85400"},
    "left": {"align": "left"},
    "right": {"align": "right"},
    "indented": {"align": "left", "indent": 2},
    "wrapped": {"text_wrap": True, "valign": "top"},
}
# For conditional formats, which change only what they name.
_OVERLAYS: dict[str, dict[str, Any]] = {
    "refused": {"font_color": "#A11D1D", "bg_color": "#FDECEA"},
    "stale": {"font_color": "#9AA3AE", "italic": True},
    "stale_status": {"font_color": "#9AA3AE", "bg_color": PALE},
    "faint": {"font_color": "#9AA3AE"},
    "unseen": {"font_color": "#FFFFFF"},
    "input": {key: value for key, value in _PARTS["input"].items() if key != "align"},
    "huge": {"num_format": "0.000E+00"},
    "wide_interval": {"num_format": '"± "0.0E+00'},
    "negative": {"num_format": "0.00000"},
    "whole": {"num_format": "#,##0"},
    "current": {"bold": True, "bg_color": PALE},
}


class Styles:
    """A workbook's formats by words, the later winning: `styles["heading left"]`."""

    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self._made: dict[str, Any] = {}

    def __getitem__(self, words: str) -> Any:
        if words not in self._made:
            properties = {key: value for word in words.split() for key, value in _PARTS[word].items()}
            self._made[words] = self._workbook.add_format(FONT | properties)
        return self._made[words]

    @cached_property
    def overlays(self) -> dict[str, Any]:
        """Numbered alike in every workbook, since Calc matches them by number when a sheet is copied across."""
        formats = {name: self._workbook.add_format(properties) for name, properties in _OVERLAYS.items()}
        for format in formats.values():
            format._get_dxf_index()
        return formats


class _Sheet(Worksheet):
    def _xml_formula_element(self, formula: str, result: Any, attributes: list[Any]) -> None:
        """XlsxWriter stores an empty text as no result at all, which a preview would try to compute."""
        super()._xml_formula_element(formula, result, [*attributes, ("t", "str")] if result == "" else attributes)


def new_workbook(stream: BytesIO, title: str = "") -> Any:
    """An XlsxWriter workbook that fills `stream` when it is closed, and in which text stays text."""
    workbook = xlsxwriter.Workbook(stream, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False})
    workbook.worksheet_class = _Sheet
    workbook.set_properties({"title": title, "author": "qtsxl", "created": datetime(2000, 1, 1)})
    workbook.set_size(2000, 1200)
    return workbook
