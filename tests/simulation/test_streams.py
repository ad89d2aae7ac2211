import pickle

import numpy as np
import pytest

from qtsxl.distributions import FAMILIES, parse
from qtsxl.distributions.text import example
from qtsxl.simulation.streams import Purpose, Streams, common_tick


@pytest.mark.parametrize("family", FAMILIES)
def test_draws_do_not_depend_on_how_they_are_taken_or_on_the_process(family):
    law = parse(example(FAMILIES[family])).as_time()
    at_once = Streams(3, 1, None).times(law, Purpose.SERVICE).take(3000)
    stream = Streams(3, 1, None).times(pickle.loads(pickle.dumps(law)), Purpose.SERVICE)
    assert np.array_equal(at_once, np.concatenate([stream.take(n) for n in (1, 700, 2299)]))


def test_every_seed_run_purpose_and_group_has_its_own_stream():
    keys = [(seed, run, purpose, group) for seed in (0, 1) for run in (0, 1) for purpose in Purpose for group in (0, 1)]
    firsts = {next(Streams(seed, run, None).uniforms(purpose, group)) for seed, run, purpose, group in keys}
    assert len(firsts) == len(keys)


@pytest.mark.parametrize(
    ("texts", "tick"),
    [
        (["det(value=0.3)", "det(value=0.2)"], 0.1),
        (["empirical(data=[0, 4.17, 12.5, 3.33])", "exp(mean=1)"], 0.01),
        ([f"det(value={1 / 3})", "geometric(mean=3)"], 1 / 3),
        (["exp(mean=1)", "det(value=0)"], None),
        (["det(value=1)", "det(value=1e90)"], None),
        ([f"empirical(data=[1, {np.pi}, {np.e}, {2**0.5}])"], None),
    ],
)
def test_common_tick(texts, tick):
    assert common_tick(map(parse, texts)) == (tick and pytest.approx(tick, rel=1e-12))
