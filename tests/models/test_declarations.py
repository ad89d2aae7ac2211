"""Every declaration is complete enough for help, a sheet and the manual to be derived from it."""

import pickle
import re

from qtsxl.core.views import Beside, WhatIf
from tests.models.scenarios import every_model, example_of


@every_model
def test_words_are_there(cls):
    spec = cls.spec
    assert spec.title and spec.source and 60 <= len(spec.description) <= 480
    for name, measure in spec.measures.items():
        assert 0 < len(measure.meaning.label) <= 52 and measure.meaning.help.endswith("."), name
        assert measure.shape.single or measure.meaning.per, f"{name} needs per="
    assert all(param.kind.label for param in spec.inputs)


@every_model
def test_example_is_solved(cls):
    model = cls(**example_of(cls))
    names = {param.name for param in cls.spec.inputs}
    for name, measure in cls.spec.measures.items():
        names |= {key for param in measure.params for key in (param.name, f"{name}.{param.name}")}
        value = getattr(model, name)
        assert (value(*cls.spec.example_arguments(name)) if measure.params else value) is not None
    assert cls.spec.example.keys() <= names
    assert repr(pickle.loads(pickle.dumps(model))) == repr(model)


@every_model
def test_views_name_what_exists(cls):
    known = {*cls.spec.measures, *(param.name for param in cls.spec.inputs)}
    for view in cls.spec.views:
        named = [view.of] if isinstance(view, Beside) else [term.partition("(")[0] for term in view.terms]
        named += [view.vary] if isinstance(view, WhatIf) else []
        named += re.findall(r"\{(\w+)", repr(view))
        assert set(named) <= known, view
