"""The rows of a text file, whatever its encoding, delimiter and line ends."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from qtsxl.core.errors import Unreadable, require_size
from qtsxl.sheets.tables.numbers import readings

MAX_TEXT_CELLS = 30_000_000
ONE_COLUMN = "\x1f"  # a delimiter that no file uses

_MARKS = (  # UTF-32's marks begin as UTF-16's do, so they come first
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)
_CODE_PAGES = [f"cp{number}" for number in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 874, 932, 936, 949, 950)]
_SEP_LINE = re.compile(r'"?sep=([^\r\n"])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_NOT_ROWS = ("", "```", "```csv")  # a blank, and the fence that comes with a table pasted from a chat
_SAMPLE_ROWS = 200


def decode(data: bytes, label: str, encoding: str | None) -> tuple[str, str | None]:
    """The text, and the code page that it was taken to be in if the file does not say."""
    guess = None
    encoding = _marked_encoding(data) or encoding
    if not encoding and not _is_utf8(data):
        encoding = guess = _likeliest_code_page(data)
    try:
        text = data.decode(encoding or "utf-8", "replace" if guess else "strict").lstrip("\ufeff").rstrip("\x1a\0")
    except LookupError:
        raise Unreadable(f"There is no encoding {encoding}: name one such as utf-8 or cp1252.") from None
    except UnicodeError:
        raise Unreadable(f"{label} is cut short, or is not {encoding} text: save it as CSV UTF-8.") from None
    if "\0" in text or re.match(r"\s*(<(\?xml|!doctype|html|table)|%PDF)", text, re.IGNORECASE):
        raise Unreadable(f"{label} is neither CSV nor .xlsx: save it as one of those.")
    return text, guess


def _marked_encoding(data: bytes) -> str | None:
    for marks, encoding in _MARKS:
        if data.startswith(marks):
            return encoding
    # With no mark, UTF-16 shows by the zero byte beside each digit and delimiter.
    even, odd = data[:4096:2], data[1:4096:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def _is_utf8(data: bytes) -> bool:
    with suppress(UnicodeDecodeError):
        return bool(data.isascii() or data.decode())
    return False


def _likeliest_code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    sample = b"\n".join(islice((line for line in data.splitlines() if not line.isascii()), _SAMPLE_ROWS))
    as_utf8 = [sign for sign in sample.decode("utf-8", "replace") if not sign.isascii()]
    if as_utf8.count("\ufffd") < len(as_utf8) / 4:  # but for a stray byte
        return "utf-8"
    # Western words have few accents. Another alphabet read as Western has long runs of them, or signs in words.
    if not re.search(r"[^\0-\x7f]{3}|\ufffd|[£¥³¹¼¾¿][a-zà-ÿ]|[a-z][£¥¹¾¿]", sample.decode("cp1252", "replace")):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def find_delimiter(text: str, recognised: Callable[[Sequence[str]], int]) -> str:
    """The one that best shows the expected header, and then that cuts the most rows to one length."""
    if stated := _SEP_LINE.match(text):
        return stated[1]
    sample = text[: 2**18].lstrip("\r\n")

    def merit(delimiter: str) -> tuple[int, int]:
        rows = _sample_rows(sample, delimiter)
        lengths = Counter(len(row) for row in rows if len(row) > 1)
        return max(map(recognised, rows), default=0), max(lengths.values(), default=0)

    merits = {delimiter: merit(delimiter) for delimiter in "\t;|,"}
    best = max(merits, key=merits.__getitem__)
    if not merits[best][1]:
        return ","
    return ONE_COLUMN if best == "," and _has_only_commas_in_numbers(sample) else best


def _sample_rows(sample: str, delimiter: str) -> list[list[str]]:
    with suppress(csv.Error):
        return list(islice(filter(None, _reader(sample, delimiter)), _SAMPLE_ROWS))
    return []


def _has_only_commas_in_numbers(sample: str) -> bool:
    """One column, with a heading and such values as 12,5 under it."""
    lines = [line for line in sample.splitlines()[:_SAMPLE_ROWS] if line.strip()]
    return "," not in lines[0] and all(readings(line) for line in lines if "," in line)


def _reader(text: str, delimiter: str, *, strict: bool = False) -> Any:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)


def numbered_rows(text: str, delimiter: str, label: str) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not blank, with the number of the line on which it starts."""
    cells = max(text.count("\n"), text.count("\r")) + text.count(delimiter)
    require_size(cells, MAX_TEXT_CELLS, "cells", f"split {label} into smaller files")
    # Spaces after a closing quote are harmless, but strict reading, which finds a lost quote, refuses them.
    padded_quote = re.search(rf'" +(?:{re.escape(delimiter)}|$|\r)', text, re.MULTILINE)
    reader = _reader(_SEP_LINE.sub("", text, 1) if _SEP_LINE.match(text) else text, delimiter, strict=not padded_quote)
    line = 1
    try:
        for row in reader:
            if "".join(row).strip() not in _NOT_ROWS:
                yield line, row
            line = reader.line_num + 1
    except csv.Error:
        raise Unreadable(
            f"{label}, row {line}: a quotation mark is out of place or never closed, or the file is cut short."
        ) from None
