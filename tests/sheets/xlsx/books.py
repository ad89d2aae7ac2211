"""Small workbooks for tests."""

import io
import zipfile

import xlsxwriter

from qtsxl.sheets.xlsx import Book

STALE = -99.0  # what each formula is stored with


def build(cells, names=None, extra=None, stale=STALE):
    """Cells by address, on sheet S unless one is named. "{=...}" is an array, and "#=..." a dynamic one."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "use_future_functions": True}) as workbook:
        workbook.add_worksheet("S")
        for reference, content in cells.items():
            name, _, address = reference.rpartition("!")
            sheet = workbook.get_worksheet_by_name(name or "S") or workbook.add_worksheet(name)
            whole = address if ":" in address else f"{address}:{address}"
            if isinstance(content, list):
                sheet.write_column(address, content)
            elif str(content).startswith("{="):
                sheet.write_array_formula(whole, content, None, stale)
            elif str(content).startswith("#="):
                sheet.write_dynamic_array_formula(whole, content[1:], None, stale)
            elif str(content).startswith("="):
                sheet.write_formula(address, content, None, stale)
            else:
                sheet.write(address, content)
        for name, formula in (names or {}).items():
            workbook.define_name(name, formula)
        if extra:
            extra(workbook, workbook.worksheets()[0])
    return buffer.getvalue()


def parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(contents):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in contents.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def with_sheet_data(xml, namespace_prefix=""):
    """A workbook whose one sheet holds exactly these rows."""
    sheet = f'<worksheet xmlns="{_MAIN}"><dimension ref="A1"/><sheetData>{xml}</sheetData></worksheet>'
    if namespace_prefix:
        sheet = sheet.replace("</", "\0").replace("<", "<x:").replace("\0", "</x:").replace("xmlns", "xmlns:x")
    return zipped(parts(build({})) | {"xl/worksheets/sheet1.xml": sheet})


def values(book, reference):
    """One cell's value, or a range's in one list."""
    flat = [cell for row in book.read(book.area(reference)) for cell in row]
    return flat if ":" in reference else flat[0]


def solved(data):
    """The workbook as it reads after being recalculated and saved, and the report."""
    book = Book(data)
    report = book.recalculate()
    return Book(book.to_bytes()), report


_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
