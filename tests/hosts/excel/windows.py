"""The real xlwings for Windows, over stand-ins for pywin32, with pyOpenVBA's model of Excel at COM's far end."""

import ctypes
import datetime
import sys
from functools import cache
from importlib import import_module
from unittest import mock

from pyopenvba.apps.excel._model import Application, Workbook
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter._objects import MemberSpec, VBAObject
from pyopenvba.interpreter._values import EMPTY, MISSING, NOTHING, VBAArray, VBAErrorValue

_PYWIN32 = "pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone win32com"
_WIN32COM = "client server server.dispatcher server.policy server.util"


# What the model of Excel lacks.
Application.vba_add_member(MemberSpec("Hwnd", "property", lambda _: 1))
Workbook.vba_add_member(MemberSpec("LinkSources", "method", lambda *_: EMPTY, varargs=True))


class ComError(Exception):
    hresult = 0x80020009 - 2**32


class Com:
    """One of Excel's objects, as pywin32 presents it."""

    def __init__(self, target):
        vars(self)["target"] = target

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        spec = self.target.vba_member(name)
        if spec and (spec.kind == "method" or name in ("Range", "Resize", "Offset")):
            return lambda *args, **named: self._get(name, args, named)
        return self._get(name)

    def __setattr__(self, name, value):
        self.target.vba_set(name, to_vba(value))

    def __call__(self, *args):
        return self._get("Item", args)

    def __iter__(self):
        return map(to_python, self.target.vba_items())

    def _get(self, name, args=(), named=None):
        while args and args[-1] is None:
            args = args[:-1]
        named = {key.lower(): to_vba(value) for key, value in (named or {}).items() if value is not None}
        try:
            return to_python(self.target.vba_get(name, [to_vba(arg) for arg in args], named))
        except VBARuntimeError as error:
            raise ComError(error) from error


def to_python(value):
    """As pywin32 converts a VARIANT."""
    if isinstance(value, VBAArray):
        if value.dimensions == 1:
            return tuple(map(to_python, value.items))
        height = value.bounds[0][1] - value.bounds[0][0] + 1
        return tuple(tuple(map(to_python, value.items[i::height])) for i in range(height))
    if isinstance(value, VBAErrorValue):
        return 0x800A0000 + value.number - 2**32
    if isinstance(value, VBAObject):
        return Com(value)
    if value is MISSING:
        return 0x80020004 - 2**32
    if value is EMPTY or value is NOTHING:
        return None
    return int(value) if isinstance(value, int) and not isinstance(value, bool) else value


def to_vba(value):
    if isinstance(value, list | tuple):
        if not isinstance(value[0], list | tuple):
            return VBAArray([(0, len(value) - 1)], items=[to_vba(cell) for cell in value])
        items = [to_vba(cell) for column in zip(*value, strict=True) for cell in column]
        return VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=items)
    assert value is None or type(value) in (bool, int, float, str, Com), f"COM cannot carry {value!r}"
    return value.target if isinstance(value, Com) else EMPTY if value is None else value


@cache
def xlwings():
    """Make xlwings what it is on Windows. Only these tests import it."""
    import xlwings as xw

    pywin32 = {name: mock.MagicMock(__file__=name) for name in _PYWIN32.split()}
    for name in _WIN32COM.split():
        parent, _, child = f"win32com.{name}".rpartition(".")
        pywin32[f"win32com.{name}"] = getattr(pywin32[parent], child)
    pywin32["pywintypes"].configure_mock(TimeType=datetime.datetime, com_error=ComError)
    pywin32["win32process"].GetWindowThreadProcessId.return_value = (1, 1)
    pywin32["win32com.server.util"].unwrap.side_effect = ValueError
    for name in ("CDispatch", "DispatchBaseClass"):
        setattr(pywin32["win32com.client"], name, type(name, (), {}))
    sys.modules.update(pywin32)
    try:
        with mock.patch.multiple(ctypes, create=True, windll=mock.DEFAULT, oledll=mock.DEFAULT, PyDLL=mock.DEFAULT):
            windows, udfs, server = (import_module(f"xlwings.{name}") for name in ("_xlwindows", "udfs", "com_server"))
    finally:
        for name in pywin32:
            del sys.modules[name]
    server.loop.close()
    windows.get_excel_hwnds = lambda: iter([1])  # the desktop has one Excel
    xw.engines.add(xw.Engine(impl=windows.engine))
    xw.engines.active = xw.engines["excel"]
    xw.func, xw.arg, xw.ret = udfs.xlfunc, udfs.xlarg, udfs.xlret
    return xw
