"""Runs on LibreOffice's Python. Carries out the tests' requests in a running Calc, one line of JSON each."""

import contextlib
import json
import sys
import time
import traceback

import uno
from com.sun.star.beans import NamedValue, PropertyValue
from com.sun.star.connection import NoConnectException


def connect(pipe):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    for _ in range(6000):
        try:
            return resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
        except NoConnectException:
            time.sleep(0.02)
    raise TimeoutError("Calc did not start")


def properties(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


class Office:
    """What a function passed to `Calc.run` gets as its first argument."""

    def __init__(self, pipe):
        self.context = connect(pipe)
        self.desktop = self.service("com.sun.star.frame.Desktop")
        self.documents = []

    def service(self, name):
        return self.context.ServiceManager.createInstanceWithContext(name, self.context)

    def open(self, path=None, hidden=True):
        url = uno.systemPathToFileUrl(path) if path else "private:factory/scalc"
        self.documents.append(self.desktop.loadComponentFromURL(url, "_blank", 0, properties(Hidden=hidden)))
        return self.documents[-1]

    def save_as(self, document, path):
        document.storeAsURL(uno.systemPathToFileUrl(path), properties(FilterName="Calc MS Excel 2007 XML"))

    def export_pdf(self, document, path):
        document.storeToURL(uno.systemPathToFileUrl(path), properties(FilterName="calc_pdf_Export"))

    def command(self, document, name):
        """Choose an item of the Queueing menu, and return what it says."""
        commands = self.service("org.qtsxl.Commands")
        return commands.execute((NamedValue("Command", name), NamedValue("Model", document)))

    def named(self, sheet, name):
        return sheet.NamedRanges.getByName(name).ReferredCells

    def values(self, cells):
        """Rows of what the cells hold; an error is its text, such as #NUM!."""
        return [
            [cells.getCellByPosition(j, i).String if value is None else value for j, value in enumerate(row)]
            for i, row in enumerate(cells.DataArray)
        ]

    def close_all(self):
        while self.documents:
            self.documents.pop().close(True)


def main():
    office = Office(sys.argv[1])
    for line in sys.stdin:
        source, name, args = json.loads(line)
        try:
            namespace = {"uno": uno, "time": time}
            exec(source, namespace)
            reply = {"value": namespace[name](office, *args)}
        except Exception:
            reply = {"failure": traceback.format_exc()}
        office.close_all()
        print(json.dumps(reply), flush=True)
    with contextlib.suppress(Exception):  # the connection may end before the answer comes
        office.desktop.terminate()


main()
