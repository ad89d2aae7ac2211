import pytest

import qtsxl
from qtsxl.models import registry
from qtsxl.models.wording import reworded


def test_repair_speaks_of_machines():
    assert ["Mean number of machines down (L)", pytest.approx(0.5)] in qtsxl.call("REPAIR_TABLE", 1, 1, 1, 1)
    states = registry.function("REPAIR_PN")
    assert states.params[0].kind.label == "Number of machines"
    assert registry.function("REPAIR_L").meaning.unit.name == "machines"
    assert states(-1, 1, 1, 1, 1) == 0


@pytest.mark.parametrize("id", ["ENGSET", "MMCK"])
def test_a_subclass_and_a_sibling_keep_the_usual_words(id):
    meaning = registry.function(f"{id}_L").meaning
    assert (meaning.label, meaning.unit.name) == ("Mean number in the system", "customers")


def test_a_label_for_no_measure_is_a_fault():
    with pytest.raises(TypeError, match="PBLOCK"):
        reworded({"PBLOCK": "Lost"})(registry.model("MM1"))


@pytest.mark.parametrize("inputs", [("MM1", 7, 6), ("MEK1", 6, 6, 2), ("EKM1", 7, 6, 2), ("EJEK1", 7, 6, 2, 2)])
def test_a_model_of_one_server_sends_users_elsewhere_for_more(inputs):
    id, *args = inputs
    assert "for more servers" in qtsxl.call(f"{id}_CHECK", *args)
