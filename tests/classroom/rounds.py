"""Playing teacher and student."""

import csv
import io
import zipfile

import openpyxl

from tests.cli.running import qtsxl

ROSTER = "id,name,email\n00417,Student One,a@example.org\n00418,Student Two,b@example.org\n10952,Student Three,\n"
SEED = 83920174655


def make(folder, set="mm1", roster=ROSTER, seed=SEED, *flags):
    folder.mkdir(exist_ok=True)
    (folder / "roster.csv").write_text(roster, encoding="utf-8")
    return qtsxl("class", "make", set, "--roster", folder / "roster.csv", "--seed", seed, "-o", folder, *flags)


def sheet_rows(path, sheet):
    header, *rows = openpyxl.load_workbook(path)[sheet].values
    return [dict(zip(header, row, strict=True)) for row in rows]


def column(folder, id, heading="answer"):
    return [row[heading] for row in sheet_rows(folder / "key.xlsx", "Key") if row["id"] == id]


def filled(path, answers, **cells):
    """The workbook's bytes with these answers, and these cells on Workings."""
    book = openpyxl.load_workbook(path)
    for number, answer in enumerate(answers, start=1):
        ((sheet, cell),) = book.defined_names[f"ans_{number}"].destinations
        book[sheet][cell.replace("$", "")] = answer
    for cell, value in cells.items():
        book["Workings"][cell] = value
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data, method)
    return stream.getvalue()


def grade(key, returned, output):
    """The rows of the CSV by id, and what was printed."""
    printed = qtsxl("class", "grade", key, returned, "-o", output).text
    with output.open(encoding="utf-8-sig", newline="") as file:
        return {row["id"]: row for row in csv.DictReader(file)}, printed
