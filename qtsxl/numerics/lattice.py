"""Point masses that are evenly spaced but for gaps, as rounded observations are."""

import math
from fractions import Fraction

import numpy as np
import scipy

Masses = tuple[np.ndarray, np.ndarray]
"""Rising places, and their sizes."""


def common_step(values: np.ndarray, most: int = 2_000_000, within: float = 4e-14) -> float | None:
    """The longest step of which all the values, none negative, are whole multiples, to `within` times the largest.

    None if the largest would be over `most` steps.
    """
    longest = values.max(initial=0)
    if not longest:
        return None
    shares, parts = values / longest, 1
    while (off := np.abs(shares * parts - np.rint(shares * parts)) > within * parts).any():
        finer = math.lcm(parts, Fraction(shares[off.argmax()]).limit_denominator(most).denominator)
        if not parts < finer <= most:
            return None
        parts = finer
    return float(longest / parts)


def shared_out(places: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """The masses at 0, 1, …, once each is shared between its two neighbours so as to keep the mean."""
    whole, part = np.divmod(places, 1)
    return np.bincount(np.r_[whole, whole + 1].astype(int), np.r_[sizes * (1 - part), sizes * part], minlength=1)


def lattice_sum(first: Masses, second: Masses, step: float, most_products: float) -> Masses:
    """The masses of the sum of two whose places lie whole steps apart.

    Past `most_products` it uses an FFT, which loses the sizes below 1e-14 of the largest.
    """
    a, b = (np.bincount(np.rint((places - places[0]) / step).astype(int), sizes) for places, sizes in (first, second))
    length = len(a) + len(b) - 1
    sizes: np.ndarray
    if len(a) * len(b) <= most_products or min(len(a), len(b)) < 300:
        sizes = np.convolve(a, b)
    else:
        size = scipy.fft.next_fast_len(length, real=True)
        sizes = np.fft.irfft(np.fft.rfft(a, size) * np.fft.rfft(b, size), size)[:length]
        sizes[np.abs(sizes) < 1e-14 * np.abs(sizes).max()] = 0
    kept = np.flatnonzero(sizes)
    return first[0][0] + second[0][0] + step * kept, sizes[kept]
