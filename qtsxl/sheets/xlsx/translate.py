"""Rewriting a workbook's formula as one that the engine computes just as a spreadsheet would.

Names and tables become what they stand for. Our formulas, and what the engine lacks, become calls of
the QTS functions that `engine_run` gives it. Whatever it would get wrong raises `CannotCompute`.
"""

import re
from functools import lru_cache

from qtsxl.core.errors import QueueError, suggest
from qtsxl.core.kinds import Number
from qtsxl.models import registry
from qtsxl.sheets.xlsx import functions
from qtsxl.sheets.xlsx.address import MAX_ROW, parse_area, shift, split_sheet
from qtsxl.sheets.xlsx.engine import engine_has
from qtsxl.sheets.xlsx.structured import table_area
from qtsxl.sheets.xlsx.syntax import Call, CannotCompute, Constant, Expression, Operand, Operator, parse
from qtsxl.sheets.xlsx.terms import Layout, Term, applied, is_line, operation, picks_many, spread
from qtsxl.sheets.xlsx.worksheet import Formula

_EXPONENT_OR_FRACTION = re.compile(r"[0#.][eE][-+]|\?")
_MAX_NAME_USES = 2000  # in one formula; more means that names define each other in a circle


class Translation:
    """One formula's text for the engine. `number` tells the QTS functions which formula calls them."""

    def __init__(self, formula: Formula, number: int, layout: Layout) -> None:
        self._own, self._number, self._layout, self._book = formula.area, number, layout, layout.book
        self._variables: dict[str, Term] = {}
        self._name_uses = 0
        self.ours: set[str] = set()  # the formulas of ours that it calls
        self.looks_around = False  # it reads cells that it does not name, as by OFFSET
        if formula.kind == "dataTable":
            raise CannotCompute("is part of a what-if data table")
        term = self._expression(parse(formula.text), arrays=formula.kind != "cell")
        if formula.kind == "cell":
            self.text = f"=@({term.text})" if term.many else f"={term.text}"
        else:
            self.text = f"=QTS.KEEP({number},{self._layout.values(term).text})"

    def _expression(self, items: Expression, arrays: bool) -> Term:
        """`arrays` is whether operators and functions work through whole ranges, as in an array formula."""
        if len(items) == 1 and not isinstance(items[0], Operator):
            return self._operand(items[0], arrays)
        parts = self._with_ranges_joined(items, arrays)
        if len(parts) == 1 and isinstance(parts[0], Term):
            return parts[0]
        return operation([part if isinstance(part, str) else self._layout.single(part, arrays) for part in parts])

    def _with_ranges_joined(self, items: Expression, arrays: bool) -> list[Term | str]:
        parts: list[Term | str] = []
        for item in items:
            if isinstance(item, Operator):
                if item.sign == "," or item.sign.isspace():
                    raise CannotCompute("joins or intersects ranges, which is not supported")
                parts.append(self._layout.spill(parts.pop()) if item.sign == "#" and parts else item.sign)
                continue
            term = self._operand(item, arrays)
            if len(parts) > 1 and parts[-1] == ":" and isinstance(start := parts[-2], Term):
                # The cells between the two ends are known only once both are computed.
                self.looks_around = True
                parts[-2:] = [Term(f"{start.text}:{term.text}", many=True, is_reference=True)]
            elif parts and isinstance(parts[-1], Term):
                raise CannotCompute("has a formula that cannot be read")
            else:
                parts.append(term)
        return parts

    def _operand(self, item: Operand, arrays: bool) -> Term:
        if isinstance(item, Constant):
            return Term("#REF!" if item.text.endswith("#REF!") else item.text, item.is_array, is_constant=True)
        return self._call(item, arrays) if isinstance(item, Call) else self._reference(item.text)

    def _reference(self, text: str) -> Term:
        if variable := self._variables.get(text.casefold()):
            return variable
        text = text.removeprefix("[0]!")  # this workbook
        if text.endswith("]") and (area := table_area(self._book, text, self._own.top)):
            return self._layout.cells(area)
        named, rest = split_sheet(text)
        if named and "!" in named and ":" in named:  # Sheet1!A1:Sheet1!B2
            named, start = split_sheet(text[: text.index(":", text.index("!"))])
            rest = f"{start}:{rest}"
        sheet = self._book.sheet_named(named) if named else self._own.sheet
        if sheet is None:
            what = "another workbook" if "[" in text else "several sheets" if ":" in str(named) else "no sheet"
            raise CannotCompute(f"uses {text}, which refers to {what}")
        if area := parse_area(rest, sheet):
            return self._layout.cells(area)
        if definition := self._definition(rest, sheet):
            term = self._expression(definition, arrays=True)
            return term if term.is_reference else term._replace(text=f"({term.text})")
        if area := table_area(self._book, rest, self._own.top):
            return self._layout.cells(area)
        if ":" in rest:  # from one name to another
            start, _, end = text.rpartition(":")
            self.looks_around = True
            return Term(f"{self._reference(start).text}:{self._reference(end).text}", True, True)
        raise CannotCompute(f"uses the name {text}, which is not defined")

    def _definition(self, name: str, sheet: str) -> Expression | None:
        formula = self._book.definition(name, sheet)
        if not formula:
            return None
        self._name_uses += 1
        if self._name_uses > _MAX_NAME_USES:
            raise RecursionError
        # A file holds a name's relative addresses as they read from A1.
        return parse(shift(formula, self._own.top - 1, self._own.left - 1))

    def _call(self, call: Call, arrays: bool) -> Term:
        name, arguments = call
        if name == "LET" and len(arguments) % 2:
            return self._let(arguments[:-1:2], arguments[1::2], arguments[-1], arrays, in_turn=True)
        match self._definition(name, self._own.sheet) if name and not engine_has(name) else None:
            case [Call("LAMBDA", [*names, body])] if len(names) == len(arguments) and not _is_formula(name):
                return self._let(names, arguments, body, True, in_turn=False)
        if name in ("", "SINGLE", "ANCHORARRAY") and len(arguments) == 1:
            term = self._expression(arguments[0], arrays or bool(name))
            if name:
                return Term(f"(@({term.text}))") if name == "SINGLE" else self._layout.spill(term)
            return term if term.is_reference else term._replace(text=f"({term.text})")
        if name == "LOOKUP" and len(arguments) in (2, 3):
            return self._lookup(*arguments)
        if name in functions.CHOOSERS:
            return self._choice(name, [self._expression(argument, arrays) for argument in arguments], arrays)
        if name and engine_has(name) and name not in functions.UNAVAILABLE:
            return self._native(name, arguments, arrays)
        if _knows(name):
            return self._ours(name, arguments, arrays)
        raise CannotCompute(f"calls {name or 'a function'}, which qtsxl does not have{_nearest(name)}")

    def _ours(self, name: str, arguments: list[Expression], arrays: bool) -> Term:
        self.ours.add(name)
        terms = [self._layout.values(self._expression(argument, arrays)) for argument in arguments]
        function = registry.function(name)
        spreads = any(t.many and isinstance(p.kind, Number) for t, p in zip(terms, function.params, strict=False))
        texts = [str(self._number), f'"{name}"', *(term.text or '""' for term in terms)]
        return Term(f"QTS.CALL({','.join(texts)})", many=spreads or not function.shape.single)

    def _let(
        self,
        names: list[Expression],
        values: list[Expression],
        body: Expression,
        arrays: bool,
        *,
        in_turn: bool,
    ) -> Term:
        """LET, or a named LAMBDA, with variables renamed so that none can hide another."""
        outer, inner, texts = self._variables, dict(self._variables if in_turn else {}), []
        for name, value in zip(names, values, strict=False):
            if len(name) != 1:
                raise CannotCompute("has a formula that cannot be read")
            self._variables = inner if in_turn else outer
            term = self._expression(value, arrays=True)
            self._name_uses += 1
            variable = term if term.area else term._replace(text=f"_v{self._name_uses}", is_constant=False)
            texts += [] if term.area else [variable.text, term.text]
            inner[str(name[0][0]).casefold()] = variable
        self._variables = inner
        result = self._expression(body, arrays)
        self._variables = outer
        return Term(f"LET({','.join([*texts, result.text])})", result.many) if texts else result

    def _lookup(self, key: Expression, keys: Expression, results: Expression | None = None) -> Term:
        """As INDEX and MATCH, since the engine's LOOKUP takes the blanks after a list for zeros."""
        area = self._expression(keys, arrays=True).area
        if not results and area and area.height > 1 < area.width:
            name, last = ("HLOOKUP", area.height) if area.width > area.height else ("VLOOKUP", area.width)
            return self._native(name, [key, keys, [Constant(str(last))]], arrays=True)
        if not results and not area:
            return self._native("LOOKUP", [key, keys], arrays=True)
        found = self._native("MATCH", [key, keys], arrays=True)
        terms = [self._expression(results or keys, arrays=True), found]
        return (
            spread("INDEX", [self._layout.values(terms[0]), found], "rv")
            if found.many
            else Term(applied("INDEX", terms))
        )

    def _choice(self, name: str, terms: list[Term], arrays: bool) -> Term:
        if name.startswith(("IFE", "IFN")):
            terms = [self._layout.single(term, arrays) for term in terms]
        elif terms:
            terms[0] = self._layout.single(terms[0], arrays)
        if terms and terms[0].many:
            terms = [self._layout.values(term) for term in terms]
            if name == "CHOOSE":
                return spread(name, terms, "v" * len(terms))
        is_reference = not (terms and terms[0].many) and any(t.many and t.is_reference for t in terms)
        return Term(applied(name, terms), any(term.many for term in terms), is_reference)

    def _native(self, name: str, arguments: list[Expression], arrays: bool) -> Term:
        single = functions.SINGLE_VALUED.get(name, ())
        terms: list[Term] = []
        roles = ""
        for position, argument in enumerate(arguments):
            role = "v" if position in single else "r"
            if role == "r" and (sheets := self._across_sheets(argument)):
                terms, roles = terms + sheets, roles + role * len(sheets)
                continue
            term = self._expression(argument, arrays or (role == "r" and name in functions.FORCE_ARRAYS))
            terms.append(self._layout.single(term, arrays) if role == "v" else term)
            roles += role
        self._check(name, terms)
        if name in functions.ROUND_FIRST:
            terms = [self._layout.rounded(term) for term in terms]
        if name in ("ROW", "COLUMN", "ROWS", "COLUMNS"):
            return self._geometry(name, terms, arrays)
        if any(term.many and role == "v" for term, role in zip(terms, roles, strict=True)):
            if name in ("OFFSET", "INDIRECT"):
                raise CannotCompute(f"gives {name} an array, which is not supported")
            return spread(name, [self._layout.values(term) for term in terms], roles)
        if name == "INDIRECT":
            terms = [Term(f"QTS.ADDRESS({self._number},{','.join(term.text for term in terms)})")]
        self.looks_around |= name in ("OFFSET", "INDIRECT")
        if name == "XLOOKUP" and len(terms) > 2:
            return Term(applied(name, terms), not is_line(terms[2]))
        if name == "INDEX" and terms:
            return Term(applied(name, terms), picks_many(terms), terms[0].is_reference)
        return Term(applied(name, terms), name in functions.RETURN_ARRAYS, name in ("OFFSET", "INDIRECT"))

    def _across_sheets(self, argument: Expression) -> list[Term]:
        """The area on each sheet of an argument such as Jan:Mar!B2."""
        named, rest = split_sheet(argument[0][0]) if len(argument) == 1 else (None, "")
        if not named or ":" not in named or not (area := parse_area(rest, "")):
            return []
        sheets, ends = self._book.sheet_names, [self._book.sheet_named(end) for end in named.split(":")]
        places = sorted(sheets.index(end) for end in ends if end)
        span = sheets[places[0] : places[-1] + 1] if len(places) == len(ends) else []
        return [self._layout.cells(area._replace(sheet=sheet)) for sheet in span]

    def _check(self, name: str, terms: list[Term]) -> None:
        if name not in functions.SINGLE_VALUED and any(term.many for term in terms):
            raise CannotCompute(f"gives {name} a range, which is not supported")
        if name == "TEXT" and terms and terms[-1].is_constant and _EXPONENT_OR_FRACTION.search(terms[-1].text):
            raise CannotCompute(f"gives TEXT the format {terms[-1].text}, which is not supported")
        if name == "AGGREGATE" and not (terms and terms[0].text in map(str, range(1, 12))):
            raise CannotCompute("uses AGGREGATE for a function past number 11, which is not supported")
        if name in ("SUBTOTAL", "AGGREGATE"):
            sheets = {term.area.sheet if term.area else self._own.sheet for term in terms if term.many}
            if any(self._book.sheets[sheet].hides_rows for sheet in sheets):
                raise CannotCompute(f"uses {name} on a sheet with hidden rows, which is not supported")

    def _geometry(self, name: str, terms: list[Term], arrays: bool) -> Term:
        """ROW and its kin read no cell, so a formula may give them its own address."""
        area, down = terms[0].area if terms else self._own, name.startswith("ROW")
        if area:
            start, count = map(str, (area.top, area.height) if down else (area.left, area.width))
        else:
            start, count = (applied(name.rstrip("S") + ending, terms) for ending in ("", "S"))
        if name.endswith("S") or not arrays or count == "1":
            return Term(count if name.endswith("S") else start)
        if area and down and area.height == MAX_ROW:
            count = str(self._layout.used.bottom)
        return Term(f"SEQUENCE({count},1,{start})" if down else f"SEQUENCE(1,{count},{start})", many=True)


@lru_cache(maxsize=4096)
def _knows(name: str) -> bool:
    return registry.knows(name)


@lru_cache(maxsize=4096)
def _nearest(name: str) -> str:
    """A hint for a name that begins as one model's formulas do."""
    try:
        formulas = registry.formulas(registry.model(name.partition("_")[0]))
    except QueueError:
        return ""
    hint = suggest(name, (formula.name for formula in formulas)).strip(":. ")
    return f" ({hint})" if hint else ""


def _is_formula(name: str) -> bool:
    """Ours, not another add-in's: a user's own LAMBDA may well be called Traffic."""
    return _knows(name) and registry.function(name).model is not None
