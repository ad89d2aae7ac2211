from pathlib import Path

import pytest

from qtsxl.sheets.template import Page, workbook_bytes
from tests.sheets.templates import opened, template
from tools import generate
from tools.compare import difference

FILES = {name: make for group in generate.GROUPS for name, make in generate.files(group).items()}


@pytest.mark.parametrize("name", FILES)
def test_the_committed_file_is_fresh(name):
    # Other tests have made the templates already.
    data = template(Path(name).stem) if name.startswith("templates/") else FILES[name]()
    reason = generate.staleness(generate.ROOT / name, data)
    assert not reason, f"Run `python -m tools.generate`: {name} is stale, since {reason}."


def test_no_template_outlives_its_model():
    assert {f"templates/{path.name}" for path in generate.ROOT.glob("templates/*.xlsx")} <= FILES.keys()


def test_only_last_digits_may_differ():
    def with_result(factor):
        sheet = opened(template("MMC"))
        sheet.book.store(*sheet.book.area("out_LQ", "MMC")[:3], 8 / 9 * factor)
        return sheet.book.to_bytes()

    assert difference(".xlsx", with_result(1 + 1e-12), with_result(1 + 2e-12)) is None
    assert "0.88888" in difference(".xlsx", with_result(1 + 1e-12), with_result(1 + 1e-6))
    assert difference(".xlsx", template("MMC"), workbook_bytes([Page("MMC", story="Other words.")]))
    assert difference(".xlsx", b"", template("MMC"))
    assert difference(".md", b"0.5", b"0.50")


def test_it_writes_only_what_is_stale(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(generate, "files", lambda group: {"a/new.txt": lambda: b"1", "same.txt": lambda: b"2"})
    (tmp_path / "same.txt").write_bytes(b"2")
    generate.main(["templates"], tmp_path)
    assert (tmp_path / "a/new.txt").read_bytes() == b"1"
    assert capsys.readouterr().out == "Wrote a/new.txt\n"
