"""Numbers put into words: a text's {braces} filled in, and an expression as a spreadsheet formula."""

import ast
import re
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from qtsxl.classroom.expressions import Expression, evaluate, parse
from qtsxl.core.errors import Unreadable, require_size

MAX_TEXT = 3000

_BRACES = re.compile(r"\{([^{}]*)\}")
_SIGNS = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.Pow: "^",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Eq: "=",
    ast.NotEq: "<>",
}
_BINDING = {"+": 1, "-": 1, "*": 2, "/": 2, "^": 3}
_TIGHTEST = 4


class Filled(NamedTuple):
    """A text in pieces: words, a number, words, and so on."""

    pieces: tuple[str, ...]

    def __str__(self) -> str:
        return "".join(self.pieces)

    @property
    def numbers(self) -> tuple[str, ...]:
        return self.pieces[1::2]


class Template:
    """A text in which {lam} or {60 / mu} stands for its value, and {p:%} for a percentage."""

    def __init__(self, text: str, names: Collection[str]) -> None:
        paragraphs = re.split(r"\n\s*\n", text.strip())
        pieces = _BRACES.split("\n".join(" ".join(paragraph.split()) for paragraph in paragraphs))
        self._words = pieces[::2]
        if re.search("[{}]", "".join(self._words)):
            raise Unreadable("A brace has no partner: write a number as {name}.")
        self._fields = [(parse(field.removesuffix(":%"), names), field.endswith(":%")) for field in pieces[1::2]]

    def fill(self, numbers: Mapping[str, Any], digits: int = 10) -> Filled:
        pieces = self._words[:1]
        for (expression, percent), words in zip(self._fields, self._words[1:], strict=True):
            pieces += [in_words(evaluate(expression, numbers), digits, percent), words]
        require_size(sum(map(len, pieces)), MAX_TEXT, "characters", "shorten the text")
        return Filled(tuple(pieces))


def in_words(value: Any, digits: int = 4, percent: bool = False) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, list):
        *most, last = (in_words(entry, digits, percent) for entry in value)
        if isinstance(value[0], list):
            return "; ".join([*most, last])
        return f"{', '.join(most)} and {last}" if most else last
    number = value * 100 if percent else value
    text = f"{number:.0f}" if 10**digits <= abs(number) + 0.5 < 1e15 else f"{number + 0.0:.{digits}g}"
    return text + "%" * percent


def with_unit(number: float, unit: str) -> str:
    """Not every unit reads on from a number: "probability" and "1 or 2" do not."""
    return in_words(number) if unit in ("", "probability") or unit[0].isdigit() else f"{in_words(number)} {unit}"


def as_formula(expression: Expression, numbers: Mapping[str, Any], definitions: Mapping[str, Expression]) -> str:
    """What a student could type for it. A name gives way to its value if that is short, or else to its definition."""
    budget = 200  # definitions that use each other twice would double at each step

    def spell(node: Expression, binding: int = 0) -> str:
        nonlocal budget
        match node:
            case ast.Name(id=name) if name in definitions and budget and not _is_short(numbers[name]):
                budget -= 1
                return spell(definitions[name], binding)
            case ast.Subscript(value=ast.Subscript(value=rows, slice=row), slice=column):
                return f"INDEX({spell(rows)},{spell(row)},{spell(column)})"
            case ast.Subscript(value=source, slice=position):
                return f"INDEX({spell(source)},{spell(position)})"
            case ast.UnaryOp(operand=operand):
                return f"(-{spell(operand, _TIGHTEST)})" if binding > 2 else f"-{spell(operand, _TIGHTEST)}"
            case ast.BinOp(left=left, op=op, right=right):
                sign = _SIGNS[type(op)]
                text = spell(left, _BINDING[sign]) + sign + spell(right, _BINDING[sign] + 1)
                return f"({text})" if binding > _BINDING[sign] else text
            case ast.Compare(left=left, ops=ops, comparators=others):
                sides = [spell(side, 1) for side in (left, *others)]
                tests = [sides[i] + _SIGNS[type(op)] + sides[i + 1] for i, op in enumerate(ops)]
                return f"AND({','.join(tests)})" if len(tests) > 1 or binding else tests[0]
            case ast.BoolOp(op=word, values=parts):
                return f"{type(word).__name__.upper()}({','.join(map(spell, parts))})"
            case ast.Call(func=ast.Name(id=name), args=arguments):
                return f"{name}({','.join(map(spell, arguments))})"
        return _constant(evaluate(node, numbers))

    return f"={spell(expression)}"


def _is_short(value: Any) -> bool:
    return isinstance(value, float) and f"{value:.12g}" == f"{value:.5g}"


def _constant(value: Any) -> str:
    if isinstance(value, str):
        return '"' + value.replace('"', '""') + '"'
    if isinstance(value, list):  # a column, as the models return them
        return "{" + ";".join(",".join(map(_constant, row if isinstance(row, list) else [row])) for row in value) + "}"
    return f"{value:.10G}"
