"""Reading a distribution's text, such as `erlang(k=3, mean=2)`. Nothing in it is ever evaluated."""

import re
from functools import lru_cache
from typing import Any

from qtsxl.core.cells import quote
from qtsxl.core.errors import Unreadable, require_size, suggest
from qtsxl.distributions.base import Distribution
from qtsxl.distributions.bounded import Triangular, Uniform
from qtsxl.distributions.counts import Binomial, Geometric, Poisson
from qtsxl.distributions.discrete import Constant, Discrete, Empirical
from qtsxl.distributions.gamma import Erlang, Exponential, Gamma
from qtsxl.distributions.normal import Normal
from qtsxl.distributions.parameters import Parameter, write
from qtsxl.distributions.phase_type import PhaseType
from qtsxl.distributions.skewed import Lognormal, Pareto, Weibull
from qtsxl.distributions.stages import Coxian, Hyperexponential, Hypoexponential

FAMILIES: dict[str, type[Distribution]] = {
    family.family: family
    for family in (
        *(Exponential, Constant, Erlang, Gamma, Uniform, Triangular, Normal, Lognormal, Weibull, Pareto),
        *(Hyperexponential, Hypoexponential, Coxian, PhaseType),
        *(Discrete, Empirical, Geometric, Poisson, Binomial),
    )
}
LONGEST_TEXT = 2_000_000
_DEEPEST_LIST = 2
_RATE = Parameter("rate", "Rate", 0.5, time=-1)
_OTHER_NAMES = {
    "exponential": "exp",
    "constant": "det",
    "deterministic": "det",
    "sample": "empirical",
    "gaussian": "normal",
}
_CALL = re.compile(r"([a-z]+)(?:\((.*)\))?")
_NAME = re.compile(r"([a-z]+)=")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?")
_SPLIT_NUMBER = re.compile(r"[0-9.]\s+[0-9.]")


def example(family: type[Distribution]) -> str:
    return f"{family.family}({', '.join(f'{p.name}={write(p.example)}' for p in family.parameters)})"


def parse(text: str) -> Distribution:
    """The distribution that a text describes. Letter case and spaces do not matter."""
    require_size(len(text), LONGEST_TEXT, "characters of text", "give the values as a range instead")
    return _parse(text)


@lru_cache(maxsize=128)
def _parse(text: str) -> Distribution:
    compact = "".join(text.split()).lower().replace("−", "-")
    call = _CALL.fullmatch(compact)
    if not call:
        raise Unreadable(f"Cannot read {quote(text)} as a distribution: write one such as exp(mean=2).")
    family = _family(call[1])
    if split := _SPLIT_NUMBER.search(text):  # Dropping this space would join two numbers into one.
        raise _misread(family, f"a comma between the numbers at {quote(text[split.start() :][:12])}")
    given = _Reader(family, call[2] or "").arguments()
    if family is Exponential and set(given) == {"rate"}:
        given = {"mean": 1 / _RATE.read("exp", given["rate"])}
    names = [parameter.name for parameter in family.parameters]
    if set(given) != set(names):
        raise _misread(family, "either mean or rate" if family is Exponential else f"just {' and '.join(names)}")
    return family(**given)


def _family(name: str) -> type[Distribution]:
    if name in FAMILIES:
        return FAMILIES[name]
    ending = suggest(_OTHER_NAMES.get(name, name), FAMILIES)
    raise Unreadable(
        f"There is no distribution called {quote(name)}"
        + (ending if ending != "." else f": use one of {', '.join(FAMILIES)}.")
    )


def _misread(family: type[Distribution], wanted: str) -> Unreadable:
    return Unreadable(f"{family.family}(…) needs {wanted}, as in {example(family)}.")


class _Reader:
    """Reads `name=value, …`, where a value is a number or a bracketed list of values."""

    def __init__(self, family: type[Distribution], text: str) -> None:
        self.family, self.text, self.at = family, text, 0

    def arguments(self) -> dict[str, Any]:
        given: dict[str, Any] = {}
        while self.at < len(self.text):
            if given:
                self._expect(",", "a comma")
            name = self._match(_NAME, "a parameter's name and = (decimals take a point)")[1]
            if name in given:
                raise _misread(self.family, f"{quote(name)} only once")
            given[name] = self._value(depth=0)
        return given

    def _value(self, depth: int) -> Any:
        if depth == _DEEPEST_LIST or not self._skip("["):
            return float(self._match(_NUMBER, "a number")[0])
        items: list[Any] = []
        while not self._skip("]"):
            if items:
                self._expect(",", "a comma or ]")
            items.append(self._value(depth + 1))
        return items

    def _skip(self, mark: str) -> bool:
        found = self.text.startswith(mark, self.at)
        self.at += found
        return found

    def _expect(self, mark: str, wanted: str) -> None:
        if not self._skip(mark):
            raise self._stuck(wanted)

    def _match(self, pattern: re.Pattern[str], wanted: str) -> re.Match[str]:
        if not (found := pattern.match(self.text, self.at)):
            raise self._stuck(wanted)
        self.at = found.end()
        return found

    def _stuck(self, wanted: str) -> Unreadable:
        rest = self.text[self.at :]
        return _misread(self.family, f"{wanted} at {quote(rest[:12]) if rest else 'its end'}")
