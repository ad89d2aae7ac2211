"""The arithmetic in exercise files. Python's parser reads it, and only what is listed here is ever computed."""

import ast
import math
import operator
import warnings
from collections.abc import Callable, Collection, Iterator, Mapping
from decimal import ROUND_HALF_UP, ROUND_UP, Decimal
from functools import partial
from itertools import pairwise
from typing import Any

from qtsxl.core.cells import quote
from qtsxl.core.errors import QueueError, Unreadable, require_size, show, suggest
from qtsxl.models import registry

Expression = ast.expr

MAX_LENGTH, MAX_DEPTH, MAX_ENTRIES = 1000, 40, 2500

ARITHMETIC: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}
COMPARISONS: dict[type, Callable[..., bool]] = {
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}
_NODES = (
    *(ast.Constant, ast.Name, ast.Load, ast.List, ast.Subscript, ast.Call, ast.UnaryOp, ast.USub, ast.BinOp),
    *(ast.Compare, ast.BoolOp, ast.And, ast.Or, *ARITHMETIC, *COMPARISONS),
)


def _tidy(number: float) -> float:
    """Without the noise of binary arithmetic, so that 0.1 + 0.2 equals 0.3."""
    return float(f"{number:.13g}")


def _rounded(rounding: str, number: float, digits: float) -> float:
    return float(Decimal(repr(_tidy(number))).quantize(Decimal(1).scaleb(-int(digits)), rounding))


# By the names that they have in a spreadsheet, each with its count of arguments. Those with None take lists too.
_FUNCTIONS: dict[str, tuple[int | None, Callable[..., Any]]] = {
    "ABS": (1, abs),
    "SQRT": (1, math.sqrt),
    "EXP": (1, math.exp),
    "LN": (1, math.log),
    "INT": (1, lambda number: math.floor(_tidy(number))),
    "MOD": (2, operator.mod),
    "ROUND": (2, partial(_rounded, ROUND_HALF_UP)),
    "ROUNDUP": (2, partial(_rounded, ROUND_UP)),
    "MIN": (None, min),
    "MAX": (None, max),
    "SUM": (None, math.fsum),
}
_ARGUMENTS = {"IF": 3} | {name: count for name, (count, _) in _FUNCTIONS.items()}


def parse(text: str, names: Collection[str]) -> Expression:
    """Refuse all but arithmetic on these names."""
    require_size(len(text), MAX_LENGTH, "characters", "give its parts names of their own")
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(" ".join(text.split()).removeprefix("=").strip().replace("^", "**"), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise Unreadable(f"{quote(text)} cannot be read: check its brackets, signs and commas.") from None
    _check(tree, names, MAX_DEPTH)
    return tree


def _check(node: ast.AST, names: Collection[str], room: int) -> None:
    if not room:
        raise Unreadable("The expression is nested too deeply: give its parts names of their own.")
    children = list(ast.iter_child_nodes(node))
    match node:
        case ast.Call(func=ast.Name() as function, keywords=[]):
            function.id = function.id.upper()
            _check_call(function.id, len(node.args))
            children = [*node.args]
        case ast.Name(id=name) if name not in names:
            raise Unreadable(f"No number named {quote(name)} comes before this{suggest(name, names)}")
        case ast.Constant(value=value) if type(value) not in (int, float, str):
            raise Unreadable(f"{quote(ast.unparse(node))} is neither a number nor a text.")
        case _ if isinstance(node, ast.Call) or not isinstance(node, _NODES):
            what = quote(ast.unparse(node)) if isinstance(node, ast.expr) else "That sign"
            raise Unreadable(f"{what} is not allowed: use numbers, names, + - * / ^, comparisons, lists and formulas.")
    for child in children:
        _check(child, names, room - 1)


def _check_call(name: str, count: int) -> None:
    if name not in _ARGUMENTS:
        registry.function(name)  # which refuses an unknown name, with the nearest
    elif count != (needed := _ARGUMENTS[name] or max(count, 1)):
        raise Unreadable(f"{name} takes {needed} argument{'s' * (needed > 1)}, not {count}.")


def evaluate(expression: Expression, numbers: Mapping[str, Any]) -> Any:
    """A number, a text, a list or a list of rows. True is 1 and false is 0."""
    try:
        return _value(expression, numbers)
    except QueueError:
        raise
    except (ArithmeticError, ValueError, RecursionError):
        raise QueueError(f"{quote(ast.unparse(expression))} has no finite value: narrow the ranges.") from None


def number_of(expression: Expression, numbers: Mapping[str, Any]) -> float:
    value = evaluate(expression, numbers)
    if not isinstance(value, float):
        raise Unreadable(f"{quote(ast.unparse(expression))} must be one number: pick from a list with [1], [2], ….")
    return value


def _value(node: Expression, numbers: Mapping[str, Any]) -> Any:
    value, number = partial(_value, numbers=numbers), partial(number_of, numbers=numbers)
    match node:
        case ast.Constant(value=constant):
            return _plain(constant)
        case ast.Name(id=name):
            return numbers[name]
        case ast.List(elts=entries):
            return _bounded([value(entry) for entry in entries])
        case ast.Subscript(value=source, slice=position):
            return _entry(value(source), number(position))
        case ast.UnaryOp(operand=operand):
            return -number(operand)
        case ast.BinOp(left=left, op=sign, right=right):
            return _plain(ARITHMETIC[type(sign)](number(left), number(right)))
        case ast.Compare(left=left, ops=signs, comparators=others):
            pairs = pairwise(_tidy(number(side)) for side in (left, *others))
            return float(all(COMPARISONS[type(sign)](*pair) for sign, pair in zip(signs, pairs, strict=True)))
        case ast.BoolOp(op=word, values=tests):
            return float((all if isinstance(word, ast.And) else any)(map(number, tests)))
        case ast.Call(func=ast.Name(id="IF"), args=[test, then, otherwise]):
            return value(then if number(test) else otherwise)
        case ast.Call(func=ast.Name(id=name), args=arguments) if name in _FUNCTIONS:
            count, function = _FUNCTIONS[name]
            if count:
                return _plain(function(*map(number, arguments)))
            cells = list(_flat([value(argument) for argument in arguments]))
            if any(isinstance(cell, str) for cell in cells):
                raise Unreadable(f"{name} takes numbers, not text.")
            return _plain(function(cells))
        case ast.Call(func=ast.Name(id=name), args=arguments):
            return _plain(registry.call(name, *map(value, arguments)))
    raise AssertionError(node)


def _plain(result: Any) -> Any:
    """Floats only, so that no power can grow without bound. A column becomes a flat list."""
    if isinstance(result, QueueError):
        raise result
    if isinstance(result, list):
        return _bounded([_plain(row[0]) if len(row) == 1 else list(map(_plain, row)) for row in result])
    if isinstance(result, str):
        return result
    if not math.isfinite(result):
        raise OverflowError
    return float(result)


def _bounded(entries: list[Any]) -> list[Any]:
    rows = [entry if isinstance(entry, list) else [entry] for entry in entries]
    require_size(sum(map(len, rows)), MAX_ENTRIES, "entries in a list", "use a shorter one")
    if not rows or any(isinstance(cell, list) for row in rows for cell in row):
        raise Unreadable("A list must hold numbers, or rows of numbers.")
    return entries


def _flat(entries: list[Any]) -> Iterator[Any]:
    for entry in entries:
        yield from _flat(entry) if isinstance(entry, list) else [entry]


def _entry(entries: Any, position: float) -> Any:
    if not isinstance(entries, list):
        raise Unreadable("Only a list has entries to pick with [ ].")
    if position not in range(1, len(entries) + 1):
        raise QueueError(f"The list has no entry {show(position)}: count from 1 to {len(entries)}.")
    return entries[int(position) - 1]
