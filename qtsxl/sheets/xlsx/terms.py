"""The pieces of a formula in the engine's words, and what is known of each before any calculation."""

from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from qtsxl.sheets.xlsx.address import MAX_COLUMN, MAX_ROW, Area, Place
from qtsxl.sheets.xlsx.book import MAX_CELLS, Book
from qtsxl.sheets.xlsx.syntax import CannotCompute

_COMPARISONS = frozenset({"=", "<>", "<", ">", "<=", ">="})


class Term(NamedTuple):
    text: str
    many: bool = False  # it may hold several values
    is_reference: bool = False
    area: Area | None = None  # its cells, where they are known before any calculation
    is_constant: bool = False


class Layout(NamedTuple):
    """What a translation needs to know of the whole workbook."""

    book: Book
    keys: Mapping[str, str]  # each sheet's name in the engine, which needs no quotes
    extents: Mapping[Place, Area]  # the cells that each formula fills, by its first
    used: Area  # holds every cell in use on any sheet

    def address(self, area: Area) -> str:
        return f"{self.keys[area.sheet]}!{area.address}"

    def single(self, term: Term, arrays: bool) -> Term:
        """A term where one value is wanted. In an ordinary cell a range gives the cell in line with it."""
        if term.many and term.is_reference and not arrays:
            return Term(f"(@({term.text}))")
        return self.values(term)

    def values(self, term: Term) -> Term:
        """A term whose every cell will be read, so whole rows and columns stop where the cells in use do."""
        area, used = term.area, self.used
        if area is None or not term.many:
            return term
        bottom = used.bottom if area.height == MAX_ROW else area.bottom
        area = area._replace(bottom=bottom, right=used.right if area.width == MAX_COLUMN else area.right)
        if area.size > MAX_CELLS:
            raise CannotCompute(f"works through more than {MAX_CELLS:,} cells")
        return self.cells(area)

    def cells(self, area: Area) -> Term:
        return Term(self.address(area), area.size > 1, True, area)

    def spill(self, corner: Term | str) -> Term:
        area = corner.area if isinstance(corner, Term) else None
        extent = area and self.extents.get(area[:3])
        return self.cells(extent) if extent else Term("#REF!")

    def rounded(self, term: Term) -> Term:
        if term.is_constant or not term.text:
            return term
        return Term(f"QTS.ROUND({self.values(term).text})", term.many)


def applied(name: str, terms: list[Term]) -> str:
    return f"{name}({','.join(term.text for term in terms)})"


def spread(name: str, terms: list[Term], roles: str) -> Term:
    roles = "".join(role if term.text else "-" for term, role in zip(terms, roles, strict=True))
    return Term(f'QTS.SPREAD("{name}","{roles}",{",".join(term.text or "0" for term in terms)})', many=True)


def picks_many(terms: list[Term]) -> bool:
    """Whether INDEX may give a whole row or column."""
    source, *indices = terms
    return any(index.text in ("", "0") for index in indices) or (len(indices) < 2 and not is_line(source))


def is_line(term: Term) -> bool:
    return term.area is not None and 1 in (term.area.height, term.area.width)


def operation(parts: list[Term | str]) -> Term:
    many = any(isinstance(part, Term) and part.many for part in parts)
    return Term("".join(_between(parts, _COMPARISONS, "QTS.ROUND")), many)


def _between(parts: list[Term | str], signs: frozenset[str], rounding: str) -> Iterator[str]:
    """The text of the parts, with what stands between these signs cut to a spreadsheet's 15 digits."""
    runs = [(is_sign, list(run)) for is_sign, run in groupby(parts, lambda part: part in signs)]
    for is_sign, run in runs:
        if signs is _COMPARISONS and "&" in run:
            yield from _between(run, frozenset("&"), "QTS.TEXT")
            continue
        text = "".join(part if isinstance(part, str) else part.text for part in run)
        # A range is compared as it stands: rounding each cell of a long one would be slow.
        is_plain = (
            len(run) == 1
            and isinstance(run[0], Term)
            and (run[0].is_constant or (run[0].many and signs is _COMPARISONS))
        )
        yield text if is_sign or is_plain or len(runs) == 1 else f"{rounding}({text})"
