"""A workbook as a zip of parts: telling what is wrong with it, and copying it with some parts changed."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from typing import Any
from urllib.parse import unquote

from lxml import etree

from qtsxl.core.errors import QueueError, Unreadable, require_size

MAX_UNPACKED_BYTES = 500 * 2**20
MAX_PARTS = 20_000
MAX_TAGS = 25_000_000  # in one part: room for the most cells that a workbook may have

_ZIP, _OLE = b"PK", b"\xd0\xcf\x11\xe0"
_SAFE_XML: dict[str, Any] = {"resolve_entities": False, "no_network": True, "load_dtd": False}
_SAVE_AS_XLSX = "save it as .xlsx from Excel or Calc"
# What zipfile, lxml and our own readers raise on a part that is not as the format says.
_DAMAGE = (zipfile.BadZipFile, zlib.error, etree.LxmlError, EOFError, OSError, RuntimeError, LookupError)


def is_workbook(data: bytes) -> bool:
    """Whether a file claims to be a workbook of any format, and so is not text."""
    return data.startswith((_ZIP + b"\x03\x04", _OLE))


class Package:
    def __init__(self, data: bytes, label: str) -> None:
        self.data, self.label = data, label
        if not data.startswith(_ZIP):
            raise Unreadable(f"{label} {_what_else(data)}.")
        with self.reading():
            self._zip = zipfile.ZipFile(io.BytesIO(data))
            self._entries = {_key(entry.filename): entry for entry in self._zip.infolist()}
        entries = self._zip.infolist()
        if len(entries) > MAX_PARTS or sum(entry.file_size for entry in entries) > MAX_UNPACKED_BYTES:
            raise Unreadable(
                f"{label} is too large: the limit is {MAX_UNPACKED_BYTES >> 20} MB unpacked, "
                f"in {MAX_PARTS:,} parts, so split it."
            )
        if any(entry.flag_bits & 1 for entry in entries):
            raise Unreadable(f"{label} is password-protected: save a copy with no password.")
        if "mimetype" in self._entries and "content.xml" in self._entries:
            raise Unreadable(f"{label} is an OpenDocument (.ods) file: {_SAVE_AS_XLSX}.")
        if "xl/workbook.bin" in self._entries:
            raise Unreadable(f"{label} is a binary (.xlsb) workbook: {_SAVE_AS_XLSX}.")

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Turn whatever a damaged part raises into one sentence."""
        try:
            yield
        except QueueError:
            raise
        except (*_DAMAGE, ValueError, TypeError) as error:
            raise Unreadable(f"{self.label} is damaged or cut short (truncated): copy or save it again.") from error

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._entries

    def read(self, part: str) -> bytes:
        xml = self._zip.read(self._entries[_key(part)])
        require_size(xml.count(b"<"), MAX_TAGS, "XML tags", f"split {self.label} into smaller workbooks")
        return xml

    def tree(self, part: str) -> Any:
        return self._without_doctype(etree.fromstring(self.read(part), etree.XMLParser(**_SAFE_XML)))

    def elements(self, part: str, tag: str) -> Iterator[Any]:
        """Each element of a large part in turn, dropped once it has been seen."""
        source = io.BytesIO(self.read(part))
        for count, (_, element) in enumerate(etree.iterparse(source, tag=f"{{*}}{tag}", **_SAFE_XML)):
            yield element if count else self._without_doctype(element)
            element.clear()
            while element.getprevious() is not None:
                del element.getparent()[0]

    def _without_doctype(self, element: Any) -> Any:
        if element.getroottree().docinfo.doctype:
            raise Unreadable(f"{self.label} holds an XML DOCTYPE, which no workbook has: {_SAVE_AS_XLSX}.")
        return element

    def links(self, part: str) -> dict[str, tuple[str, str]]:
        """By id, the kind (such as worksheet) and the path of each part that this one points to."""
        if links_part(part) not in self:
            return {}
        return {
            link.get("Id"): (
                link.get("Type", "").rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", posixpath.dirname(part), link.get("Target")))[1:],
            )
            for link in self.tree(links_part(part)).iterfind("{*}Relationship")
        }

    def linked(self, part: str, kind: str) -> list[str]:
        return [path for found, path in self.links(part).values() if found == kind and path in self]

    def rewritten(self, changes: Mapping[str, Any]) -> bytes:
        """The file with these parts replaced by an XML tree, or dropped for None."""
        if not changes:
            return self.data
        trees = {_key(part): tree for part, tree in changes.items()}
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as new:
            for key, entry in self._entries.items():
                if key not in trees:
                    new.writestr(copy(entry), self._zip.read(entry))
                elif trees[key] is not None:
                    head = b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
                    new.writestr(copy(entry), head + etree.tostring(trees[key], encoding="UTF-8"))
        return buffer.getvalue()


def links_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _key(part: str) -> str:
    return unquote(part).replace("\\", "/").lower()


def _what_else(data: bytes) -> str:
    if not data:
        return "is empty: save or copy it again"
    if not data.startswith(_OLE):
        return f"is not an .xlsx workbook: {_SAVE_AS_XLSX}"
    if "EncryptedPackage".encode("utf-16-le") in data or "EncryptionInfo".encode("utf-16-le") in data:
        return "is password-protected: save a copy with no password"
    return f"is an old .xls workbook, or is password-protected: {_SAVE_AS_XLSX}, with no password"
