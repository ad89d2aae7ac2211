import zipfile

import openpyxl

from qtsxl.classroom.exercises import BUILT_IN
from tests.classroom.rounds import ROSTER, SEED, column, make, sheet_rows
from tests.cli.running import qtsxl


def handouts(folder):
    return {path.name: path.read_bytes() for path in folder.glob("students/*")}


def test_list():
    assert [line.split()[0] for line in qtsxl("class", "list").text.splitlines()[2:14]] == list(BUILT_IN)
    assert "did you mean mm1?" in qtsxl("class", "list", "mm11").refusal
    assert "ACTION" in qtsxl("class").refusal


def test_the_same_seed_gives_the_same_bytes(made, tmp_path):
    make(tmp_path)
    assert set(handouts(made)) == {"00417.xlsx", "00418.xlsx", "10952.xlsx"}
    assert handouts(tmp_path) == handouts(made)
    assert (tmp_path / "key.xlsx").read_bytes() == (made / "key.xlsx").read_bytes()


def test_the_draw_is_the_same_on_every_machine_and_in_every_release(made):
    """A teacher may make a set again, for a late student, after an update. The stamp sums up the numbers."""
    assert sheet_rows(made / "key.xlsx", "Students")[0]["paper"] == "rdscbeffmkfkqnsn"


def test_a_newcomer_changes_nobody_else_and_a_new_seed_everybody(made, tmp_path):
    make(tmp_path / "more", roster=ROSTER.replace("00417", "7,New,\n00417"))
    assert handouts(made).items() < handouts(tmp_path / "more").items()
    make(tmp_path / "other", seed=SEED + 1)
    assert column(made, "00418") != column(made, "00417") != column(tmp_path / "other", "00417")


def test_a_handout_holds_only_words(made):
    book = openpyxl.load_workbook(made / "students/00417.xlsx")
    assert {f"ans_{number}" for number in range(1, 13)} < set(book.defined_names)
    assert all(sheet.sheet_state == "visible" for sheet in book)
    assert {cell.data_type for sheet in book for row in sheet for cell in row if cell.value is not None} == {"s"}
    with zipfile.ZipFile(made / "students/00417.xlsx") as archive:
        text = "".join(archive.read(name).decode() for name in archive.namelist())
    secrets = [str(SEED), "00418", "MM1_", *(str(a)[:6] for a in column(made, "00417") if len(str(a)) > 6)]
    assert [secret for secret in secrets if secret in text] == []


def test_nothing_is_replaced_unasked(tmp_path):
    make(tmp_path)
    before = handouts(tmp_path)
    assert "--force" in make(tmp_path, "mmc").refusal
    unseeded = qtsxl("class", "make", "mm1", "--roster", tmp_path / "roster.csv", "-o", tmp_path, "--force")
    assert "--seed" in unseeded.refusal
    assert handouts(tmp_path) == before
    assert "not in this key" in make(tmp_path, "mmc", "id\n00417\n", SEED, "--force").err
    assert handouts(tmp_path)["00417.xlsx"] != before["00417.xlsx"]


def test_a_random_seed_is_long_and_is_kept_in_the_key(made, tmp_path):
    assert qtsxl("class", "make", "mm1", "--roster", made / "roster.csv", "-o", tmp_path / "a").text
    seed = next(row["value"] for row in sheet_rows(tmp_path / "a/key.xlsx", "About") if row["item"] == "seed")
    assert len(seed) == 15 and "guess" not in make(tmp_path / "b", seed=seed).text
    assert handouts(tmp_path / "a") == handouts(tmp_path / "b")
    assert "guess" in make(tmp_path / "c", seed=7).text
