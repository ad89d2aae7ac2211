"""templates/<MODEL>.xlsx"""

from collections.abc import Callable
from functools import partial

from qtsxl.models import registry
from qtsxl.sheets.template import Page, workbook_bytes


def files() -> dict[str, Callable[[], bytes]]:
    ids = [cls.spec.id for cls in registry.models()]
    return {f"templates/{id}.xlsx": partial(workbook_bytes, [Page(id)]) for id in ids}
