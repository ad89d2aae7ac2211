"""The texts by which LibreOffice learns of the functions, the menu and the hooks."""

from collections.abc import Iterable
from xml.sax.saxutils import escape, quoteattr

from qtsxl import __version__
from qtsxl.core.formula import Formula
from qtsxl.core.measure import Shape
from qtsxl.models import registry

IDENTIFIER = "org.qtsxl"
SERVICE = "org.qtsxl.Functions"

Groups = dict[str, list[Formula]]

_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
_SPREADSHEET = "com.sun.star.sheet.SpreadsheetDocument"
_MEDIA_TYPES = {
    "idl": "uno-typelibrary;type=RDB",
    "components": "uno-components",
    "xcu": "configuration-data",
}


def manifest(files: Iterable[str]) -> str:
    entries = "".join(
        f'<manifest:file-entry manifest:full-path="{file}" '
        f'manifest:media-type="application/vnd.sun.star.{_MEDIA_TYPES[file.rpartition(".")[2]]}"/>'
        for file in files
    )
    return (
        f'{_XML}<manifest:manifest xmlns:manifest="http://openoffice.org/2001/manifest">{entries}</manifest:manifest>'
    )


def description() -> str:
    return (
        f'{_XML}<description xmlns="http://openoffice.org/extensions/description/2006">'
        f'<identifier value="{IDENTIFIER}"/><version value="{__version__}"/>'
        '<display-name><name lang="en">qtsxl: queueing theory</name></display-name></description>'
    )


def grouped(formulas: Iterable[Formula]) -> Groups:
    """A service for each model. Calc inspects a service on first use, in time that grows as its size squared."""
    groups: Groups = {}
    for formula in formulas:
        groups.setdefault(formula.model.spec.id if formula.model else "Aliases", []).append(formula)
    return groups


def components(groups: Groups, script: str) -> str:
    """The services of shim/component.py, listed. When the script registers so many itself, unopkg may crash."""
    names = [*(f"{SERVICE}.{group}" for group in groups), "org.qtsxl.Commands", "org.qtsxl.Hooks"]
    services = "".join(f'<implementation name="{name}"><service name="{name}"/></implementation>\n' for name in names)
    return (
        f'{_XML}<components xmlns="http://openoffice.org/2010/uno-components">'
        f'<component loader="com.sun.star.loader.Python" uri="./{script}">\n{services}</component></components>'
    )


def interfaces(groups: Groups) -> str:
    bodies = (f"interface X{group} {{\n{''.join(map(_method, formulas))}}};\n" for group, formulas in groups.items())
    return f"module org {{ module qtsxl {{\n{''.join(bodies)}}}; }};\n"


def _method(formula: Formula) -> str:
    """Every argument is `any`, so that it may be left out or be a range.

    From Python only a sequence can carry an array. But Calc does not find a text that came in a sequence
    equal to the same text in a cell, which would break `=MMC_CHECK(…)="OK"`, so one text is an `any`.
    """
    returns = "any" if formula.shape is Shape.TEXT else "sequence<sequence<any> >"
    arguments = ", ".join(f"[in] any a{i}" for i in range(len(formula.params)))
    return f"{returns} {formula.name}({arguments});\n"


def functions(groups: Groups) -> str:
    services = (
        _entry(f"{SERVICE}.{group}", _group("AddInFunctions", *map(_function, formulas)))
        for group, formulas in groups.items()
    )
    return _configuration("CalcAddIns", _group("AddInInfo", *services))


def _function(formula: Formula) -> str:
    arguments = (
        _entry(f"a{i}", _text("DisplayName", param.name), _text("Description", param.help))
        for i, param in enumerate(formula.params)
    )
    return _entry(
        formula.name,
        _text("DisplayName", formula.name),
        _text("Description", formula.help),
        _text("CompatibilityName", formula.name),
        _value("Category", "Add-In"),
        _group("Parameters", *arguments),
    )


def menu() -> str:
    categories = [
        _submenu(category.title, [_item(f"{m.spec.id}  –  {m.spec.title}", f"new:{m.spec.id}") for m in models])
        for category in registry.categories
        if (models := registry.models(category))
    ]
    items = [
        _submenu("~New model", categories),
        _item("~Solve", "solve"),
        _item("~Check by simulation", "simulate"),
        _item("~Explain this error", "explain"),
        _item("~Help", "help"),
    ]
    bar = _group("OfficeMenuBar", _entry(IDENTIFIER, _submenu("~Queueing", items)))
    return _configuration("Addons", _group("AddonUI", bar))


def _item(title: str, command: str) -> str:
    return _titled(title) + _value("URL", f"service:org.qtsxl.Commands?{command}") + _value("Target", "_self")


def _submenu(title: str, items: list[str]) -> str:
    # LibreOffice orders the entries by their names.
    return _titled(title) + _group("Submenu", *(_entry(f"m{i:03}", item) for i, item in enumerate(items)))


def _titled(title: str) -> str:
    return _text("Title", title) + _value("Context", _SPREADSHEET)


def hooks() -> str:
    job = "org.qtsxl.Hooks"
    events = (
        _entry(event, _group("JobList", _entry(job)), operation="fuse")
        for event in ("OnLoadFinished", "OnSaveDone", "OnSaveAsDone")
    )
    return _configuration("Jobs", _group("Jobs", _entry(job, _value("Service", job))) + _group("Events", *events))


def _configuration(name: str, content: str) -> str:
    return (
        f'{_XML}<oor:component-data xmlns:oor="http://openoffice.org/2001/registry" oor:name="{name}" '
        f'oor:package="org.openoffice.Office">{content}</oor:component-data>'
    )


def _group(name: str, *children: str) -> str:
    return f'<node oor:name="{name}">{"".join(children)}</node>'


def _entry(name: str, *children: str, operation: str = "replace") -> str:
    return f'<node oor:name={quoteattr(name)} oor:op="{operation}">{"".join(children)}</node>\n'


def _value(name: str, value: str) -> str:
    return f'<prop oor:name="{name}"><value>{escape(value)}</value></prop>'


def _text(name: str, text: str) -> str:
    return f'<prop oor:name="{name}"><value xml:lang="en-US">{escape(text)}</value></prop>'
