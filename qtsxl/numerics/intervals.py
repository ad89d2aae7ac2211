"""Student's t confidence intervals for a mean."""

import math
from typing import Any

import numpy as np
import scipy


def t_quantile(conf: float, df: float) -> float:
    """The t with P(|T| <= t) = conf, on `df` degrees of freedom."""
    return abs(float(scipy.special.stdtrit(df, (1 - conf) / 2)))


def halfwidth(values: np.ndarray, conf: float) -> Any:
    """Half the interval's width, from two or more independent values along the first axis."""
    count = len(values)
    # Measured from the first, equal values give exactly 0.
    return t_quantile(conf, count - 1) * np.std(values - values[0], axis=0, ddof=1) / math.sqrt(count)
