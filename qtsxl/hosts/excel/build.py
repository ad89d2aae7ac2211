"""Builds the .xlam for the running interpreter, from the registry and the installed xlwings.

Of xlwings' add-in it keeps only the empty workbook. Its VBA lets the active workbook choose the interpreter and
the import path, and offers `RunPython` to any cell, so ours calls xlwings' DLL and AppleScript itself.
"""

import io
import json
import re
import shlex
import sys
import tempfile
import zipfile
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from importlib.metadata import distribution
from importlib.resources import files
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr, unescape

from qtsxl import __version__
from qtsxl.core.errors import QueueError
from qtsxl.core.formula import Formula
from qtsxl.hosts.excel import vba
from qtsxl.models import registry

STAMP_FORMAT = 1

# These keep Excel's current folder, which may be a workbook's, and PYTHONPATH off the import path.
PYTHON_FLAGS = ("-P", "-E")

_X14 = "http://schemas.microsoft.com/office/spreadsheetml/2009/9/main"


@dataclass(frozen=True)
class Stamp:
    """What an add-in was built from and for. The file carries it, for `doctor`."""

    version: str
    xlwings: str
    python: str
    dll_folder: str
    aliases: bool
    mac: bool

    @classmethod
    def here(cls, *, aliases: bool = False, mac: bool = sys.platform == "darwin") -> "Stamp":
        xlwings = distribution("xlwings")
        dlls = (Path(str(file.locate())).resolve() for file in xlwings.files or () if file.name.startswith("xlwings64"))
        folder = next((str(dll.parent) for dll in dlls), sys.prefix)
        return cls(__version__, xlwings.version, sys.executable, folder, aliases, mac)

    @classmethod
    def of(cls, addin: Path) -> "Stamp | None":
        """None if the file is damaged, or not in this release's format."""
        try:
            with zipfile.ZipFile(addin) as package:
                text = re.findall("<cp:keywords>(.*)</cp:keywords>", package.read("docProps/core.xml").decode())[0]
            fields = json.loads(unescape(text))
            return cls(**fields) if fields.pop("format") == STAMP_FORMAT else None
        except (OSError, zipfile.BadZipFile, LookupError, ValueError, TypeError, AttributeError):
            return None


def xlwings_file(name: str) -> Path:
    """Importing xlwings would start talking to Excel."""
    return Path(str(distribution("xlwings").locate_file(f"xlwings/{name}")))


def build_addin(stamp: Stamp) -> bytes:
    """A Mac's has no formulas: they could not work there, and would hide those of xlwings Lite."""
    formulas = [] if stamp.mac else registry.formulas() + (registry.aliases() if stamp.aliases else [])
    with zipfile.ZipFile(io.BytesIO(_with_vba(stamp, formulas))) as template:
        parts = {name: template.read(name) for name in template.namelist()}
    parts["customUI/customUI.xml"] = ribbon().encode()
    parts["xl/workbook.xml"] = _with_help(parts["xl/workbook.xml"].decode(), formulas).encode()
    parts["docProps/core.xml"] = _properties(stamp).encode()
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as xlam:
        for name in sorted(parts, key=lambda name: name != "[Content_Types].xml"):
            xlam.writestr(zipfile.ZipInfo(name), parts[name], zipfile.ZIP_DEFLATED)
    return archive.getvalue()


def _source(name: str, **blanks: str) -> str:
    text = files(__package__).joinpath("sources", name).read_text(encoding="utf-8")
    return re.sub("@([A-Z_]+)@", lambda blank: blanks[blank[1]], text)


def _settings(stamp: Stamp, formulas: Sequence[Formula]) -> str:
    words = dict.fromkeys("".join(formula.name.upper().partition("_")[:2]) for formula in formulas)
    serve = "import xlwings; xlwings.serve('$(CLSID)')"
    return _source(
        "QtsSettings.bas",
        HAS_FORMULAS=str(bool(formulas)),
        HAS_ALIASES=str(stamp.aliases),
        SERVER_COMMAND=vba.literal(f'"{stamp.python}" {" ".join(PYTHON_FLAGS)} -c "{serve}"'),
        SHELL_PYTHON=vba.literal(shlex.join([stamp.python, *PYTHON_FLAGS])),
        DLL_FOLDER=vba.literal(stamp.dll_folder),
        KNOWN_WORDS=vba.literal(f" {' '.join(words)} "),
    )


def _with_vba(stamp: Stamp, formulas: Sequence[Formula]) -> bytes:
    from pyopenvba import ExcelFile
    from pyopenvba.vba import VBAModuleKind

    def crlf(source: str) -> str:
        return source.replace("\n", "\r\n")

    modules = {name: _source(f"{name}.bas") for name in ("QtsCells", "QtsBinding", "QtsRibbon")}
    modules |= {"QtsSettings": _settings(stamp, formulas), **dict(vba.wrapper_modules(formulas))}
    with tempfile.TemporaryDirectory() as folder, ExcelFile(xlwings_file("quickstart_addin_ribbon.xlam")) as addin:
        project = addin.vba_project()
        for name in ("xlwings", "Dictionary", "RibbonMyAddin"):
            project.delete_module(name)
        addin.set_module("ThisWorkbook", crlf(_source("ThisWorkbook.cls")))
        connection = _source("QtsConnection.cls", XLWINGS=stamp.xlwings)
        project.add_module("QtsConnection", crlf(connection), kind=VBAModuleKind.other)
        for name, source in modules.items():
            project.add_module(name, crlf(source))
        addin.save(path := Path(folder, "qtsxl.xlam"))
        return path.read_bytes()


def ribbon() -> str:
    def label(text: str) -> str:
        return quoteattr(text.replace("&", "&&"))

    menus = []
    for category in registry.categories:
        buttons = "".join(
            f'\n<button id="qtsNew{spec.id}" tag="new:{spec.id}" label={label(f"{spec.id}  –  {spec.title}")} '
            'onAction="QtsRibbonClick"/>'
            for spec in (cls.spec for cls in registry.models(category))
        )
        if buttons:
            menus.append(f'\n<menu id="qts_{category.folder}" label={label(category.title)}>{buttons}</menu>')
    return _source("ribbon.xml", CATEGORIES="".join(menus))


def _with_help(workbook: str, formulas: Sequence[Formula]) -> str:
    """The category and the arguments' help, where Excel itself saves what `MacroOptions` was given."""
    if not formulas:
        return workbook
    if workbook.count("</sheets>") != 1 or workbook.count("</extLst>") != 1:
        raise QueueError("This xlwings has an add-in of another form than qtsxl knows: install xlwings 0.37.8.")
    groups = f'<functionGroups builtInGroupCount="{vba.BUILT_IN_CATEGORIES}"><functionGroup name="Queueing"/>'
    names = f"<x14:definedNames>{''.join(map(_argument_help, formulas))}</x14:definedNames>"
    extension = f'<ext uri="{{8193D73E-4604-4355-AFF4-8A2333D13BE4}}" xmlns:x14="{_X14}">{names}</ext>'
    workbook = workbook.replace("</sheets>", f"</sheets>{groups}</functionGroups>")
    return workbook.replace("</extLst>", f"{extension}</extLst>")


def _argument_help(formula: Formula) -> str:
    texts = "".join(
        f'<x14:argumentDescription index="{i}">{escape(vba.shortened(param.help))}</x14:argumentDescription>'
        for i, param in enumerate(formula.params)
    )
    return (
        f'<x14:definedName name="{formula.name}"><x14:argumentDescriptions count="{len(formula.params)}">{texts}'
        "</x14:argumentDescriptions></x14:definedName>"
    )


def _properties(stamp: Stamp) -> str:
    return (
        '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n<cp:coreProperties '
        'xmlns:cp="http://schemas.openxmlformats.org/package/2006/metadata/core-properties" '
        'xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>qtsxl</dc:title><dc:creator>qtsxl</dc:creator>'
        f"<cp:keywords>{escape(json.dumps({'format': STAMP_FORMAT} | asdict(stamp)))}</cp:keywords>"
        "<dc:description>Queueing theory</dc:description></cp:coreProperties>"
    )
