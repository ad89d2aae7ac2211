"""List the models, or those that match a word.

A word is looked for in each model's name, title, category, explanation and source. One with an
underscore, such as MMC_ or _SERVERS, lists formulas.
"""

import argparse
import re

from qtsxl.cli.options import add_json
from qtsxl.cli.output import print_json, print_table
from qtsxl.core import Model
from qtsxl.core.cells import quote
from qtsxl.core.errors import Unreadable, suggest
from qtsxl.models import registry


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("words", nargs="*", metavar="WORD", help="such as priority, erlang or M/G/1")
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    words = [word.casefold() for word in args.words]
    models = [cls for cls in registry.models() if all(_mentions(cls, word) for word in words)]
    if models and "_" not in "".join(words):
        _print_models(models, args.json)
        return
    formulas = [f for f in registry.formulas() if all(word in f.name.casefold() for word in words)]
    if not formulas:
        asked = " ".join(args.words)
        known = {
            word.strip(",.:;()") for cls in registry.models() for word in f"{cls.spec.id} {cls.spec.title}".split()
        }
        raise Unreadable(f"No model or formula matches {quote(asked)}{suggest(asked, sorted(known))}")
    if args.json:
        print_json([{"formula": f.name, "signature": f.signature, "label": f.meaning.label} for f in formulas])
    else:
        print_table((formula.signature, formula.meaning.label) for formula in formulas)


def _mentions(cls: type[Model], word: str) -> bool:
    """Anywhere in the id, but only at the start of a word elsewhere: "hang" is not in "changes"."""
    spec = cls.spec
    text = " ".join([spec.title, registry.category_of(cls).title, spec.description, spec.source]).casefold()
    start = r"\b" if word[:1].isalpha() else ""
    return word in spec.id.casefold() or bool(re.search(start + re.escape(word), text))


def _print_models(models: list[type[Model]], as_json: bool) -> None:
    if as_json:
        print_json(
            [{"model": m.spec.id, "title": m.spec.title, "category": registry.category_of(m).title} for m in models]
        )
        return
    width = max(len(cls.spec.id) for cls in models)
    for category in registry.categories:
        if members := [cls.spec for cls in models if registry.category_of(cls) is category]:
            print(category.title)
            print_table(((spec.id.ljust(width), spec.title) for spec in members), indent="  ")
            print()
    print(f"To read about one: qtsxl help {models[0].spec.id}")
