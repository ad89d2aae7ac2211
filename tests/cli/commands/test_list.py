from qtsxl.models import registry
from tests.cli.running import qtsxl


def test_all_the_models():
    assert [entry["model"] for entry in qtsxl("list", "--json").json] == [cls.spec.id for cls in registry.models()]


def test_a_word_narrows_the_list():
    text = qtsxl("list", "erlang", "CALL").text
    assert "Multi-server\n" in text and " MMC " in text and "JACKSON" not in text


def test_formulas():
    assert "MMC_SERVERS_WQ(w, lam, mu)" in qtsxl("list", "mmc_servers").text


def test_a_misspelt_word():
    assert "did you mean erlang?" in qtsxl("list", "erlnag").refusal.lower()


def test_a_word_is_not_found_inside_another():
    found = {entry["model"] for entry in qtsxl("list", "hang", "--json").json}
    assert "ERLANGA" in found and "MTMC" not in found  # its title has "change"
