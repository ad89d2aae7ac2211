"""Workbooks load, recalculate, save and load again in real Calc, and keep plain names."""

import re
import zipfile

import pytest
import xlsxwriter

SPELLINGS = ["MMC_LQ", "mmc_lq", "_xll.MMC_LQ", "_xludf.MMC_LQ", "[1]!MMC_LQ", "ORG.QTSXL.FUNCTIONS.MMC_LQ",
             r"'C:\Add ins\qtsxl.xlam'!MMC_LQ"]  # fmt: skip
LINK = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def write_book(path):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Plan")
        sheet.write("E1", 6)
        for row, name in enumerate(SPELLINGS):
            sheet.write_formula(row, 0, f"={name}(E1,3,3)", None, -1)
        book.define_name("queue", "=MMC_LQ(Plan!$E$1,3,3)")
        book.define_name("Plan!local", "=MMC_LQ(Plan!$E$1,3,3)")
        sheet.write_formula("A8", "=queue", None, -1)
        sheet.write_formula("A9", "=local", None, -1)
        sheet.write_dynamic_array_formula("A10", "=MMC_LQ(E1,3,3)", None, -1)
        sheet.write_array_formula("B1:C2", "{=MMC_LQ(E1,{3;3},{3,3})}", None, -1)
        sheet.write_formula("B4", '="ORG.QTSXL.FUNCTIONS.MMC_LQ( and mmc_lq( "&MMC_CHECK(E1,3,3)', None, "")
    add_link_to_addin(path)


def add_link_to_addin(path):
    """What Excel saves for [1]!: a part that holds the add-in's path and the names used."""
    with zipfile.ZipFile(path) as book:
        parts = {name: book.read(name).decode() for name in book.namelist()}
    for name, before, addition in [
        ("xl/workbook.xml", "<definedNames>",
         '<externalReferences><externalReference r:id="rId99"/></externalReferences>'),
        ("xl/_rels/workbook.xml.rels", "</Relationships>",
         f'<Relationship Id="rId99" Type="{LINK}/externalLink" Target="externalLinks/externalLink1.xml"/>'),
        ("[Content_Types].xml", "</Types>", '<Override PartName="/xl/externalLinks/externalLink1.xml" ContentType='
         '"application/vnd.openxmlformats-officedocument.spreadsheetml.externalLink+xml"/>'),
    ]:  # fmt: skip
        parts[name] = parts[name].replace(before, addition + before)
    parts["xl/externalLinks/externalLink1.xml"] = (
        f'<externalLink xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main" xmlns:r="{LINK}">'
        '<externalBook r:id="rId1"><sheetNames><sheetName val="Sheet1"/></sheetNames><definedNames>'
        '<definedName name="MMC_LQ"/></definedNames></externalBook></externalLink>'
    )
    parts["xl/externalLinks/_rels/externalLink1.xml.rels"] = (
        '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="rId1" '
        f'Type="{LINK}/externalLinkPath" Target="qtsxl.xlam" TargetMode="External"/></Relationships>'
    )
    with zipfile.ZipFile(path, "w") as book:
        for name, xml in parts.items():
            book.writestr(name, xml)


def change_and_save(office, path, lam, saved):
    document = office.open(path)
    sheet, modified = document.Sheets.getByIndex(0), document.isModified()
    loaded = office.values(sheet.getCellRangeByName("A1:C10"))
    sheet.getCellRangeByName("E1").Value = lam
    document.store() if saved == path else office.save_as(document, saved)
    return modified, loaded, office.values(sheet.getCellRangeByName("A1:C10"))


def queues(rows):
    return [row[0] for row in rows] + rows[0][1:] + rows[1][1:]


def test_round_trip(calc, tmp_path):
    first, second = tmp_path / "first.xlsx", tmp_path / "second one.xlsx"
    write_book(first)
    modified, loaded, changed = calc.run(change_and_save, first, 3, second)
    assert not modified
    assert loaded[0][0] == pytest.approx(8 / 9)
    assert queues(changed) == pytest.approx([1 / 22] * 14)
    assert changed[3][1] == "ORG.QTSXL.FUNCTIONS.MMC_LQ( and mmc_lq( OK"

    _, _, changed = calc.run(change_and_save, second, 6, second)
    assert queues(changed) == pytest.approx([8 / 9] * 14)
    with zipfile.ZipFile(second) as book:
        xml = (book.read("xl/worksheets/sheet1.xml") + book.read("xl/workbook.xml")).decode()
    assert len(re.findall(r">MMC_LQ\(", xml)) == 11
    assert ">ORG.QTSXL" not in xml.replace(">ORG.QTSXL.FUNCTIONS.MMC_LQ( and", "")
    assert '"ORG.QTSXL.FUNCTIONS.MMC_LQ( and' in xml


def first_row(office, path):
    return office.values(office.open(path).Sheets.getByIndex(0).getCellRangeByName("A1:B1"))[0]


def test_a_read_only_file_is_bound_and_other_add_ins_keep_their_results(calc, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        book.read_only_recommended()
        sheet = book.add_worksheet()
        sheet.write_formula("A1", "=MMC_LQ(6,3,3)", None, -1)
        sheet.write_formula("B1", "=OTHERS(6)", None, 42)
    (tmp_path / "book.xlsx").chmod(0o444)
    assert calc.run(first_row, tmp_path / "book.xlsx") == [pytest.approx(8 / 9), 42]
