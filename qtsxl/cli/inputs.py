"""Reading `name=value` arguments: numbers, lists, matrices, texts, and columns of files."""

import argparse
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from qtsxl.cli.options import UsageError
from qtsxl.cli.output import warn
from qtsxl.core.cells import is_blank, quote
from qtsxl.core.errors import QueueError, Unreadable, suggest
from qtsxl.sheets.tables import Table, TableFormat, read_table
from qtsxl.sheets.tables.numbers import SECONDS_IN, by_decimal_mark, clock_seconds

_MARKS = {"point": ".", "comma": ","}
_BRACKETS = {"(": ")", "[": "]", "{": "}"}
_DISTRIBUTION = re.compile(r"[a-z]+ *\(.*\)|none", re.IGNORECASE)


class Source(NamedTuple):
    """Where an input came from."""

    table: Table
    columns: list[int]


@dataclass
class Inputs:
    values: dict[str, Any] = field(default_factory=dict)  # a number, a text, None, or a list of rows
    sources: dict[str, Source] = field(default_factory=dict)

    def locate(self, refusal: QueueError) -> QueueError:
        """The refusal, with the place in its file of the entry that it speaks of."""
        match = re.search(r"entry (\d+) of (\w+)", str(refusal))
        if match and (source := self.sources.get(match[2])) and int(match[1]) <= len(source.table.rows):
            return refusal.saying(f"{source.table.place(int(match[1]) - 1, source.columns[0])}: {refusal}")
        return refusal


def add_inputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs",
        nargs="*",
        metavar="name=value",
        help='an input: 6, 3/5, 80%%, a list 1,2,3, a matrix "1,2;3,4", a text, @FILE or @FILE#COLUMN',
    )
    group = parser.add_argument_group("reading files")
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook that holds the table")
    group.add_argument("--decimal", choices=list(_MARKS), help="the decimal mark, where 1,234 reads both ways")
    group.add_argument("--encoding", metavar="NAME", help="the code page of a text file, such as cp1250")
    group.add_argument(
        "--time-unit",
        choices=list(SECONDS_IN),
        default="seconds",
        help="what 0:04:00 is turned into (default: seconds)",
    )


def table_format(args: argparse.Namespace) -> TableFormat:
    return TableFormat(_MARKS.get(args.decimal), args.encoding, args.time_unit, args.sheet)


def read_inputs(args: argparse.Namespace, owner: str, names: Iterable[str]) -> Inputs:
    """The arguments that `add_inputs` declared, for a model `owner` whose inputs are `names`."""
    texts, format = _by_name(args.inputs, owner, list(names)), table_format(args)
    files = {name: _FileReference.of(text) for name, text in texts.items() if text.startswith("@")}
    tables: dict[tuple[str, str | None], Table] = {}
    inputs = Inputs()
    for name, text in texts.items():
        if name not in files:
            inputs.values[name] = typed_value(text, name, format)
            continue
        key = files[name][:2]
        if key not in tables:
            expected = [heading for n, f in files.items() if f[:2] == key for heading in f.headings(n)]
            tables[key] = read_table(key[0], expected, replace(format, sheet=key[1] or format.sheet))
            tables[key].drop_total()
        inputs.sources[name] = source = Source(tables[key], files[name].columns_in(tables[key], name))
        inputs.values[name] = _block(source)
    for table in tables.values():
        for note in table.notes:
            warn(note)
    return inputs


def _by_name(arguments: list[str], owner: str, names: list[str]) -> Mapping[str, str]:
    known, texts = {name.casefold(): name for name in names}, {}
    for argument in arguments:
        word, equals, text = (part.strip() for part in argument.partition("="))
        if not equals or not word:
            raise UsageError(f"{quote(argument)} is not name=value: write it with no spaces, or in quotes.")
        name = known.get(word.casefold())
        if name is None:
            ending = suggest(word, names)
            listed = f": its inputs are {', '.join(names)}."
            raise UsageError(f"{owner} has no input {word}{listed if ending == '.' else ending}")
        if name in texts:
            raise UsageError(f"The input {name} is given twice: give it once.")
        texts[name] = text
    return texts


class _FileReference(NamedTuple):
    path: str
    sheet: str | None
    column: str

    @classmethod
    def of(cls, text: str) -> "_FileReference":
        """A file's name and a column's may both hold #, so the first split that names a file wins."""
        text = text[1:]
        splits = [(text[:i], text[i + 1 :]) for i, sign in enumerate(text + "#") if sign == "#"]
        path, rest = next((split for split in splits if Path(split[0]).expanduser().is_file()), splits[0])
        sheet, _, column = rest.rpartition("!") if path.lower().endswith((".xlsx", ".xlsm")) else ("", "", rest)
        return cls(str(Path(path).expanduser()), sheet or None, column)

    def headings(self, input_name: str) -> list[str]:
        return [self.column, *self.column.split(",")] if self.column else [input_name]

    def columns_in(self, table: Table, input_name: str) -> list[int]:
        """With none named: the column named like the input, or else all but a first column of labels."""
        if (found := table.find(self.column or input_name)) is not None:
            return [found]
        if self.column:
            return [table.column(name) for name in self.column.split(",")]
        columns = list(range(len(table.header)))
        labelled = len(columns) > 1 and (
            (any(table.header) and not table.header[0]) or all(isinstance(v, QueueError) for v in table.values(0))
        )
        return columns[labelled:]


def _block(source: Source) -> list[list[Any]]:
    table, columns = source.table, []
    for column in source.columns:
        first = next((row[column] for row in table.rows if not is_blank(row[column])), None)
        holds_laws = isinstance(first, str) and _DISTRIBUTION.fullmatch(first.strip())
        columns.append(table.texts(column) if holds_laws else table.numbers(column))
    return list(map(list, zip(*columns, strict=True)))


def typed_value(text: str, name: str, format: TableFormat) -> Any:
    """One value, a list (which is a column), or rows, written [[1,2],[3,4]] or 1,2;3,4."""
    bracketed = text[:1] in ("[", "{") and len(_split(text, ",;", name)) == 1
    rows = [_split(row, ",", name) for row in _split(_unwrapped(text) if bracketed else text, ";", name)]
    if len(rows) == 1 and all(cell.startswith("[") for cell in rows[0]):
        rows = [_split(_unwrapped(row), ",", name) for row in rows[0]]
    elif len(rows) == 1:
        rows = [[cell] for cell in rows[0]]
    if len(rows) > 1 and not bracketed and any(re.fullmatch(r"0\d\d(\.\d*)?", row[0]) for row in rows[1:]):
        raise Unreadable(f"A comma makes a list of {name}={text}: write numbers with no thousands separator.")
    block = [[_typed_cell(cell, name, format) for cell in row] for row in rows]
    return block[0][0] if len(block) == len(block[0]) == 1 else block


def _unwrapped(text: str) -> str:
    return text[1:-1] if text.endswith(_BRACKETS[text[0]]) else text


def _split(text: str, separators: str, name: str) -> list[str]:
    """At the separators that are outside all brackets."""
    parts, start, awaited = [], 0, []
    for i, sign in enumerate(text):
        if sign in _BRACKETS:
            awaited.append(_BRACKETS[sign])
        elif sign in _BRACKETS.values() and (not awaited or awaited.pop() != sign):
            awaited.append("?")
            break
        elif sign in separators and not awaited:
            parts.append(text[start:i].strip())
            start = i + 1
    if awaited:
        raise Unreadable(f"The brackets in the value of {name}, {quote(text)}, do not match: close each one.")
    return [*parts, text[start:].strip()]


def _typed_cell(text: str, name: str, format: TableFormat) -> Any:
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
        return text[1:-1]
    if " " not in text.strip() or "/" in text:  # 1 234 is more likely a list with its comma forgotten
        number = by_decimal_mark(text).get(".")
        if number is not None and not text.startswith("("):
            return int(number) if number.is_integer() and abs(number) < 2**53 else number
    if seconds := clock_seconds(text):
        if len(seconds) > 1:
            raise Unreadable(f"{name}={text} may be minutes and seconds or hours and minutes: write it as h:mm:ss.")
        return next(iter(seconds.values())) / SECONDS_IN[format.time_unit]
    return text or None
