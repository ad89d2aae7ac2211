"""Using a template as a program would: by its names."""

import functools

import pytest

import qtsxl
from qtsxl.core.cells import trimmed
from qtsxl.sheets.fill import BookSheet, refill_book
from qtsxl.sheets.template import Page, workbook_bytes
from qtsxl.sheets.xlsx import Book


class Opened(BookSheet):
    def __getitem__(self, name):
        """One cell, or the rows that are filled."""
        rows = self.book.read(self.book.area(name, self.name))
        return rows[0][0] if len(rows) == len(rows[0]) == 1 else trimmed(rows, name)

    def beside(self, name, rows, columns):
        area = self.book.area(name, self.name)
        return area._replace(top=area.top + rows, left=area.left + columns).resized(1, 1)

    def set(self, **cells):
        for name, value in cells.items():
            area = self.book.area(name, self.name)
            self.book.write(area, [[None] * area.width] * area.height)
            self.book.write(area, value if isinstance(value, list) else [[value]])
        return self

    def recalculate(self):
        assert not self.book.recalculate().skipped
        return self

    def solve(self):
        """As `qtsxl solve` does."""
        self.recalculate()
        return self.recalculate() if refill_book(self.book) else self

    def formulas(self):
        return [formula.text for formula in self.book.sheets[self.name].formulas.values()]

    def errors(self):
        return [value for value in self.book.sheets[self.name].values.values() if isinstance(value, qtsxl.QueueError)]


def opened(data):
    book = Book(data)
    return Opened(book, book.sheet_names[0])


@functools.cache
def template(model):
    return workbook_bytes([Page(model)])


def new(model, values=False, **inputs):
    return opened(workbook_bytes([Page(model, inputs or None)], values=values) if inputs or values else template(model))


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-13)


def column(rows):
    return [cell for (cell,) in rows]
