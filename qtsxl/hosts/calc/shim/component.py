"""The three services that LibreOffice loads: the functions, the menu's commands and the document hooks."""

from __future__ import annotations

from typing import Any

import unohelper
from com.sun.star.lang import Locale, XServiceName
from com.sun.star.sheet import XAddIn
from com.sun.star.task import XJob, XJobExecutor
from org.qtsxl import XFunctions

from qtsxl.hosts.calc.shim import binding, functions
from qtsxl.hosts.calc.shim.settings import FUNCTIONS, SERVICE


class Service(unohelper.Base):
    def __init__(self, context: Any) -> None:
        self.context = context


class Functions(Service, XFunctions, XAddIn, XServiceName):
    def getServiceName(self) -> str:
        return SERVICE

    def getLocale(self) -> Any:
        return Locale("en", "US", "")

    def _from_the_registration(self, *args: Any) -> str:
        """Calc needs XAddIn, but takes names and help from CalcAddIns.xcu."""
        return ""

    setLocale = getProgrammaticFuntionName = getDisplayFunctionName = _from_the_registration  # sic
    getFunctionDescription = getDisplayArgumentName = getArgumentDescription = _from_the_registration
    getProgrammaticCategoryName = getDisplayCategoryName = _from_the_registration


for _name in FUNCTIONS:
    setattr(Functions, _name, lambda self, *args, name=_name: functions.call(name, args))


class Commands(Service, XJobExecutor):
    def trigger(self, command: str) -> None:
        from qtsxl.hosts.calc.shim.commands import run

        run(self.context, command)


class Hooks(Service, XJob):
    def execute(self, arguments: Any) -> None:
        environment = {
            item.Name: item.Value for group in arguments if group.Name == "Environment" for item in group.Value
        }
        document = environment.get("Model")
        if document is None or not document.supportsService("com.sun.star.sheet.SpreadsheetDocument"):
            return
        if environment["EventName"] == "OnLoadFinished":
            binding.bind_names(document)
        else:
            binding.save_plain_names(document)


g_ImplementationHelper = unohelper.ImplementationHelper()
for _class in (Functions, Commands, Hooks):
    # Not as com.sun.star.sheet.AddIn: Calc would then load the functions at every start.
    g_ImplementationHelper.addImplementation(_class, f"org.qtsxl.{_class.__name__}", (f"org.qtsxl.{_class.__name__}",))
