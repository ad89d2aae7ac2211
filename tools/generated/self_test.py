"""workbooks/self-test.xlsx"""

from collections.abc import Callable

from qtsxl.hosts.self_test import workbook_bytes


def files() -> dict[str, Callable[[], bytes]]:
    return {"workbooks/self-test.xlsx": workbook_bytes}
