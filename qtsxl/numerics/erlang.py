"""Erlang's formulas for any real number of servers, in constant time, for numbers or arrays.

All three come from the odds of admission, (1 − B)/B, by sums of positive terms, so none loses digits.
"""

from typing import Any

import numpy as np

from qtsxl.numerics.poisson import odds_below


@np.errstate(divide="ignore", over="ignore")
def erlang_b(c: Any, load: Any) -> Any:
    """The share of calls that find all c lines busy and are lost."""
    return 1 / (1 + odds_below(c, load))


@np.errstate(divide="ignore", over="ignore")
def erlang_c(c: Any, load: Any) -> Any:
    """The share of calls that have to wait. Needs load < c."""
    return c / (c + (c - load) * odds_below(c, load))


@np.errstate(divide="ignore", over="ignore")
def admitted_share(c: Any, load: Any) -> Any:
    """1 − B, accurate also when B is close to 1."""
    return 1 / (1 + np.reciprocal(odds_below(c, load)))
