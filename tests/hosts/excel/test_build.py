import io
import re
import zipfile
from dataclasses import replace

import pytest
from lxml import etree
from pyopenvba.apps.excel import ExcelApplication
from pyvbaanalysis import analyze_office_file

from qtsxl.hosts.excel import vba
from qtsxl.hosts.excel.build import Stamp, build_addin, xlwings_file
from qtsxl.models import registry
from tests.hosts.excel.running import MAC, WINDOWS, addin_bytes, modules


def part(name, stamp=WINDOWS):
    return etree.fromstring(zipfile.ZipFile(io.BytesIO(addin_bytes(stamp))).read(name))


def everything():
    return registry.formulas() + registry.aliases()


@pytest.mark.filterwarnings("ignore")  # oletools uses deprecated calls
def test_an_independent_reader_finds_every_wrapper_with_its_help():
    from oletools.olevba import VBA_Parser

    source = "\n".join(code for *_, code in VBA_Parser("qtsxl.xlam", data=addin_bytes(WINDOWS)).extract_macros())
    pattern = r'Public Function (\w+)\((.*)\)\s+Attribute \1.VB_Description = ".+"\s+Attribute \1.VB_ProcData.*n20"'
    found = {name: arguments.split(", ") for name, arguments in re.findall(pattern, source)}
    assert list(found) == [formula.name for formula in everything()]
    for formula in everything():
        for param, declared in zip(formula.params, found[formula.name], strict=True):
            assert declared.rstrip("_") == "Optional " * (param.optional or formula.explains) + param.name


def test_the_sources_keep_within_the_limits_of_vba():
    for source in modules(WINDOWS).values():
        assert source.isascii() and "\n" not in source.replace("\r\n", "")
        assert max(map(len, source.splitlines())) < 1023
        assert not re.search("@[A-Z_]+@", source)


def test_an_analyser_passes_the_sources(tmp_path, monkeypatch):
    """All the wrappers would take it half a minute, so it gets one for each argument's name, and the aliases."""
    sample = {param.name: formula for formula in registry.formulas() for param in formula.params}
    monkeypatch.setattr(registry, "formulas", lambda: list(dict.fromkeys(sample.values())))
    (path := tmp_path / "qtsxl.xlam").write_bytes(build_addin(WINDOWS))
    report = analyze_office_file(path)
    assert {"ThisWorkbook", "QtsConnection", "QtsFormulas1"} <= report.keys()
    assert [(module, problem.message) for module, problems in report.items() for problem in problems] == []


def test_no_procedure_that_a_cell_can_call_starts_a_program():
    reachable = {name: source for name, source in modules(WINDOWS).items() if "VB_Base" not in source}
    assert "QtsCells" in reachable and "QtsConnection" not in reachable
    for source in reachable.values():
        assert not re.search(r"\b(Declare|Shell|CreateObject|AppleScriptTask|RunPython)\b", source)


def test_the_dll_is_declared_as_xlwings_declares_it():
    def declared(source):
        found = re.findall(r'PtrSafe Function XLPyDLLActivateAuto Lib ("\S+") \((.*)\) As Long', source)
        return {(dll, tuple(re.findall(r"(ByRef|ByVal) \w+ As (\w+)", arguments))) for dll, arguments in found}

    theirs = declared(xlwings_file("xlwings_custom_addin.bas").read_text())
    assert len(theirs) == 2 and declared(modules(WINDOWS)["QtsConnection"]) == theirs


def test_every_argument_has_its_help():
    workbook = part("xl/workbook.xml")
    assert workbook.find("{*}sheets").getnext()[0].get("name") == "Queueing"
    helped = {name.get("name"): [text.text for text in name[0]] for name in workbook.iterfind(".//{*}definedName")}
    assert helped == {f.name: [vba.shortened(param.help) for param in f.params] for f in everything()}


def test_the_ribbon_offers_every_model_and_its_callbacks_exist():
    ribbon = part("customUI/customUI.xml")
    buttons = list(ribbon.iter("{*}button"))
    models = [f"new:{cls.spec.id}" for cls in registry.models()]
    assert [button.get("tag") for button in buttons] == [*models, "solve", "simulate", "explain", "help"]
    ids = ribbon.xpath("//@id")
    assert len(ids) == len(set(ids))
    for callback in {button.get("onAction") for button in buttons}:
        assert f"Public Sub {callback}(control As IRibbonControl)" in modules(WINDOWS)["QtsRibbon"]


def test_aliases_come_only_when_asked_for_and_a_mac_has_no_formulas():
    assert "Function ErlangC(" in "".join(modules(WINDOWS).values())
    assert "ErlangC" not in "".join(modules(replace(WINDOWS, aliases=False)).values())
    assert not any(name.startswith("QtsFormulas") for name in modules(MAC))


def test_a_build_is_repeatable_and_carries_its_stamp(tmp_path):
    assert build_addin(MAC) == addin_bytes(MAC)
    (path := tmp_path / "qtsxl.xlam").write_bytes(addin_bytes(WINDOWS))
    assert Stamp.of(path) == WINDOWS


@pytest.mark.parametrize("text", ["", 'a "b" \\', "Zoë\n张三", "path " * 600, "é" * 250])
def test_a_literal_is_its_text(text):
    app = ExcelApplication()
    app.add_module(f"Function Given()\n    Given = {vba.literal(text)}\nEnd Function")
    assert app.run("Given") == text
    lines = vba.literal(text).splitlines()
    assert len(lines) < 25 and max(map(len, lines)) < 1000
