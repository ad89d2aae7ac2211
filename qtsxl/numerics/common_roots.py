"""Cancelling the roots that two polynomials share, when rounded coefficients have pulled them a little apart."""

from collections.abc import Callable

import numpy as np

from qtsxl.numerics import polynomials
from qtsxl.numerics.graphs import classes_of
from qtsxl.numerics.polynomials import Polynomial

Roots = list[complex]

_SAME = 1e-9
_NEAR = 0.01  # rounding scatters a root that repeats m times by about 1e-16 to the power 1/m
_ROUNDING = 1e-12


def cancelled(num: Polynomial, den: Polynomial) -> tuple[Polynomial, Polynomial]:
    zeros, poles = polynomials.roots(num).tolist(), polynomials.roots(den).tolist()
    for grouped in (_singly, _by_repeats):
        zeros, poles = _without_twins(zeros, poles, grouped)
    if len(poles) == len(den) - 1:
        return num, den
    return polynomials.with_roots(zeros, num[-1]), polynomials.with_roots(poles, den[-1])


def _without_twins(zeros: Roots, poles: Roots, grouped: Callable[[Roots], list[Roots]]) -> tuple[Roots, Roots]:
    above, below = grouped(zeros), grouped(poles)
    for group in above:
        zero = _centre(group)
        twins = [other for other in below if other and _coincide(zero, _centre(other))]
        if twins:
            twin = min(twins, key=lambda other: abs(_centre(other) - zero))
            surplus = len(group) - len(twin)
            group[:], twin[:] = [zero] * surplus, [_centre(twin)] * -surplus
    return [z for group in above for z in group], [z for group in below for z in group]


def _singly(roots: Roots) -> list[Roots]:
    return [[z] for z in roots]


def _by_repeats(roots: Roots) -> list[Roots]:
    """Neighbours are one repeated root if only rounding tells their polynomial from a power. Their mean is exact."""
    if not roots:
        return []
    z = np.array(roots)
    groups: list[Roots] = []
    labels = classes_of(abs(z[:, None] - z) <= _NEAR * abs(z))
    for label in np.unique(labels):
        near = z[labels == label]
        repeats = near.all() and abs(np.poly(near / near.mean() - 1)[1:]).max() < _ROUNDING
        groups += [near.tolist()] if repeats else _singly(near.tolist())
    return groups


def _centre(group: Roots) -> complex:
    mean = sum(group) / len(group)
    return mean if abs(mean.imag) > 1e-15 * abs(mean) else complex(mean.real)


def _coincide(a: complex, b: complex) -> bool:
    return abs(a - b) <= _SAME * abs(b) and np.sign(a.imag) == np.sign(b.imag)
