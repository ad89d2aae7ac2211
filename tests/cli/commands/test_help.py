import argparse
import re
import shlex

import pytest

from qtsxl.cli.inputs import read_inputs
from qtsxl.cli.results import parameters
from qtsxl.models import registry
from tests.cli.running import qtsxl


def test_a_model():
    text = qtsxl("help", "mmc").text
    assert all(words in text for words in ("Arrival rate", "MMC_WQ_CDF(t, ...)", "qtsxl run MMC lam=6 mu=3 c=3"))
    assert [entry["name"] for entry in qtsxl("help", "MMC", "--json").json["inputs"]] == ["lam", "mu", "c"]


def test_a_formula():
    assert "=MMC_LQ(6, 3, 3)\n  gives 0.8888889" in qtsxl("help", "=mmc_lq()").text


@pytest.mark.parametrize(("topic", "nearest"), [("MMC_LQQ", "MMC_LQ"), ("JAKSON", "JACKSON")])
def test_a_misspelt_name(topic, nearest):
    assert f"did you mean {nearest}?" in qtsxl("help", topic).refusal


def test_each_models_example_is_a_command_that_gives_those_inputs():
    for cls in registry.models():
        line = qtsxl("help", cls.spec.id).text.partition("\nExample\n")[2].splitlines()[0]
        args = argparse.Namespace(
            inputs=shlex.split(line)[3:], decimal=None, encoding=None, time_unit="seconds", sheet=None
        )
        given = read_inputs(args, cls.spec.id, parameters(cls, cls.spec.measures)).values
        typed = {param.name: given.get(param.name) for param in cls.spec.inputs}
        assert repr(cls(**typed)) == re.sub(r"-0(?=[],])", "0", repr(cls(**cls.spec.example_inputs)))
