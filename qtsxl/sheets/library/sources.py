"""Where in the books each model is treated, read from its `source`."""

import re
from typing import NamedTuple

from qtsxl.core.model import Spec

WORKS = {
    "Shortle": "Shortle, Thompson, Gross and Harris: Fundamentals of Queueing Theory, 5th edition, 2018",
    "Kleinrock": "Kleinrock: Queueing Systems, Volume I: Theory, 1975",
    "Bolch": "Bolch, Greiner, de Meer and Trivedi: Queueing Networks and Markov Chains",
    "Çinlar": "Lecture notes on Çinlar: Introduction to Stochastic Processes",
    "Omahen": "Omahen and Marathe: Analysis & Applications of the Delay Cycle for the M/M/c Queueing System, 1975",
}


class Place(NamedTuple):
    work: str
    part: str  # such as §3.3-3.4 or Example 6.8; empty for the whole work

    @property
    def order(self) -> tuple[object, ...]:
        """As in the book: by chapter, and in each the sections before the examples and problems."""
        numbers = [int(digits) for digits in re.findall(r"\d+", self.part.partition("-")[0])]
        kind = re.sub(r"[§\d.-]+", "", self.part)
        unnumbered = not numbers or self.part.startswith(("Appendix", "Lemma", "Theorem"))
        rank = list(WORKS).index(self.work) if self.work in WORKS else len(WORKS)
        return rank, self.work, unnumbered, [] if unnumbered else numbers[:1], kind, numbers


def places_of(spec: Spec) -> list[Place]:
    """A source reads "Shortle §3.2, §3.12; Kleinrock §3.2"."""
    places = []
    for citation in spec.source.replace("Cinlar", "Çinlar").split(";"):
        work, _, parts = citation.strip().partition(" ")
        if work not in WORKS:
            work, parts = citation.strip(), ""
        places += [Place(work, part.strip()) for part in parts.split(",")]
    return places
