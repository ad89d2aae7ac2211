"""Searching for the design that meets a target."""

import math
from collections.abc import Callable

from qtsxl.core import QueueError, show
from qtsxl.models.kinds import MAX_SERVERS
from qtsxl.numerics.roots import first_whole

# A target that is met exactly, such as one call in two lost by one line under one erlang, counts as met.
TIE = 1 + 1e-14


def fewest_servers(enough: Callable[[int], bool], load: float, most: float = MAX_SERVERS) -> int:
    """The least c ≥ 1 that is enough. The search spreads from the load, where each trial is cheap."""
    most = min(most, MAX_SERVERS)
    guess = max(1, math.ceil(min(load, most)))
    if enough(guess):
        return guess + 1 - (first_whole(lambda cut: not enough(guess - cut), 1, guess - 1) or guess)
    c = first_whole(enough, guess + 1, most)
    if c is None:
        raise QueueError(
            f"No number of servers up to {show(most)} meets the target at a load of {show(load)} erlangs: "
            "ease the target, or check that the rates use the same unit of time."
        )
    return c
