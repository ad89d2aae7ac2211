"""A formula's text as a tree. Operators stay in a flat list: their precedence is the engine's affair."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import formualizer
from formualizer import TokenSubType, TokenType

from qtsxl.sheets.spellings import respell


class CannotCompute(Exception):
    """A cell must be left as it was. The text continues "It ...", as in "calls FOO, which is unknown"."""


class Operator(NamedTuple):
    sign: str


class Constant(NamedTuple):
    text: str
    is_array: bool = False


class Reference(NamedTuple):
    """An address, a name, or a part of a table."""

    text: str


class Call(NamedTuple):
    """A function, by its plain name, or else a pair of brackets, with the name ""."""

    name: str
    arguments: "list[Expression]"


Operand = Constant | Reference | Call
Expression = list[Operand | Operator]

_OPERATORS = (TokenType.OpInfix, TokenType.OpPrefix, TokenType.OpPostfix)


@lru_cache(maxsize=4096)
def parse(formula: str) -> Expression:
    try:
        tokens = formualizer.tokenize("=" + respell(formula.lstrip("= "), _plain))
    except formualizer.TokenizerError:
        raise CannotCompute("has a formula that cannot be read") from None
    return _arguments(iter(tokens))[0]


def _plain(name: str) -> str:
    return name.removeprefix("_XLFN.").removeprefix("_XLWS.").removeprefix("ORG.OPENOFFICE.")


def _arguments(tokens: Iterator[Any]) -> list[Expression]:
    """The expressions up to the next closing bracket."""
    arguments: list[Expression] = [[]]
    for token in tokens:
        kind, items = token.token_type, arguments[-1]
        if kind == TokenType.Operand:
            items.append((Reference if token.subtype == TokenSubType.Range else Constant)(token.value))
        elif kind == TokenType.Sep:
            arguments.append([])
        elif kind in _OPERATORS:
            items.append(Operator(token.value))
        elif kind == TokenType.Array:
            items.append(Constant("{" + "".join(_rest_of_array(tokens)), is_array=True))
        elif token.subtype == TokenSubType.Open:
            inner = _arguments(tokens)
            items.append(Call(token.value[:-1], [] if inner == [[]] else inner))
        elif token.subtype == TokenSubType.Close:
            break
    return arguments


def _rest_of_array(tokens: Iterator[Any]) -> Iterator[str]:
    for token in tokens:
        yield token.value
        if token.token_type == TokenType.Array:
            return
