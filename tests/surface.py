"""The public surface as lines of `kind name: parts`. `python -m tests.surface` adds what is new to surface.txt."""

import argparse
from pathlib import Path

import qtsxl
from qtsxl.cli import command_files, command_parser
from qtsxl.models import registry
from qtsxl.sheets.layout import Plan, lay_out

PINNED = Path(__file__).with_name("surface.txt")


def current():
    surface = {"python qtsxl": dir(qtsxl)}
    for kind, formulas in (("formula", registry.formulas()), ("alias", registry.aliases())):
        surface |= {f"{kind} {formula.name}": list(map(str, formula.params)) for formula in formulas}
    for spec in (cls.spec for cls in registry.models()):
        surface[f"sheet {spec.id}"] = [name for name in lay_out(Plan(spec)).names if name.startswith(("in_", "out_"))]
    for name in command_files():
        surface |= _commands(command_parser(name))
    return surface


def _commands(parser):
    found = {}
    words = found[f"command {parser.prog}"] = []
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for subparser in action.choices.values():
                found |= _commands(subparser)
        else:
            words += [*action.option_strings, *(action.choices or ())]
    return found


def pinned():
    lines = (line.partition(":") for line in PINNED.read_text(encoding="utf-8").splitlines())
    return {key: parts.strip().split(", ") if parts.strip() else [] for key, _, parts in lines}


def breaks(promised, now):
    """What a program written against `promised` would miss."""
    return [key for key, parts in promised.items() if key not in now or not _kept(key, parts, now[key])]


def _kept(key, promised, now):
    if key.startswith(("formula", "alias")):
        return now[: len(promised)] == promised and all("=" in added for added in now[len(promised) :])
    return set(promised) <= set(now)


if __name__ == "__main__":
    surface = current()
    if PINNED.exists() and (broken := breaks(pinned(), surface)):
        raise SystemExit(f"These were released, and must stay as they were: {', '.join(broken)}")
    PINNED.write_text("".join(f"{key}: {', '.join(parts)}\n" for key, parts in surface.items()), encoding="utf-8")
