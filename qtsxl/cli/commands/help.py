"""Explain a model, a formula or a command."""

import argparse
import shutil
import textwrap
from collections.abc import Sequence
from typing import Any

from qtsxl.cli import command_files, command_parser, overview
from qtsxl.cli.options import add_json
from qtsxl.cli.output import print_json, print_table, shown
from qtsxl.core import Model
from qtsxl.core.cells import as_grid, is_range
from qtsxl.core.errors import QueueError
from qtsxl.core.formula import Formula
from qtsxl.core.params import Param
from qtsxl.models import registry


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("topic", nargs="?", metavar="NAME", help="such as MMC, MMC_LQ or run")
    add_json(parser)


def run(args: argparse.Namespace) -> None:
    topic = (args.topic or "").lstrip("=").partition("(")[0]
    if not topic:
        print(overview())
    elif topic in command_files():
        print(command_parser(topic).format_help(), end="")
    elif "_" in topic or _is_only_a_formula(topic):
        formula = registry.function(topic)
        print_json(_formula_data(formula)) if args.json else _print_formula(formula)
    else:
        cls = registry.model(topic)
        print_json(_model_data(cls)) if args.json else _print_model(cls)


def _is_only_a_formula(topic: str) -> bool:
    """Such as ErlangB. Where another add-in's name is also a model's, the model is meant."""
    return registry.knows(topic) and all(cls.spec.id != topic.upper() for cls in registry.models())


def _print_model(cls: type[Model]) -> None:
    spec = cls.spec
    print(f"{spec.id}: {spec.title}\n")
    _print_wrapped(spec.description)
    print("\nInputs")
    _print_params(spec.inputs)
    print("\nFormulas, where ... stands for the inputs")
    print_table(((short_signature(f, cls), f.meaning.label) for f in registry.formulas(cls)), indent="  ")
    given = spec.example_inputs
    if all(measure.params for measure in spec.measures.values()):
        name, first = next(iter(spec.measures.items()))
        given |= zip((param.name for param in first.params), spec.example_arguments(name), strict=True)
    example = " ".join(_argument(name, value) for name, value in given.items())
    print(f"\nExample\n  qtsxl run {spec.id} {example}\n")
    for paragraph in filter(None, [spec.limits, *spec.errata, f"Source: {spec.source}."]):
        _print_wrapped(paragraph)


def _print_formula(formula: Formula) -> None:
    print(f"={formula.signature}\n")
    _print_wrapped(f"{formula.meaning.label}. {formula.help}")
    print("\nArguments")
    _print_params(formula.params)
    if formula.model:
        raws = formula.example
        try:
            value = formula(*raws)
        except QueueError:  # the model's example leaves out an input that this formula needs
            return
        result = f"a {len(value)} by {len(value[0])} range" if isinstance(value, list) else shown(value)
        print(f"\nExample\n  ={formula.name}({', '.join(map(literal, raws)).rstrip(', ')})\n  gives {result}")


def short_signature(formula: Formula, cls: type[Model]) -> str:
    inputs = ", ".join(map(str, cls.spec.inputs))
    return formula.signature.replace(f"{inputs})", "...)") if inputs else formula.signature


def literal(raw: Any) -> str:
    if is_range(raw):
        return "{" + ";".join(",".join(map(literal, row)) for row in as_grid(raw, "")) + "}"
    return "" if raw is None else f'"{raw}"' if isinstance(raw, str) or abs(raw) == float("inf") else f"{raw:.15g}"


def _argument(name: str, raw: Any) -> str:
    """As a shell needs it."""
    text = literal(raw).replace('"', "")
    text = text[1:-1] if is_range(raw) else text
    if is_range(raw) and (len(grid := as_grid(raw, "")) == 1 or len(grid[0]) == 1):
        text = text.replace(";", ",") if len(grid) > 1 else f"[[{text}]]"
    return f'"{name}={text}"' if any(sign in text for sign in " ;([") else f"{name}={text}"


def _print_params(params: Sequence[Param]) -> None:
    width = max((len(param.name + param.kind.brackets) for param in params), default=0)
    for param in params:
        _print_wrapped(param.help, f"  {param.name + param.kind.brackets:{width}}  ")


def _print_wrapped(text: str, lead: str = "") -> None:
    width = min(max(shutil.get_terminal_size().columns, 50), 110)
    print(textwrap.fill(text, width, initial_indent=lead, subsequent_indent=" " * len(lead)))


def _params_data(params: Sequence[Param]) -> list[dict[str, Any]]:
    return [{"name": param.name, "required": not param.optional, "help": param.help} for param in params]


def _formula_data(formula: Formula) -> dict[str, Any]:
    words = {"label": formula.meaning.label, "help": formula.help}
    return {"formula": formula.name, "signature": formula.signature, **words, "arguments": _params_data(formula.params)}


def _model_data(cls: type[Model]) -> dict[str, Any]:
    spec = cls.spec
    return {
        "model": spec.id,
        "title": spec.title,
        "description": spec.description,
        "source": spec.source,
        "inputs": _params_data(spec.inputs),
        "formulas": [formula.name for formula in registry.formulas(cls)],
    }
