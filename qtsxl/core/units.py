"""What a quantity is measured in, and what the rows of a vector stand for."""

from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Unit:
    """`time` is the power of time in the quantity, or None where no one power describes it."""

    name: str = ""
    time: int | None = 0
    percent: bool = False


PLAIN = Unit()
PROBABILITY = Unit(percent=True)  # a result is held to [0, 1]
RATIO = Unit(percent=True)  # reads as a percentage, but may pass 100%
CUSTOMERS = Unit("customers")
SERVERS = Unit("servers")
ERLANGS = Unit("erlangs")
TIME = Unit(time=1)
TIME_SQUARED = Unit(time=2)
RATE = Unit(time=-1)
COST = Unit("cost")
COST_RATE = Unit("cost", time=-1)
MIXED = Unit(time=None)  # such as the nth moment of a time


@dataclass(frozen=True, eq=False)
class Axis:
    """Vectors and matrices along one axis must agree in length, and share a block on a sheet."""

    name: str
    first: int = 1  # the number of the first entry
    room: int = 12  # the entries that a sheet leaves room for


STATE = Axis("state", first=0, room=20)
NODE = Axis("node")
CLASS = Axis("class")
INTERVAL = Axis("interval", room=96)
ROW = Axis("row", room=500)
