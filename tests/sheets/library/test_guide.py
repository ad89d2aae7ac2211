"""The sheet "Which model?" in real Calc, for every combination of answers."""

from itertools import permutations, product
from pathlib import Path

import pytest

from qtsxl.models import registry
from qtsxl.sheets.library.choices import QUESTIONS, allowed
from qtsxl.sheets.library.menu import menu_bytes

KEYS = {text: key for question in QUESTIONS for key, text in question.answers.items()}
COMBINATIONS = list(product(*(question.answers.values() for question in QUESTIONS)))

# A second opinion on what fits, from the models' own inputs: an answer needs one of these to be typed in.
NEEDS = {
    "changing": {"dur", "interval"},
    "open": {"routing", "k"},
    "closed": {"m"},
    "several": {"c", "dur", "interval"},
    "groups": {"batch", "lump"},
    "renewal": {"arrival", "scv_a", "lump"},
    "few": {"m"},
    "general": {"service", "scv", "scv_s"},
    "limited": {"k"},
    "renege": {"theta", "patience", "mean_patience"},
    "balk": {"rule", "patience"},
    "retry": {"retry"},
}


def answer(office, path, combinations):
    document = office.open(path)
    answers, shown = office.named(document, "guide_answers"), office.named(document, "guide_shown")
    results = []
    for combination in combinations:
        answers.DataArray = [[text] for text in combination]
        results.append(shown.DataArray)
    links = [field.URL for field in document.Sheets.getByName("Models").getCellRangeByName("B6").TextFields]
    return results, [row[-1] for row in office.named(document, "guide_table").DataArray], links


@pytest.fixture(scope="module")
def menu(calc, tmp_path_factory):
    path = tmp_path_factory.mktemp("guide") / "qtsxl.xlsx"
    path.write_bytes(menu_bytes("templates"))
    return path, *calc.run(answer, path, COMBINATIONS)


@pytest.fixture(scope="module")
def advice(menu):
    """By the answers' keys: the model, whether the sheet says that it fits, and the answers that it warns of."""
    table = {}
    for combination, rows in zip(COMBINATIONS, menu[1], strict=True):
        keys = tuple(KEYS[text] for text in combination)
        warned = {key for key, row in zip(keys, rows, strict=False) if row[2]}
        table[keys] = rows[-1][0].removeprefix("Open "), rows[-2][0] == "Your model", warned
    return table


def given(*keys):
    return tuple(next((key for key in keys if key in q.answers), next(iter(q.answers))) for q in QUESTIONS)


def test_every_combination_gets_a_model_that_fits_or_says_what_it_ignores(advice):
    for keys, (id, fits, warned) in advice.items():
        assert fits == (not warned), keys
        assert keys[0] not in warned, keys
        moot = {"limited", "renege", "balk", "retry"} if "ample" in keys else set()
        moot |= {"groups", "renewal"} if "closed" in keys else set()
        inputs = {param.name for param in registry.model(id).spec.inputs}
        for key in NEEDS.keys() & set(keys) - warned - moot:
            assert NEEDS[key] & inputs, (keys, id, key)


def test_it_finds_the_first_model_that_fits_wherever_there_is_one(advice):
    first = {}
    for id, allows in allowed():
        for combination in product(*allows):
            first.setdefault(tuple(KEYS[text] for text in combination), id)
    assert {keys: id for keys, (id, fits, _) in advice.items() if fits} == first


@pytest.mark.parametrize(
    ("keys", "id"),
    [
        ("", "MM1"),
        ("several", "MMC"),
        ("several limited", "MMCK"),
        ("several none", "MMCC"),
        ("several renege", "ERLANGA"),
        ("several none retry", "RETRIAL"),
        ("several few", "REPAIR"),
        ("ample general", "MGINF"),
        ("general", "MG1"),
        ("several constant", "MDC"),
        ("renewal general", "GG1"),
        ("groups general", "MXG1"),
        ("several priority", "MMCPRIO"),
        ("several renewal general limited renege", "QUEUE"),
        ("several general", "QUEUE"),
        ("several general priority", "SIMCLASS"),
        ("changing several renege", "MTMC"),
        ("open several", "JACKSON"),
        ("closed several", "CLOSED"),
        ("closed few general", "SIMNET"),
    ],
)
def test_the_classic_questions_get_the_classic_models(advice, keys, id):
    assert advice[given(*keys.split())] == (id, True, set())


def test_the_links_point_beside_the_menu(menu):
    path, _, files, [link] = menu
    assert files == [f"templates/{id}.xlsx" for id, _ in allowed()]
    assert link == Path(path.parent, "templates/QUEUE.xlsx").as_uri()


def test_the_answers_suit_a_list_and_a_search():
    for question in QUESTIONS:
        assert not any(a in b for a, b in permutations(question.answers.values(), 2))
        assert not any("," in text for text in question.answers.values()), "a comma would split the entry of a list"
        assert len(",".join(question.answers.values())) < 256
