"""The built add-in, running in pyOpenVBA's VBA interpreter. Only the calls into DLLs and AppleScript are replaced."""

import re
import tempfile
from functools import cache
from importlib import import_module
from pathlib import Path

from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.interpreter._objects import VBAObject, method
from pyopenvba.interpreter._preprocess import strip_directives
from pyopenvba.interpreter._values import EMPTY, VBAErrorValue

from qtsxl.hosts.excel.build import Stamp, build_addin
from qtsxl.hosts.excel.cells import ERROR_NUMBERS
from tests.hosts.excel import windows

WINDOWS = Stamp("1.0.0", "0.37.8", "C:\\Users\\Zoë & O'Neil\\python.exe", "C:\\Users\\Zoë & O'Neil", True, False)
MAC = Stamp("1.0.0", "0.37.8", "/Users/Zoë O'Neil/bin/python", "", False, True)

_SYSTEM = """
Public Machine As Object
Function StrPtr(value): StrPtr = value: End Function
Function Environ(key): Environ = "/sandbox": End Function
Function LoadLibraryW(path): LoadLibraryW = Machine.Load(path): End Function
Function MessageBoxW(owner, sentence, heading, style): MessageBoxW = MsgBox(sentence, style, heading): End Function
Function AppleScriptTask(file, handler, fields): AppleScriptTask = Machine.Script(file, handler, fields): End Function
Function XLPyDLLActivateAuto(result, commandLine, activation)
    result = Machine.Start(commandLine)
    If result = "" Then Set result = Machine Else XLPyDLLActivateAuto = -1
End Function
Sub UseMachine(given): Set Machine = given: End Sub
"""


@cache
def addin_bytes(stamp):
    return build_addin(stamp)


@cache
def modules(stamp):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "qtsxl.xlam")).write_bytes(addin_bytes(stamp))
        with ExcelFile(path) as addin:
            return addin.vba_modules()


class Machine(VBAObject):
    """Windows or macOS, and the object that xlwings' DLL returns."""

    def __init__(self):
        self.loaded, self.started, self.scripts, self.calls = [], [], [], []
        self.has_dll, self.start_failure = True, ""
        self._server = windows.xlwings().com_server.XLPython()

    @method
    def Load(self, path):
        self.loaded.append(path)
        return int(self.has_dll)

    @method
    def Start(self, command):
        self.started.append(command)
        return self.start_failure

    @method
    def Script(self, *args):
        self.scripts.append(args)
        return ""

    @method
    def Module(self, name):
        return name

    @method
    def SetAttr(self, module, name, value):
        self._server.SetAttr(import_module(module), name, windows.to_python(value))

    @method
    def CallUDF(self, *args):
        self.calls.append([windows.to_python(arg) for arg in args])
        result = self._server.CallUDF(*self.calls[-1])
        assert not isinstance(result, tuple), "pywin32 would take it for output arguments"
        return windows.to_vba(result)


class Button(VBAObject):
    vba_type_name = "IRibbonControl"

    def __init__(self, tag):
        self._tag = tag

    @method
    def Tag(self):
        return self._tag


class Excel:
    def __init__(self, path=None, stamp=WINDOWS):
        self.app, self.machine = ExcelApplication.open(path) if path else ExcelApplication(), Machine()
        if not path:
            self.app.add_workbook()
        self.com = windows.Com(self.app.application)
        self._waiting = {name: source for name, source in modules(stamp).items() if name.startswith("Qts")}
        self._mac = stamp.mac
        self.app.add_module(_SYSTEM, name="System")
        for name in list(self._waiting):
            if not name.startswith("QtsFormulas"):
                self._load(name)
        self.app.run("UseMachine", self.machine)

    def _load(self, name):
        source = strip_directives(self._waiting.pop(name), constants={"Mac": self._mac})
        source = re.sub(r"(?m)^(Attribute \w+\.|Private Declare ).*", "", source)
        self.app.add_module(source, name=name, kind="class" if name == "QtsConnection" else "standard")

    def call(self, name, *args):
        """What a cell would get from the wrapper. An error value is its text in a tuple."""
        for module, source in list(self._waiting.items()):
            if f"function {name.lower()}(" in source.lower():
                self._load(module)
        return _shown(self.app.interpreter.run(name, list(args)))

    def cells(self, address, rows=None):
        area = self.com.ActiveSheet.Range(address)
        if rows is not None:
            area.Value = rows
        return area.target

    def click(self, tag):
        """Press a button of the ribbon, and return what it says."""
        self.app.dialogs.clear()
        self.app.run("QtsRibbonClick", Button(tag))
        return " ".join(dialog[1] for dialog in self.app.dialogs)


def _shown(value):
    if isinstance(value, VBAErrorValue):
        return tuple(code for code, number in ERROR_NUMBERS.items() if number == value.number)
    if hasattr(value, "items"):
        height = 1 if value.dimensions == 1 else value.bounds[0][1] - value.bounds[0][0] + 1
        return [[_shown(cell) for cell in value.items[i::height]] for i in range(height)]
    return None if value is EMPTY else value
