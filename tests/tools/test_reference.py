"""The committed reference, which test_generate.py keeps fresh."""

import re

from qtsxl.models import registry
from tools.generate import ROOT

PAGES = {path: path.read_text("utf-8") for path in ROOT.glob("docs/reference/*.md")}


def test_it_has_every_formula_and_an_example_for_every_model():
    text = "".join(PAGES.values())
    measures = {f"{cls.spec.id}_{name}" for cls in registry.models() for name in cls.spec.measures}
    assert measures <= set(re.findall(r"\| `(\w+)\(", text))
    assert set(re.findall(r"Example\.\*\* `=([A-Z0-9]+)_", text)) == {cls.spec.id for cls in registry.models()}
    assert "`=MMC_WQ(6, 3, 3)` gives 0.14815." in text  # 4/27


def test_every_link_leads_to_a_file_and_a_heading():
    links = [(path, *link) for path, text in PAGES.items() for link in re.findall(r"\]\(([^#)]*)#?(\w*)\)", text)]
    assert len(links) > 300
    for path, file, anchor in links:
        target = path.parent / (file or path.name)
        assert target.is_file(), (path, file)
        assert not anchor or f"\n## {anchor.upper()}\n" in PAGES[target]
