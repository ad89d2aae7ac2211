"""Polynomials in exact fractions, as lists that start with the constant term and do not end in 0.

Exact arithmetic finds repeated roots and common factors, on which floating point loses most of its digits.
"""

from collections.abc import Iterable, Sequence
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from itertools import zip_longest
from math import comb
from typing import Any

import numpy as np

Polynomial = list[Fraction]

_PRIME = 2**127 - 1


def as_typed(number: float) -> Fraction:
    """The decimal that a user sees, so that 0.1 is exactly a tenth."""
    return Fraction(repr(float(number)))


def as_decimal(number: Fraction) -> Decimal:
    """Rounded to the precision in force."""
    return Decimal(number.numerator) / number.denominator


def exact(coefficients: Iterable[float]) -> Polynomial:
    return trimmed([as_typed(c) for c in coefficients])


def trimmed(p: list[Any]) -> list[Any]:
    while p and not p[-1]:
        p.pop()
    return p


def multiply(p: Sequence[Any], q: Sequence[Any]) -> list[Any]:
    product = [0] * (len(p) + len(q) - 1)
    for i, a in enumerate(p):
        for j, b in enumerate(q):
            product[i + j] += a * b
    return product


def divide(p: Polynomial, q: Polynomial) -> tuple[Polynomial, Polynomial]:
    """The quotient and the remainder."""
    rest, quotient = list(p), []
    while len(rest) >= len(q):
        quotient.append(rest.pop() / q[-1])
        for i in range(1, len(q)):
            rest[-i] -= quotient[-1] * q[-i - 1]
    return quotient[::-1], trimmed(rest)


def common_factor(p: Polynomial, q: Polynomial) -> Polynomial:
    """Euclid's algorithm. Its fractions grow long, so a quick run modulo a prime first looks for any factor."""
    if p and q and _coprime(p, q):
        return [Fraction(1)]
    while q:
        p, q = [c / q[-1] for c in q], divide(p, q)[1]
    return p


def _coprime(*pair: Polynomial) -> bool:
    p, q = ([c.numerator * pow(c.denominator, -1, _PRIME) % _PRIME for c in each] for each in pair)
    while trimmed(q):
        inverse = pow(q[-1], -1, _PRIME)
        while len(p) >= len(q):
            factor = p.pop() * inverse
            for i in range(1, len(q)):
                p[-i] = (p[-i] - factor * q[-i - 1]) % _PRIME
        p, q = q, p
    return len(p) == 1


def lowest_terms(num: Polynomial, den: Polynomial) -> tuple[Polynomial, Polynomial]:
    factor = common_factor(num, den)
    return divide(num, factor)[0], divide(den, factor)[0]


def evaluate(p: Polynomial, x: Fraction) -> Fraction:
    value = Fraction(0)
    for c in reversed(p):
        value = value * x + c
    return value


def about_one(p: Polynomial) -> Polynomial:
    """The coefficients of p(1 + x)."""
    return [sum((comb(j, i) * p[j] for j in range(i, len(p))), Fraction(0)) for i in range(len(p))]


def series(num: Polynomial, den: Polynomial, count: int) -> list[Fraction]:
    """The first terms of the power series of num/den, where den(0) is not 0."""
    terms: list[Fraction] = []
    for _, c in zip_longest(range(count), num[:count], fillvalue=Fraction(0)):
        terms.append((c - sum(d * t for d, t in zip(den[1:], reversed(terms), strict=False))) / den[0])
    return terms


def roots(p: Polynomial) -> np.ndarray:
    """Every root as often as it repeats, by falling real and then imaginary part."""
    found: list[complex] = []
    while len(p) > 1:
        repeated = common_factor(p, [i * c for i, c in enumerate(p)][1:])
        found += _simple_roots(divide(p, repeated)[0])
        p = repeated
    return np.array(sorted(found, key=lambda z: (-float(f"{z.real:.11e}"), -z.imag)), dtype=complex)


def _simple_roots(p: Polynomial) -> list[complex]:
    """Eigenvalues, polished by Aberth's method with the polynomial evaluated to 100 digits."""
    if not p[0]:
        return [0j, *_simple_roots(p[1:])]
    if len(p) < 3:
        return [complex(-p[0] / p[1])] if len(p) == 2 else []
    z = np.roots([float(c / p[-1]) for c in reversed(p)]).astype(complex)
    # Out of symmetry, a close pair can become real or complex as it needs. No root is in fact 0.
    z = np.where(z == 0, float(abs(p[0]) / max(map(abs, p))), z) * (1 + 1e-9 * np.exp(1j * np.arange(1, len(z) + 1)))
    with localcontext(Context(prec=100)):
        coefficients = [as_decimal(c) for c in reversed(p)]
        for _ in range(300):
            newton = np.array([_newton_step(coefficients, complex(root)) for root in z])
            gaps = z[:, None] - z
            step = newton / (1 - newton * np.divide(1, gaps, out=np.zeros_like(gaps), where=gaps != 0).sum(axis=1))
            z = z - step
            if (np.abs(step) <= 4e-16 * np.abs(z)).all():
                noise = 1e-15 * np.abs(z)
                return (z.real * (np.abs(z.real) > noise) + 1j * z.imag * (np.abs(z.imag) > noise)).tolist()
    raise ArithmeticError("The roots did not settle.")


def _newton_step(falling: list[Decimal], z: complex) -> complex:
    """p(z)/p′(z), by Horner's rule on real and imaginary parts."""
    x, y = Decimal(z.real), Decimal(z.imag)
    a = b = da = db = Decimal(0)
    for c in falling:
        da, db = da * x - db * y + a, da * y + db * x + b
        a, b = a * x - b * y + c, a * y + b * x
    size = da * da + db * db
    return complex((a * da + b * db) / size, (b * da - a * db) / size)


def with_roots(zeros: Iterable[complex], leading: Fraction) -> Polynomial:
    """The real polynomial with these roots, complex ones being in conjugate pairs."""
    p = [leading]
    for z in zeros:
        x, y = Fraction(z.real), Fraction(z.imag)
        if y >= 0:
            p = multiply(p, [x * x + y * y, -2 * x, 1] if y else [-x, 1])
    return p
