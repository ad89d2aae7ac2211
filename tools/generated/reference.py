"""docs/reference/: the manual's page for each category of models."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain

from qtsxl.cli.commands.help import literal, short_signature
from qtsxl.core.formula import Formula
from qtsxl.core.measure import Shape
from qtsxl.core.model import Model, Spec
from qtsxl.core.params import Param
from qtsxl.core.registry import Category
from qtsxl.models import registry
from qtsxl.sheets.library.sources import WORKS

_GENERATED = (
    "<!-- Generated from the models by `python -m tools.generate reference`. Edit the models, not this page. -->"
)
_SHOWN_VALUES = 6
_HEADLINES = ("WQ", "W")  # the measures that make the best example

_INTRODUCTION = """\
A page for each category gives every model's assumptions, inputs, formulas, limits and source.
`qtsxl help MMC` and `qtsxl help MMC_LQ` print the same in a terminal. To choose a model from plain questions, open
the sheet "Which model" of [the menu workbook](../../workbooks/qtsxl.xlsx).

## Reading a formula

A formula is `MODEL_MEASURE(inputs)`, as in `=MMC_LQ(6, 3, 3)`. A measure's own arguments come first, as in
`=MMC_PN(n, lam, mu, c)`. Rates and times may be in any one unit of time.

| Written | Meaning |
| --- | --- |
| `...` | the model's inputs, in the order of its table |
| `name[]` | a row or a column of cells |
| `name[][]` | a block of cells |
| `name=1` | optional, and 1 if left out |
| `name=` | optional, with no default |

Every model also has `MODEL_TABLE(...)`, its single-valued results as rows of label and value, and `MODEL_CHECK(...)`,
which is `OK` or a sentence that says what is wrong. A [distribution](../distributions.md) is one cell of text."""


def files() -> dict[str, Callable[[], bytes]]:
    pages = {"README.md": _index} | {_file(category): partial(_page, category) for category in registry.categories}
    return {f"docs/reference/{name}": partial(_markdown, page) for name, page in pages.items()}


def _markdown(page: Callable[[], Iterable[str]]) -> bytes:
    return ("\n\n".join([_GENERATED, *filter(None, page())]) + "\n").encode()


def _file(category: Category) -> str:
    return f"{category.folder.replace('_', '-')}.md"


def _index() -> Iterator[str]:
    yield f"# Reference\n\n{_INTRODUCTION}\n\n## Categories"
    rows = []
    for category in registry.categories:
        links = ", ".join(_link(cls.spec, _file(category)) for cls in registry.models(category))
        rows.append([f"[{category.title}]({_file(category)})", category.description, links])
    yield _table(["Category", "About", "Models"], rows)
    yield "## Sources"
    yield _table(["Cited as", "Work"], WORKS.items())


def _page(category: Category) -> Iterator[str]:
    models = registry.models(category)
    yield f"# {category.title}"
    yield f"{category.description} The [reference's first page](README.md) explains the notation."
    yield _table(["Model", "Title"], [[_link(cls.spec), _plain(cls.spec.title)] for cls in models])
    yield from chain.from_iterable(map(_model, models))


def _model(cls: type[Model]) -> Iterator[str]:
    spec = cls.spec
    formulas = [registry.function(f"{spec.id}_{name}") for name in spec.measures]
    yield f"## {spec.id}"
    yield f"**{_plain(spec.title)}**" + " (an approximation)" * spec.approximate
    yield _plain(spec.description)
    yield _table(["Input", "Meaning", "Must be"], map(_argument, spec.inputs))
    yield _table(["Formula", "Gives"], [[f"`{short_signature(f, cls)}`", _gives(f)] for f in formulas])
    own = dict.fromkeys(_argument(param) for f in formulas for param in f.params[: f.own_arguments])
    yield _table(["A formula's own argument", "Meaning", "Must be"], own) if own else ""
    yield _worked(cls)
    yield spec.limits and f"**Limits.** {_plain(spec.limits)}"
    yield " ".join(["**Errata.**", *map(_plain, spec.errata)]) if spec.errata else ""
    yield f"**Source.** {spec.source}. **Workbook.** [{spec.id}.xlsx](../../templates/{spec.id}.xlsx)"


def _argument(param: Param) -> tuple[str, str, str]:
    return f"`{param}`", _plain(f"{param.kind.label}. {param.kind.help}".strip()), _plain(param.kind.domain)


def _gives(formula: Formula) -> str:
    label, help = formula.meaning.label, formula.meaning.help
    shape = "" if formula.shape.single else f" (a {formula.shape.value})"
    return _plain(f"{label}{shape}. {help}".strip())


def _worked(cls: type[Model]) -> str:
    spec = cls.spec
    given = spec.example.keys()
    possible = [name for name, measure in spec.measures.items() if given >= set(measure.requires)]
    name = next(name for name in (*_HEADLINES, *possible) if name in possible)
    formula = registry.function(f"{spec.id}_{name}")
    raws = formula.example
    value = formula(*raws)
    call = f"={formula.name}({', '.join(map(literal, raws)).rstrip(', ')})"
    cells = [value] if formula.shape.single else list(chain.from_iterable(value))
    texts = [f"{cell:.5g}" if isinstance(cell, float) else _plain(str(cell)) for cell in cells[:_SHOWN_VALUES]]
    lead = {Shape.COLUMN: "the column ", Shape.BLOCK: "a block that reads, row by row, "}.get(formula.shape, "")
    return f"**Example.** `{call}` gives {lead}{', '.join(texts)}{' …' if len(cells) > _SHOWN_VALUES else '.'}"


def _link(spec: Spec, file: str = "") -> str:
    return f"[{spec.id}]({file}#{spec.id.lower()})"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def _plain(text: str) -> str:
    """Text that Markdown leaves as it is."""
    return re.sub(r"[*|<$]|(?<=\])\(", r"\\\g<0>", text)
