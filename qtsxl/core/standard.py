"""The standard measures, which get their words and unit once, and the names for groups of them."""

from dataclasses import dataclass, replace

from qtsxl.core.units import (
    CLASS,
    CUSTOMERS,
    NODE,
    PLAIN,
    PROBABILITY,
    RATE,
    TIME,
    TIME_SQUARED,
    Axis,
    Unit,
)


@dataclass(frozen=True)
class Meaning:
    label: str
    symbol: str
    unit: Unit
    help: str
    per: tuple[Axis, ...] = ()  # what the rows of a column, or the rows and columns of a block, stand for
    if_negative: float | None = None  # the value where the first argument, a count, is below 0


GROUPS = {
    "Means": "RHO L LQ W WQ",
    "States": "P0 PN L_VAR",
    "Tails": "PN_CDF PN_ATLEAST",
    "Waits": "PWAIT WQ_CDF WQ_SF WQ_INV W_CDF W_INV WQ_VAR W_VAR",
    "Entry": "QN PBLOCK LAMEFF",
    "Classes": "RHO L LQ W WQ CLASS_RHO CLASS_L CLASS_LQ CLASS_W CLASS_WQ",
}

_P = PROBABILITY
# fmt: off
_STANDARD = {
    "RHO": Meaning("Server utilisation", "ρ", _P, "The fraction of time that one server is busy."),
    "L": Meaning("Mean number in the system", "L", CUSTOMERS,
        "The average number of customers present, waiting or being served."),
    "LQ": Meaning("Mean number waiting", "Lq", CUSTOMERS,
        "The average number of customers in the queue, not counting those being served."),
    "W": Meaning("Mean time in the system", "W", TIME,
        "The average time from arriving to leaving, over the customers who are admitted."),
    "WQ": Meaning("Mean wait", "Wq", TIME,
        "The average time in the queue, over all admitted customers, including those who do not wait."),
    "P0": Meaning("Chance that the system is empty", "p0", _P, "The fraction of time with nobody present."),
    "PN": Meaning("Chance of n in the system", "pn", _P,
        "The fraction of time with exactly n customers present.", if_negative=0.0),
    "PN_CDF": Meaning("Chance of at most n in the system", "P(N ≤ n)", _P,
        "The fraction of time with n or fewer customers present.", if_negative=0.0),
    "PN_ATLEAST": Meaning("Chance of at least n in the system", "P(N ≥ n)", _P,
        "The fraction of time with n or more customers present.", if_negative=1.0),
    "QN": Meaning("Chance that an arrival finds n", "qn", _P,
        "The fraction of admitted arrivals who find exactly n customers ahead of them.", if_negative=0.0),
    "L_VAR": Meaning("Variance of the number in the system", "Var N", PLAIN,
        "How widely the number present spreads about its mean; its square root is the standard deviation."),
    "LQ_VAR": Meaning("Variance of the number waiting", "Var Nq", PLAIN,
        "How widely the queue's length spreads about its mean; its square root is the standard deviation."),
    "W_VAR": Meaning("Variance of the time in the system", "Var T", TIME_SQUARED,
        "How widely times in the system spread about their mean; its square root is the standard deviation."),
    "WQ_VAR": Meaning("Variance of the wait", "Var Tq", TIME_SQUARED,
        "How widely waits spread about their mean; its square root is the standard deviation."),
    "PWAIT": Meaning("Chance of having to wait", "P(Tq > 0)", _P,
        "The fraction of admitted arrivals who cannot start service at once."),
    "WQ_CDF": Meaning("Chance of waiting at most t", "P(Tq ≤ t)", _P,
        "The fraction of admitted customers whose time in the queue is t or less."),
    "WQ_SF": Meaning("Chance of waiting over t", "P(Tq > t)", _P,
        "The fraction of admitted customers whose time in the queue is more than t."),
    "WQ_INV": Meaning("Wait that a share p stay within", "", TIME,
        "A percentile of the wait: the smallest t such that a fraction p of customers wait t or less."),
    "W_CDF": Meaning("Chance of leaving within t", "P(T ≤ t)", _P,
        "The fraction of admitted customers whose whole time in the system is t or less."),
    "W_INV": Meaning("Time in which a share p leave", "", TIME,
        "A percentile of the time in the system: the smallest t within which a fraction p of customers leave."),
    "WQ_DELAYED": Meaning("Mean wait of those who wait", "", TIME,
        "The average time in the queue, leaving out the customers who start service at once."),
    "LQ_NONEMPTY": Meaning("Mean queue when there is one", "", CUSTOMERS,
        "The average number waiting, over the times when at least one customer is."),
    "PBLOCK": Meaning("Share of arrivals turned away", "Pb", _P, "The fraction of arrivals who never get in."),
    "LAMEFF": Meaning("Rate of admitted arrivals", "λeff", RATE,
        "The number of customers per unit time who actually enter."),
    "L_ARRIVAL": Meaning("Mean number that an arrival finds", "", CUSTOMERS,
        "The average number in the system just before an arrival, which can differ from the time average."),
    "LQ_ARRIVAL": Meaning("Mean queue that an arrival finds", "", CUSTOMERS,
        "The average number waiting just before an arrival, which can differ from the time average."),
    "PABANDON": Meaning("Share who give up", "Pab", _P,
        "The fraction of admitted customers who leave the queue without being served."),
    "SL": Meaning("Service level: served within t", "SL", _P,
        "The fraction of admitted customers who start service after waiting t or less."),
    "PBUSY": Meaning("Chance that all servers are busy", "", _P, "The fraction of time with no server free."),
    "BUSY_MEAN": Meaning("Mean busy period", "", TIME,
        "The average time from an arrival to an empty system until it is next empty."),
    "BUSY_VAR": Meaning("Variance of the busy period", "", TIME_SQUARED,
        "How widely the lengths of busy periods spread about their mean."),
    "BUSY_CDF": Meaning("Chance that a busy period ends within t", "", _P,
        "The fraction of busy periods that last t or less."),
    "BUSY_SERVED": Meaning("Mean number served in a busy period", "", CUSTOMERS,
        "The average number of customers served between one empty spell and the next."),
    "CYCLE_MEAN": Meaning("Mean cycle", "", TIME, "The average time from one emptying of the system to the next."),
    "DEPART_SCV": Meaning("Variability of departure gaps", "Cd²", PLAIN,
        "The variance of the time between departures over its mean squared; 1 for a Poisson stream."),
    "DEPART_VAR": Meaning("Variance of departure gaps", "", TIME_SQUARED,
        "The variance of the time from one departure to the next."),
    "DEPART_CDF": Meaning("Chance of a departure gap of at most t", "", _P,
        "The fraction of the gaps between departures that last t or less."),
    "NODE_L": Meaning("Mean number at the node", "L", CUSTOMERS,
        "For each node, the average number of customers there, waiting or being served.", (NODE,)),
    "NODE_LAM": Meaning("Flow through the node", "λ", RATE,
        "For each node, the rate of visits: from outside and from all nodes together.", (NODE,)),
    "NODE_W": Meaning("Mean time per visit", "W", TIME,
        "For each node, the average time that one visit takes, waiting and being served.", (NODE,)),
    "NODE_WQ": Meaning("Mean wait per visit", "Wq", TIME,
        "For each node, the average time in its queue on one visit.", (NODE,)),
}
# fmt: on

_PREFIXES = {"NODE": (NODE,), "CLASS": (CLASS,), "CLASSNODE": (CLASS, NODE)}


def standard_meaning(name: str) -> Meaning | None:
    """NODE_L, CLASS_L and CLASSNODE_L all follow from L."""
    if name in _STANDARD:
        return _STANDARD[name]
    prefix, _, rest = name.partition("_")
    if prefix not in _PREFIXES or rest not in _STANDARD:
        return None
    base, per = _STANDARD[rest], _PREFIXES[prefix]
    help = f"For each {' and '.join(axis.name for axis in per)}: {base.help[0].lower()}{base.help[1:]}"
    return replace(base, help=help, per=per)


def expand(listing: str) -> tuple[str, ...]:
    """The measures in a text such as "Means, States, LQ_VAR", in order and each once."""
    words = listing.replace(",", " ").split()
    return tuple(dict.fromkeys(name for word in words for name in GROUPS.get(word, word).split()))
