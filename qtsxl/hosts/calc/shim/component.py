"""The services that LibreOffice loads: the functions, the menu's commands and the document hooks."""

from __future__ import annotations

from functools import partial
from typing import Any

import uno
import unohelper
from com.sun.star.lang import Locale, XServiceName
from com.sun.star.sheet import XAddIn
from com.sun.star.task import XJob, XJobExecutor

from qtsxl.hosts.calc.shim import binding, commands, functions
from qtsxl.hosts.calc.shim.settings import GROUPS, SERVICE


class Service(unohelper.Base):
    def __init__(self, context: Any) -> None:
        self.context = context


class Functions(Service, XAddIn, XServiceName):
    name = ""

    def getServiceName(self) -> str:
        return self.name

    def getLocale(self) -> Any:
        return Locale("en", "US", "")

    def _from_the_registration(self, *args: Any) -> str:
        """Calc needs XAddIn, but takes names and help from CalcAddIns.xcu."""
        return ""

    setLocale = getProgrammaticFuntionName = getDisplayFunctionName = _from_the_registration  # sic
    getFunctionDescription = getDisplayArgumentName = getArgumentDescription = _from_the_registration
    getProgrammaticCategoryName = getDisplayCategoryName = _from_the_registration


def functions_of(group: str, context: Any) -> Functions:
    members: dict[str, Any] = {name: staticmethod(functions.named(name)) for name in GROUPS[group]}
    interface = uno.getClass(f"org.qtsxl.X{group}")
    return type(group, (Functions, interface), {"name": f"{SERVICE}.{group}", **members})(context)


class Commands(Service, XJobExecutor, XJob):
    def trigger(self, command: str) -> None:
        """From the menu."""
        commands.run_and_show(self.context, command)

    def execute(self, arguments: Any) -> str:
        """From a script, which names the Command and the document as Model, and gets the message back."""
        given = {item.Name: item.Value for item in arguments}
        return commands.run(self.context, given["Model"], given["Command"])[1]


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


_SERVICES: dict[str, Any] = {f"{SERVICE}.{group}": partial(functions_of, group) for group in GROUPS}
_SERVICES.update({"org.qtsxl.Commands": Commands, "org.qtsxl.Hooks": Hooks})

g_ImplementationHelper = unohelper.ImplementationHelper()
for _name, _create in _SERVICES.items():
    # Not also as com.sun.star.sheet.AddIn: Calc would then load every function at every start.
    g_ImplementationHelper.addImplementation(_create, _name, (_name,))
