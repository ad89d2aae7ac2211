"""The questions that lead to a model, and the answers that each model allows."""

from typing import NamedTuple


class Question(NamedTuple):
    key: str
    heading: str
    text: str
    weight: int  # how much it misleads to ignore the answer
    answers: dict[str, str]  # by key, the simplest first; no text has a comma or is part of another


QUESTIONS = (
    Question("scope", "System", "What are you studying?", 1000, {
        "steady": "One station under a steady demand",
        "changing": "One station as demand or staffing changes",
        "open": "A network that customers enter and leave",
        "closed": "A network with a fixed number of customers",
    }),
    Question("servers", "Servers", "How many servers are there, at a station?", 100, {
        "one": "One",
        "several": "Several",
        "ample": "So many that nobody waits",
    }),
    Question("arrivals", "Arrivals", "How do customers arrive?", 13, {
        "poisson": "One by one at random",
        "groups": "In groups at random",
        "renewal": "By appointment or in another pattern",
        "few": "From a small fixed population",
    }),
    Question("service", "Service times", "How long does a service take?", 10, {
        "exp": "It varies a lot (exponential)",
        "constant": "Always the same",
        "general": "Another distribution or my own data",
    }),
    Question("room", "Room", "Is the room to wait limited?", 16, {
        "endless": "No limit",
        "limited": "Limited",
        "none": "No room at all",
    }),
    Question("leaving", "Giving up", "Do people give up?", 17, {
        "patient": "Never",
        "renege": "They leave after waiting a while",
        "balk": "They will not join a long line",
        "retry": "They try again if turned away",
    }),
    Question("order", "Order", "Who is served next?", 9, {
        "fcfs": "Whoever came first",
        "priority": "The highest priority class",
        "shuffled": "The newest or anybody at random",
    }),
)  # fmt: skip

_NOBODY_WAITS = "ample room leaving order"
_NO_LINE = "one several none order"
_ANY_GAPS = "poisson renewal"
_SIMULATED = f"one several {_ANY_GAPS} few service room patient renege fcfs shuffled"

# A model, and the answers that it allows; of those that fit, the first is offered. A question's own key allows
# any answer to it, and a question that is not mentioned must have its simplest answer.
_MODELS = (
    ("MM1", ""),
    ("MMC", "one several"),
    ("MMINF", _NOBODY_WAITS),
    ("MGINF", f"{_NOBODY_WAITS} service"),
    ("MMCC", _NO_LINE),
    ("MGCC", f"{_NO_LINE} service"),
    ("ENGSET", f"{_NO_LINE} few"),
    ("MM1K", "limited"),
    ("MMCK", "one several limited"),
    ("ERLANGA", "one several room renege"),
    ("BALK", "one several balk"),
    ("RETRIAL", "one several none retry"),
    ("REPAIR", "servers few endless limited"),
    ("MD1", "constant"),
    ("MDC", "one several constant"),
    ("MG1", "service"),
    ("MG1K", "service limited"),
    ("MG1FS", "service few"),
    ("MG1BALK", "service balk"),
    ("GM1", _ANY_GAPS),
    ("GMC", f"one several {_ANY_GAPS}"),
    ("GMCK", f"one several {_ANY_GAPS} limited none"),
    ("GG1", f"{_ANY_GAPS} service"),
    ("MXM1", "groups"),
    ("MXMC", "one several groups"),
    ("MXG1", "groups service"),
    ("MM1PRIO", "priority"),
    ("MMCPRIO", "one several priority"),
    ("MG1PRIO", "priority service"),
    ("MMCRSS", "one several shuffled"),
    ("MMCLCFS", "one several shuffled"),
    ("MG1LCFS", "service shuffled"),
    ("QUEUE", _SIMULATED),
    ("MGC", "one several service"),
    ("SIM", _SIMULATED),
    ("SIMCLASS", f"one several {_ANY_GAPS} service room patient renege priority"),
    ("GGAPPROX", f"one several {_ANY_GAPS} service"),
    ("MTMC", "changing servers room patient renege"),
    ("STAFF", "changing several patient renege"),
    ("FLUID", "changing one several renewal constant"),
    ("JACKSON", "open servers"),
    ("CLOSED", "closed servers arrivals"),
    ("BLOCKING", "open limited none"),
    ("QNA", f"open one several {_ANY_GAPS} service"),
    ("SIMNET", f"open servers {_ANY_GAPS} service"),
    ("SIMNET", "closed servers arrivals service"),
)


def allowed() -> list[tuple[str, list[list[str]]]]:
    """Each model, and for each question the texts of the answers that it allows."""
    return [(id, [_allowed(question, words.split()) for question in QUESTIONS]) for id, words in _MODELS]


def _allowed(question: Question, words: list[str]) -> list[str]:
    texts = [text for key, text in question.answers.items() if key in words or question.key in words]
    return texts or list(question.answers.values())[:1]
