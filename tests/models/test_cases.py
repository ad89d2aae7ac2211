"""Every reference case through `call`, and every formula against the catalogue."""

import pytest

import qtsxl
from qtsxl.models import registry
from tests.reference import CATALOGUE, load_cases, matches


@pytest.mark.parametrize("case", load_cases(), ids=lambda case: case["id"])
def test_case(case):
    assert registry.knows(case["f"])
    if case.get("error"):
        with pytest.raises(qtsxl.QueueError):
            qtsxl.call(case["f"], *case["args"])
    else:
        result = qtsxl.call(case["f"], *case["args"])
        assert matches(result, case), f"{result} is not {case['value']} for {str(case['args'])[:300]}"


@pytest.mark.parametrize("id", CATALOGUE)
def test_formulas_are_as_catalogued(id):
    cls = registry.model(id)
    signatures = {formula.name: ", ".join(map(str, formula.params)) for formula in registry.formulas(cls)}
    assert signatures == CATALOGUE[id]["formulas"]
    assert registry.category_of(cls).title == CATALOGUE[id]["category"]
