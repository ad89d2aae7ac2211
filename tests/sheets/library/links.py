"""The links of a workbook, read with no help from the code that wrote them."""

import os
import re
from pathlib import Path
from urllib.parse import unquote
from zipfile import ZipFile

from lxml import etree


def sheet_names(path):
    with ZipFile(path) as archive:
        return [sheet.get("name") for sheet in etree.fromstring(archive.read("xl/workbook.xml")).iter("{*}sheet")]


def links(path):
    """Each as (the file that it opens, the sheet or None)."""
    found = set()
    with ZipFile(path) as archive:
        parts = archive.namelist()
        for part in filter(re.compile(r"xl/worksheets/sheet\d+\.xml").fullmatch, parts):
            if b"<hyperlink " not in (text := archive.read(part)):
                continue
            related = f"xl/worksheets/_rels/{Path(part).name}.rels"
            relations = etree.fromstring(archive.read(related)) if related in parts else []
            targets = {relation.get("Id"): unquote(relation.get("Target")) for relation in relations}
            for link in etree.fromstring(text).iter("{*}hyperlink"):
                id = next((value for key, value in link.items() if key.endswith("}id")), None)
                file = targets.get(id, path.name).replace("\\", "/")
                assert not file.startswith("/") and ":" not in file, f"{file} is not relative"
                sheet = link.get("location", "").rpartition("!")[0].strip("'")
                found.add((Path(os.path.normpath(path.parent / file)), sheet or None))
    return found


def broken(path):
    return {
        (file, sheet) for file, sheet in links(path) if not file.is_file() or sheet not in [None, *sheet_names(file)]
    }
